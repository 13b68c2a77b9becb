"""Marr's collaterals beside scipy.sparse and scipy.stats. With `layers`, the three-layer model."""

import resource
import sys
import time
import tracemalloc

import numpy as np
from scipy import sparse
from scipy.stats import binom
from timing import seconds, sparse_inputs

from hippolib import marr

MODEL = marr.Collaterals()


def threshold_with_scipy(model):
    """The mixture on tables cut off at 100 synapses, for every cue."""
    cells, active, z, pi = model.cells, model.active, model.contact_probability, model.potentiated
    x, r = np.ogrid[:100, :100]
    passes = (100 * r >= np.arange(0, 101, 5)[:, None, None] * x) & (r > 0)
    given_x = binom.pmf(r, x, pi)

    def by_level(correct):
        rest, law = binom.pmf(x, active - correct, z) * given_x, np.zeros((100, 100))
        for j, chance in enumerate(binom.pmf(range(100), correct, z)):
            law[j:, j:] += chance * rest[: 100 - j, : 100 - j]
        return (passes * law).sum(axis=1)[:, ::-1]

    outsiders = (cells - active) * by_level(0)

    def gain(correct):
        members = active * by_level(correct)
        level = members + outsiders
        admitted = np.clip(active - level.cumsum(axis=1) + level, 0, level)
        return (members * admitted / np.maximum(level, 1e-300)).sum(axis=1).max() - correct

    # As in hippolib, every cue is tried: bisection can miss a narrow range that improves.
    gains = np.array([gain(correct) for correct in range(active + 1)])
    c = np.flatnonzero((gains[:-1] < 0) & (gains[1:] > 0))[0]
    return c + gains[c] / (gains[c] - gains[c + 1])


def as_sparse(network):
    """One byte a synapse and a 32-bit index: 1 if it is unmodified, 2 if modified."""
    cells = network.model.cells
    room = int(1.01 * cells**2 * network.model.contact_probability)
    data, indices, starts = np.empty(room, np.int8), np.empty(room, np.int32), [0]
    for source in range(cells):
        row = sum(network.inputs([source]))
        targets = np.flatnonzero(row)
        end = starts[-1] + len(targets)
        indices[starts[-1] : end], data[starts[-1] : end] = targets, row[targets]
        starts.append(end)
    return sparse.csr_array((data[:end], indices[:end], np.int32(starts)), (cells, cells))


def layers():
    marr.LayeredNetwork(marr.Layers(marr.reduced_model().layers, 10), rng=1)
    began = time.perf_counter()
    marr.LayeredNetwork(marr.Layers(), rng=1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"| Store three layers | {time.perf_counter() - began:.0f} s, {peak:.1f} GB | | |")


def collaterals():
    print("| Job | `hippolib` | Peer | Ratio |\n|---|---|---|---|")
    ours, theirs = (lambda: marr.statistical_threshold(MODEL)), lambda: threshold_with_scipy(MODEL)
    assert abs(ours() - theirs()) < 1e-6
    a, b = seconds(ours), seconds(theirs, repeats=3)
    print(f"| One statistical threshold | {a * 1e3:.1f} ms | {b * 1e3:.0f} ms | {b / a:.0f} |")

    storing = seconds(lambda: marr.CollateralNetwork(MODEL, rng=1), repeats=3)
    tracemalloc.start()
    network = marr.CollateralNetwork(MODEL, rng=1)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"| Store the collaterals | {storing:.2f} s, {peak:.0f} MB | | |")

    cues = [network.cue(event, 80, rng=event) for event in range(20)]
    whole = seconds(lambda: [network.recall(cue, cycles=1, rng=1) for cue in cues]) / 20
    print(f"| One cycle of recall | {whole * 1e3:.1f} ms | | |")

    weights = as_sparse(network)
    assert np.array_equal(network.inputs(cues[0]), sparse_inputs(weights, cues[0]))
    a = seconds(lambda: [network.inputs(cue) for cue in cues]) / 20
    b = seconds(lambda: [sparse_inputs(weights, cue) for cue in cues]) / 20
    size = (weights.data.nbytes + weights.indices.nbytes) / 1e9
    print(
        f"| Inputs from a cue | {a * 1e3:.1f} ms | {b * 1e3:.1f} ms, {size:.0f} GB | {b / a:.1f} |"
    )


if __name__ == "__main__":
    layers() if "layers" in sys.argv else collaterals()
