"""The chapter's sweeps at the paper's size: 400,000 steps for each network."""

from pathlib import Path

import numpy as np

from hippolib import dentate, information, sweep

SIZES = {1: 16, 2: 8, 5: 8, 10: 12, 20: 4, 50: 2, 100: 1, 500: 1}  # units: samples of that size
CONNECTIONS = [7, 10, 20, 29, 50, 100, 150]

Measures = dict[str, np.ndarray]


def decoded(
    network: dentate.Network,
    sizes: dict[int, int],
    rng: np.random.Generator,
    cue: float = 1.0,
) -> Measures:
    """The mean full and reduced information for each size. Templates come from the whole input."""
    samples = [
        group
        for size, count in sizes.items()
        for group in rng.choice(network.model.units, (count, size), replace=False)
    ]
    templates = dentate.simulate(network, 100_000, rng=rng).rate_maps
    tables = dentate.localise(network.cued(cue, rng=rng), samples, templates=templates, rng=rng)
    values = {
        "full": [information.mutual_information(t, "panzeri-treves").value for t in tables],
        "reduced": [information.reduced_information(t, (20, 20)).value for t in tables],
    }
    ends = np.cumsum(list(sizes.values()))[:-1]
    return {name: np.array([v.mean() for v in np.split(values[name], ends)]) for name in values}


def connections(mossy_inputs: float, rng: np.random.Generator) -> Measures:
    """Figures 3 and 7."""
    return decoded(dentate.Network(dentate.Model(mossy_inputs=mossy_inputs), rng=rng), SIZES, rng)


def fields(mean_fields: float, rng: np.random.Generator) -> Measures:
    """Figure 2."""
    model = dentate.Model(mean_fields=mean_fields, mossy_inputs=50 * 1.7 / mean_fields)
    return decoded(dentate.Network(model, rng=rng), SIZES, rng)


def activity(like_inputs: float, rng: np.random.Generator) -> Measures:
    """Figure 6. A unit hears as many active cells as it would with `like_inputs` mossy fibres."""
    model = dentate.Model(active_fraction=0.033 * like_inputs / 50)
    return decoded(dentate.Network(model, rng=rng), SIZES, rng)


def laws(field_law: str, mossy_inputs: float, rng: np.random.Generator) -> Measures:
    """Figure 5. As in the paper, the weight does not make up for model C's fewer fields."""
    model = dentate.Model(field_law=field_law, mossy_inputs=mossy_inputs, weight=50 / mossy_inputs)
    return decoded(dentate.Network(model, rng=rng), {10: 12}, rng)


def learning(learning_rate: float, mossy_inputs: float, rng: np.random.Generator) -> Measures:
    """Figure 8."""
    network = dentate.Network(dentate.Model(mossy_inputs=mossy_inputs), rng=rng)
    return decoded(dentate.train(network, learning_rate, rng=rng), {10: 12}, rng)


def cues(learning_rate: float, rng: np.random.Generator) -> Measures:
    """Figure 10. One network meets cues of 25, 50, 75 and 100%, with the same samples of units."""
    network = dentate.train(dentate.Network(dentate.Model(), rng=rng), learning_rate, rng=rng)
    seed, sizes = rng.integers(2**63), {5: 6, 10: 6, 20: 3, 50: 1, 100: 1}
    curves = [decoded(network, sizes, np.random.default_rng(seed), k / 4) for k in (1, 2, 3, 4)]
    return {name: np.array([curve[name] for curve in curves]) for name in curves[0]}


SWEEPS = {
    connections: {"mossy_inputs": CONNECTIONS},
    fields: {"mean_fields": [0.5, 6]},
    activity: {"like_inputs": [10, 20, 100, 150]},
    laws: {"field_law": ["exponential", "single"], "mossy_inputs": [10, 29, 50, 100]},
    learning: {"learning_rate": [5e-5, 2e-3], "mossy_inputs": [10, 29, 50, 100]},
    cues: {"learning_rate": [0, 1e-4]},
}

if __name__ == "__main__":
    for function, grid in SWEEPS.items():
        networks = 4 if function is connections else 3
        results = sweep.run(function, grid, repeats=networks, rng=1, workers=-1)
        results.save(Path(__file__).parent / "data" / f"{function.__name__}.json", overwrite=True)
