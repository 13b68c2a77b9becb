"""The finite networks that take too long for a page. `make full` repeats them."""

from pathlib import Path

import numpy as np

from hippolib import schaffer, sweep

DATA = Path(__file__).parent / "data"
RATES = schaffer.RateDistribution(levels=[0, 1], probabilities=[0.9, 0.1])


def listed(cells: int, rng: np.random.Generator) -> float:
    """Stored information, in nats, from the exact posterior."""
    return schaffer.simulate_stored_information(
        RATES, cells=cells, networks=128, method="enumeration", unit="nats", rng=rng
    ).value


def sampled(case: str, cells: int, sweeps: int, rng: np.random.Generator) -> float:
    """`case` is "stored", or the Hebbian norm for retrieval at an age of 2,500."""
    # A larger network varies less, and costs more.
    networks = max(2, 512 // cells)
    if case == "stored":
        return schaffer.simulate_stored_information(
            RATES, cells=cells, networks=networks, sweeps=sweeps, unit="nats", rng=rng
        ).value
    model = schaffer.Model(hebbian_norm=case)
    return schaffer.simulate_retrieved_information(
        RATES, model, cells=cells, age=2500, networks=networks, sweeps=sweeps, unit="nats", rng=rng
    ).value


if __name__ == "__main__":
    cases = ["stored", "mean_square", "variance"]
    for name, function, grid in [
        ("listed", listed, {"cells": [4, 6, 8, 12]}),
        ("chains", sampled, {"case": cases, "cells": [32], "sweeps": [12, 50, 800]}),
        ("sampled", sampled, {"case": cases, "cells": [4, 8, 16, 32, 64, 256], "sweeps": [200]}),
    ]:
        results = sweep.run(function, grid, repeats=32, rng=1, workers=-1)
        results.save(DATA / f"{name}.json", overwrite=True)
