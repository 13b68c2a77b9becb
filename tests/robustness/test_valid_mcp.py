"""Valid arguments, from one input to a million. tests/mcp has the exact references."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from properties import covers, seeds, sizes
from pytest import approx
from scipy.stats import binom, hypergeom

from hippolib import mcp


@st.composite
def points(draw, most=10**6):
    """A distance, inputs, active cells, synapses and a threshold, which is often near the mean."""
    n = draw(sizes(1, most))
    m, k = (draw(sizes(0, n) | st.integers(0, n)) for _ in range(2))
    mean = m * k / n
    t = draw(st.floats(-4, 4).map(lambda z: mean + z * math.sqrt(mean)) | st.integers(-2, n + 1))
    return 2 * draw(sizes(0, min(m, n - m))), n, m, k, t


def close(value):
    return approx(value, rel=1e-6, abs=1e-12)


@covers("mcp", "spike_probability binomial_spike_probability mean_output_distance")
@covers("mcp", "fully_connected_spike_probability distance_probability same_size_probability")
@settings(max_examples=60)
@given(points())
def test_single_sums_are_scipys_laws(point):
    d, n, m, k, t = point
    level = math.floor(t)
    p = hypergeom.sf(level, n, k, m)
    assert mcp.spike_probability(n, m, k, t) == close(p)
    assert mcp.mean_output_distance(n, m, k, t) == approx(2 * p * (1 - p), abs=1e-8)
    assert mcp.binomial_spike_probability(n, m, k, t) == close(binom.sf(level, k, m / n))
    assert mcp.distance_probability(d, n, m) == close(np.exp(hypergeom.logpmf(d / 2, n, n - m, m)))
    assert mcp.same_size_probability(d, n, m) == close(np.exp(hypergeom.logpmf(d / 2, n, m, d)))
    lost = np.arange(d + 1)
    chance = np.exp(hypergeom.logpmf(lost, n, m, d))[m + d - 2 * lost > t].sum()
    assert mcp.fully_connected_spike_probability(d, n, m, t) == close(chance)


@covers("mcp", "output_distance repeat_probability distance_probability_given_spikes")
@covers("mcp", "gaussian_output_distance")
@settings(max_examples=60)
@given(points())
def test_the_results_for_pairs_agree_with_one_another(point):
    d, n, m, k, t = point
    p, change = mcp.spike_probability(n, m, k, t), mcp.output_distance(*point)
    assert 0 <= change <= 2 * min(p, 1 - p) + 1e-9
    assert 0 <= mcp.gaussian_output_distance(*point) <= 1 + 1e-12
    if p > 1e-100:
        repeat = mcp.repeat_probability(*point)
        assert change == approx(2 * p * (1 - repeat), abs=1e-9)
        both = mcp.distance_probability(d, n, m) * repeat / p
        assert mcp.distance_probability_given_spikes(*point) == close(both)
    if p < 1 - 1e-9:
        repeat = mcp.repeat_probability(*point, response="silence")
        assert change == approx(2 * (1 - p) * (1 - repeat), abs=1e-9)


@covers("mcp", "pair_count stirling_output_distance")
@settings(max_examples=60)
@given(points(600))
def test_counts_and_stirlings_sum_agree_with_the_probabilities(point):
    d, n, m, _, _ = point
    share = mcp.distance_probability(d, n, m, exact=True)
    assert mcp.pair_count(d, n, m) == share * math.comb(n, m) ** 2
    # Each of a term's 15 factorials is right to 0.1%.
    exact = mcp.output_distance(*point)
    assert mcp.stirling_output_distance(*point) == approx(exact, rel=0.015, abs=1e-200)


@covers("mcp", "simulate_output_distance simulate_network")
@settings(max_examples=40)
@given(points(20_000), seeds)
def test_simulations_are_binomial_about_the_theory(point, seed):
    d, n, m, k, t = point
    low, high = binom.interval(1 - 1e-9, 200, mcp.output_distance(*point))
    estimate = mcp.simulate_output_distance(*point, pairs=200, rng=seed)
    assert low <= round(200 * estimate.value) <= high
    twins = np.repeat(np.arange(n)[:, None] < k, 2, axis=1)
    changed = mcp.simulate_network(d, twins, m, t, pairs=200, rng=seed)
    assert set(changed) <= {0, 2} and low <= changed.sum() / 2 <= high
