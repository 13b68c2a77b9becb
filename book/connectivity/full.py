"""Generate and count every Schaffer synapse of the whole structure. `make full` runs this."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from hippolib import connectivity, sweep


def census(seed: int, rng: np.random.Generator) -> dict[str, Any]:
    """Summaries of one animal. Its seed is given outright, so that a reader can revisit it."""
    pathway = connectivity.Schaffer("whole")
    counted = pathway.sample(rng=seed).census(workers=-1)
    inputs = counted.convergence.reshape(540, 118, 5)
    scores = (counted.convergence - pathway.expected_convergence()) / np.sqrt(
        variance := pathway.convergence_variance()
    )
    return {
        "synapses": counted.synapses,
        "expected": pathway.expected_divergence().sum(),
        "variance": variance.sum(),
        "middle_column": inputs[:, 58, 0],
        "score_counts": np.histogram(scores, np.linspace(-5, 5, 41))[0],
        "score_variance": scores.var(),
    }


if __name__ == "__main__":
    began = time.perf_counter()
    # The census has threads of its own.
    results = sweep.run(census, {"seed": [1]})
    results.save(Path(__file__).parent / "data" / "census.json", overwrite=True)
    print(f"{results['synapses'].item():,.0f} synapses, {time.perf_counter() - began:.0f} s in all")
