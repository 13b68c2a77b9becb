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
def _rank(score: float) -> np.int64:
    """An integer that sorts like this float. Only integer maxima vectorise."""
    bits = np.float64(score).view(np.int64)
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@numba.njit(cache=True)
def _aligned(rows: int, columns: int) -> NDArray:
    """Zeros, with each row padded to begin a cache line, so that no vector load spans two."""
    width = -(-columns // 8) * 8
    space = np.zeros(rows * width + 8)
    start = -np.int64(space.ctypes.data) % 64 // 8
    return space[start : start + rows * width].reshape(rows, width)


@numba.njit(cache=True, nogil=True)
def best_places(features: NDArray, columns: NDArray, weights: NDArray, offsets: NDArray) -> NDArray:
    """The first maximum of ``offsets + features[event, columns] @ weights``, for each event.

    Every decoder of ours has this form. Most features are zero, and cost nothing.
    """
    places = len(offsets)
    best = np.full(len(features), np.argmax(offsets))
    # Below the weights come the offsets, the running sums and the final ranks.
    table, base, running = _aligned(len(weights) + 3, places), len(weights), len(weights) + 1
    table[:base, :places], table[base, :places] = weights, offsets
    ranks, active = table[-1].view(np.int64), np.empty(len(columns), np.int64)
    for event in range(len(features)):
        count = 0
        for i in range(len(columns)):
            active[count] = i
            count += features[event, columns[i]] != 0
        if count == 0:
            continue
        start = base
        for i in active[: count - 1]:
            value = np.float64(features[event, columns[i]])
            if start == base:
                for place in range(places):
                    table[running, place] = table[base, place] + value * table[i, place]
            else:
                for place in range(places):
                    table[running, place] += value * table[i, place]
            start = running
        i, top = active[count - 1], np.int64(-(2**63))
        value = np.float64(features[event, columns[i]])
        for place in range(places):
            ranks[place] = rank = _rank(table[start, place] + value * table[i, place])
            top = max(top, rank)
        first = places
        for place in range(places):
            first = min(first, place if ranks[place] == top else places)
        best[event] = first
    return best


@numba.njit(cache=True)
def possible_responses(seen: NDArray, times: NDArray, most: int) -> int:
    """Panzeri and Treves's count of the cells, at most `most`, that a row could have filled.

    The row holds each positive count in `seen` so many `times`. Empty cells are added
    while that brings the expected number of filled ones nearer the truth.
    """
    filled, samples = times.sum(), (seen * times).sum()
    chance = -np.expm1(np.log(samples / (samples + filled)) / samples)
    miss = np.sum(times * (1 - seen / samples) ** samples)
    for extra in range(1, most - filled + 1):
        expected = extra * (1 - (1 - chance) ** samples)
        scale = (1 - extra * chance) / (samples + filled)
        for i, count in enumerate(seen):
            exponent = samples * scale * (count + 1)
            missed = 0 if exponent > 40 else (1 - scale * (count + 1)) ** samples
            expected += times[i] * (1 - missed)
        if scale <= 0 or abs(expected - filled) >= miss:
            return filled + extra - 1
        miss = abs(expected - filled)
    return most
