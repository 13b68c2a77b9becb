"""Monte Carlo: real patterns shown to real weights, with no formula involved."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hippolib import _checks
from hippolib._estimate import Estimate
from hippolib._progress import progress
from hippolib.mcp import _kernels
from hippolib.mcp._parameters import equal_sizes

# About a tenth of a second of work between chances to stop.
_ADDITIONS_PER_CHUNK = 200_000_000


def _binary_matrix(weights: ArrayLike) -> NDArray[np.uint8]:
    rule = (
        "weights must be a dense matrix of 0s and 1s with a row per input and a column per neuron"
    )
    try:
        matrix = np.asarray(weights)
    except ValueError:
        raise ValueError(f"{rule}, got rows of unequal length") from None
    if matrix.dtype.kind not in "buif":
        raise TypeError(f"{rule}, got {type(weights).__name__} of {matrix.dtype}")
    if matrix.ndim != 2 or matrix.size == 0:
        raise ValueError(f"{rule}, got shape {matrix.shape}")
    others = matrix[(matrix != 0) & (matrix != 1)]
    if others.size:
        raise ValueError(f"{rule}, got the value {others[0]}")
    return np.array(matrix, dtype=np.uint8, order="C")


def simulate_network(
    distance: int,
    weights: ArrayLike,
    active: int,
    threshold: float,
    *,
    pairs: int = 10_000,
    rng: _checks.Seed = None,
) -> NDArray[np.int64]:
    """For each of `pairs` random pairs of patterns, count the neurons whose response changes.

    `weights` holds 0s and 1s, with a row for each input and a column for each neuron.

    >>> simulate_network(2, [[1, 0], [0, 1]], active=1, threshold=0, pairs=3, rng=1)
    array([2, 2, 2])
    """
    matrix = _binary_matrix(weights)
    n, m, _, t, d = equal_sizes(distance, inputs=len(matrix), active=active, threshold=threshold)
    pairs = _checks.whole("pairs", pairs, 1, 10**12)
    _checks.fits_in_memory(f"pairs={pairs:,}", 8 * pairs, "ask for fewer")
    generator = _checks.generator(rng)

    distances, order = np.empty(pairs, np.int64), np.arange(n, dtype=np.int64)
    chunk = max(1, _ADDITIONS_PER_CHUNK // ((m + d + 1) * (matrix.shape[1] + 16)))
    for start in progress(range(0, pairs, chunk), "pairs"):
        part = distances[start : start + chunk]
        _kernels.respond_to_pairs(matrix, m, t, d // 2, order, generator, part)
    return distances


def simulate_output_distance(
    distance: int,
    inputs: int,
    active: int,
    synapses: int,
    threshold: float,
    *,
    pairs: int = 10_000,
    rng: _checks.Seed = None,
) -> Estimate:
    """Estimate :func:`output_distance` from `pairs` random pairs of patterns.

    The arguments are scalars. If no pair changes the response, the standard error is 0, and the
    true value is below 3 / `pairs` with 95% confidence.

    >>> estimate = simulate_output_distance(2, 5, 2, synapses=3, threshold=1, rng=1)
    >>> abs(estimate.value - 0.4) < 4 * estimate.standard_error
    True
    """
    n, m, k, t, d = equal_sizes(
        distance, inputs=inputs, active=active, synapses=synapses, threshold=threshold
    )
    changed = simulate_network(d, (np.arange(n) < k)[:, None], m, t, pairs=pairs, rng=rng)
    share = float(changed.mean())
    return Estimate(share, math.sqrt(share * (1 - share) / changed.size), changed.size)
