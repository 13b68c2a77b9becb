"""Floats against mpmath and against rationals, far into the tails."""

from functools import cache

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hippolib import mcp

CA1 = (28_009, 1540, 4407)


@pytest.fixture(autouse=True)
def forty_digits():
    with mpmath.workdps(40):
        yield


@cache
def factorial(j):
    return mpmath.factorial(j)


def dealings(*heaps):
    return 0 if min(heaps) < 0 else factorial(sum(heaps)) / mpmath.fprod(map(factorial, heaps))


def paper_sum(d, n, m, k, overlaps, wanted):
    """The paper's sum of f times f, which shares no step with the library's three draws."""
    a, total = d // 2, 0
    for mu in overlaps:
        for v in range(a + 1):
            for w in range(a + 1):
                if wanted(mu - v + w):
                    unheard = dealings(m - mu - a + v, a - v, a - w, n - k - m + mu - a + w)
                    total += dealings(mu - v, v, w, k - mu - w) * unheard
    return total / dealings(m - a, a, a, n - m - a)


def tail(n, m, k, overlaps):
    ways = (dealings(j, k - j) * dealings(m - j, n - k - m + j) for j in overlaps)
    return mpmath.fsum(ways) / dealings(m, n - m)


def close(ours, theirs):
    return abs(ours - theirs) <= 1e-10 * theirs


@pytest.mark.parametrize("theta", [0, 30, 200, 258, 400, 600, 800])
def test_both_tails_at_the_ca1_size(theta):
    above, below = tail(*CA1, range(theta + 1, 1541)), tail(*CA1, range(theta + 1))
    assert above > 1e-280
    assert close(mcp.spike_probability(*CA1, theta), above)
    assert close(mcp.mean_output_distance(*CA1, theta), 2 * above * below)


@pytest.mark.parametrize("theta", [3, 120, 258, 500, 790])
@pytest.mark.parametrize("d", [2, 30])
def test_output_distance_at_the_ca1_size(d, theta):
    edge = range(theta + 1, theta + 1 + d // 2)
    expected = 2 * paper_sum(d, *CA1, edge, lambda mu: mu <= theta)
    assert close(mcp.output_distance(d, *CA1, theta), expected)


@pytest.mark.parametrize(("d", "theta"), [(80, 30), (80, 38), (60, 25), (40, 39)])
def test_tiny_repeat_probabilities(d, theta):
    n, m, k, firing = 20_000, 40, 400, range(theta + 1, 41)
    both, p = paper_sum(d, n, m, k, firing, lambda mu: mu > theta), tail(n, m, k, firing)
    assert both / p < 1e-15
    assert close(mcp.repeat_probability(d, n, m, k, theta), both / p)
    prior = tail(n, m, n - m, [d // 2])
    assert close(mcp.distance_probability_given_spikes(d, n, m, k, theta), prior * both / p**2)


def test_conditioning_on_a_spike_too_rare_for_a_float():
    assert mcp.spike_probability(*CA1, 1200) == 0
    firing = range(1201, 1241)
    expected = paper_sum(6, *CA1, firing, lambda mu: mu > 1200) / tail(*CA1, firing)
    assert close(mcp.repeat_probability(6, *CA1, 1200), expected)


def test_the_binomial_approximation_at_the_largest_size():
    expected = (1 - dealings(500_000, 500_000) / mpmath.mpf(2) ** 10**6) / 2
    assert close(mcp.binomial_spike_probability(10**6, 500_000, 10**6, 500_000), expected)


def test_the_largest_size():
    n, m, k, theta = 1_000_000, 400_000, 300_000, 123_000
    edge = tail(n, m, k, [theta + 1])
    expected = 2 * edge * (theta + 1) / m * (1 - mpmath.mpf(k - theta - 1) / (n - m))
    assert edge < 1e-40 and close(mcp.output_distance(2, n, m, k, theta), expected)


@pytest.mark.slow
@pytest.mark.parametrize(("d", "theta"), [(308, 258), (2910, 258), (3080, 100), (1000, 700)])
def test_long_distances_against_rationals(d, theta):
    exact = mcp.output_distance(d, *CA1, theta, exact=True)
    assert close(mcp.output_distance(d, *CA1, theta), float(exact))


def test_the_ca1_curve_averages_to_eq_16():
    d = np.arange(0, 3081, 2)
    law = mcp.distance_probability(d, *CA1[:2])
    assert close(law @ mcp.output_distance(d, *CA1, 258), mcp.mean_output_distance(*CA1, 258))
    assert close(mcp.distance_probability_given_spikes(d, *CA1, 258).sum(), 1)


@st.composite
def points(draw):
    n = draw(st.integers(2, 400))
    m, k = draw(st.integers(1, n - 1)), draw(st.integers(1, n - 1))
    theta = draw(st.integers(max(0, m + k - n), min(m, k) - 1))
    return 2 * draw(st.integers(0, min(m, n - m))), n, m, k, theta


@given(points(), st.sampled_from(["spike", "silence"]))
def test_floats_equal_rationals(point, response):
    repeat = dict(response=response)
    for function, options in (mcp.output_distance, {}), (mcp.repeat_probability, repeat):
        assert close(function(*point, **options), float(function(*point, **options, exact=True)))


@given(points())
def test_exchanging_active_with_silent_cells_changes_nothing(point):
    d, n, m, k, theta = point
    assert close(mcp.output_distance(d, n, n - m, k, k - theta - 1), mcp.output_distance(*point))


@pytest.mark.parametrize("point", [(41, 200, 50, 60, 18), (150, 300, 30, 200, 28)])
def test_free_sizes_against_rationals(point):
    for response in "spike", "silence":
        options = dict(sizes="any", response=response)
        exact = mcp.repeat_probability(*point, **options, exact=True)
        assert close(mcp.repeat_probability(*point, **options), float(exact))
