"""Every formula against a list of all pairs, at every valid point with up to seven inputs."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from math import comb

import pytest

from hippolib import mcp

pytestmark = pytest.mark.parametrize("n", range(1, 8))


@cache
def listed(n, k):
    """For each size of x and each distance, count the pairs by size of y and by overlaps."""
    heard, found = 2**k - 1, {}
    for x, y in product(range(2**n), repeat=2):
        kind = y.bit_count(), (x & heard).bit_count(), (y & heard).bit_count()
        found.setdefault((x.bit_count(), (x ^ y).bit_count()), Counter())[kind] += 1
    return found


def responses(n, m, k, theta, d, sizes="equal"):
    counts = Counter()
    for (size, mu, mu2), pairs in listed(n, k)[m, d].items():
        if sizes == "any" or size == m:
            counts[mu > theta, mu2 > theta] += pairs
    return counts


def neurons(n):
    for m, k in product(range(n + 1), repeat=2):
        yield from ((m, k, theta) for theta in [-1, 1.5, *range(min(m, k) + 1)])


def even_distances(n, m):
    return range(0, 2 * min(m, n - m) + 1, 2)


def agrees(function, arguments, top, bottom, **options):
    expected = Fraction(top, bottom)
    exact = function(*arguments, exact=True, **options)
    assert isinstance(exact, Fraction) and exact == expected, arguments
    rounded = function(*arguments, **options)
    assert type(rounded) is float and abs(rounded - expected) <= 1e-13 * expected, arguments


def test_patterns(n):
    for (m, d), counts in listed(n, 0).items():
        for size in range(n + 1):
            assert mcp.pair_count(d, n, m, other_active=size) == counts[size, 0, 0]
        agrees(mcp.same_size_probability, (d, n, m), counts[m, 0, 0], counts.total())
        if d in even_distances(n, m):
            agrees(mcp.distance_probability, (d, n, m), counts[m, 0, 0], comb(n, m) ** 2)
        for theta in -1, 0.5, *range(n + 1):
            above = sum(pairs for (size, _, _), pairs in counts.items() if size > theta)
            agrees(mcp.fully_connected_spike_probability, (d, n, m, theta), above, counts.total())


def test_responses_to_patterns_of_equal_size(n):
    for m, k, theta in neurons(n):
        by_distance = {d: responses(n, m, k, theta, d) for d in even_distances(n, m)}
        every, neuron = sum(by_distance.values(), Counter()), (n, m, k, theta)
        agrees(mcp.spike_probability, neuron, every[1, 1] + every[1, 0], every.total())
        agrees(mcp.mean_output_distance, neuron, every[0, 1] + every[1, 0], every.total())
        for d, counts in by_distance.items():
            agrees(mcp.output_distance, (d, *neuron), counts[0, 1] + counts[1, 0], counts.total())
            if every[1, 1]:
                law = mcp.distance_probability_given_spikes
                agrees(law, (d, *neuron), counts[1, 1], every[1, 1])


@pytest.mark.parametrize("sizes", ["equal", "any"])
@pytest.mark.parametrize(("response", "fires"), [("spike", True), ("silence", False)])
def test_repeats(n, sizes, response, fires):
    options = dict(sizes=sizes, response=response)
    for m, k, theta in neurons(n):
        for d in even_distances(n, m) if sizes == "equal" else range(n + 1):
            counts, arguments = responses(n, m, k, theta, d, sizes), (d, n, m, k, theta)
            if given := counts[fires, True] + counts[fires, False]:
                agrees(mcp.repeat_probability, arguments, counts[fires, fires], given, **options)
            else:
                with pytest.raises(ValueError, match="threshold must be .* cannot happen"):
                    mcp.repeat_probability(*arguments, **options)
