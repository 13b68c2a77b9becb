"""Compiled loops. Their callers have checked the arguments."""

import numba
import numpy as np
from numpy.typing import NDArray


@numba.njit(cache=True, nogil=True)
def add_rows(sums: NDArray, places: NDArray, rates: NDArray) -> None:
    for event in range(len(places)):
        total, row = sums[places[event]], rates[event]
        for unit in range(len(row)):
            total[unit] += row[unit]


@numba.njit(inline="always")
def _rank(bits: int) -> int:
    """An integer that sorts like the float with these bits. Only integer maxima vectorise."""
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@numba.njit(cache=True, nogil=True)
def best_places(features: NDArray, columns: NDArray, weights: NDArray, offsets: NDArray) -> NDArray:
    """The first maximum of ``offsets + features[event, columns] @ weights``, for each event.

    Every decoder of ours has this form. Most features are zero, and cost nothing.
    """
    places = len(offsets)
    best = np.full(len(features), np.argmax(offsets))
    scores = np.empty(places)
    bits = scores.view(np.int64)
    active = np.empty(len(columns), np.int64)
    for event in range(len(features)):
        count = 0
        for i in range(len(columns)):
            active[count] = i
            count += features[event, columns[i]] != 0
        if count == 0:
            continue
        i = active[0]
        value = np.float64(features[event, columns[i]])
        for place in range(places):
            scores[place] = offsets[place] + value * weights[i, place]
        for k in range(1, count):
            i = active[k]
            value = np.float64(features[event, columns[i]])
            for place in range(places):
                scores[place] += value * weights[i, place]
        top = _rank(bits[0])
        for place in range(places):
            top = max(top, _rank(bits[place]))
        top = _rank(top)  # The map is its own inverse.
        first = places
        for place in range(places):
            first = min(first, place if bits[place] == top else places)
        best[event] = first
    return best


@numba.njit(cache=True)
def possible_responses(row: NDArray, most: int) -> int:
    """Panzeri and Treves's count of the cells, at most `most`, that a row could have filled.

    Empty cells are added while that brings the expected number of filled ones nearer the truth.
    """
    seen = row[row > 0]
    filled, samples = len(seen), seen.sum()
    chance = -np.expm1(np.log(samples / (samples + filled)) / samples)
    miss = np.sum((1 - seen / samples) ** samples)
    for extra in range(1, most - filled + 1):
        expected = extra * (1 - (1 - chance) ** samples)
        scale = (1 - extra * chance) / (samples + filled)
        for count in seen:
            exponent = samples * scale * (count + 1)
            expected += 1 if exponent > 40 else 1 - (1 - scale * (count + 1)) ** samples
        if scale <= 0 or abs(expected - filled) >= miss:
            return filled + extra - 1
        miss = abs(expected - filled)
    return most
