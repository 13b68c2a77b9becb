from fractions import Fraction

import numpy as np
import pytest

from hippolib import mcp

GOOD = dict(distance=4, inputs=100, active=20, synapses=30, threshold=8)
TAKE_ALL_FIVE = [
    mcp.output_distance,
    mcp.repeat_probability,
    mcp.distance_probability_given_spikes,
    mcp.stirling_output_distance,
    mcp.gaussian_output_distance,
    mcp.simulate_output_distance,
]


@pytest.mark.parametrize("function", TAKE_ALL_FIVE)
@pytest.mark.parametrize(
    ("name", "value", "error", "rule"),
    [
        ("distance", 3, ValueError, "even number from 0 to 40, got 3"),
        ("distance", 42, ValueError, "from 0 to 40.*got 42"),
        ("distance", -2, ValueError, "from 0 to 40.*got -2"),
        ("active", 101, ValueError, "from 0 to 100.*got 101"),
        ("active", 20.5, ValueError, "whole number.*got 20.5"),
        ("active", True, TypeError, "got True"),
        ("synapses", np.nan, ValueError, "from 0 to 100.*got nan"),
        ("synapses", "30", TypeError, "got '30'"),
        ("inputs", 0, ValueError, "from 1 to 1000000"),
        ("inputs", 10**30, ValueError, "from 1 to 1000000"),
        ("inputs", np.inf, ValueError, "got inf"),
        ("threshold", np.nan, ValueError, "finite.*got nan"),
        ("threshold", None, TypeError, "got None"),
        ("threshold", 8j, TypeError, "got 8j"),
    ],
)
def test_an_error_names_the_argument_and_the_rule(function, name, value, error, rule):
    with pytest.raises(error, match=f"^{name} must be .*{rule}"):
        function(**GOOD | {name: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mcp.output_distance([2, 4, 5], 100, 20, 30, 8), "distance .* got 5"),
        (lambda: mcp.output_distance([2, 4], 100, [1, 2, 3], 30, 8), r"distance \(2,\), active"),
        (lambda: mcp.repeat_probability(**GOOD, sizes="free"), "sizes must be one of"),
        (lambda: mcp.repeat_probability(**GOOD, response=1), "response must be one of"),
        (lambda: mcp.repeat_probability(4, 100, 20, 8, 8), "threshold must be below 8"),
        (lambda: mcp.distance_probability_given_spikes(4, 100, 20, 8, 8), "cannot happen"),
        (lambda: mcp.distance_probability_given_spikes(4, 28009, 1540, 4407, 900), "exact=True"),
        (lambda: mcp.spike_probability(10**6, 9, 9, 1, exact=True), "inputs .*with exact=True"),
        (lambda: mcp.stirling_output_distance(8000, 10**5, 10**4, 10**4, 999), "terms"),
        (lambda: mcp.pair_count(2, 5, 2, other_active=6), "other_active"),
        (lambda: mcp.spike_probability(9, np.ones((10**5, 1)), np.ones(10**5), 1), "GB of memory"),
        (lambda: mcp.simulate_output_distance(**GOOD, pairs=10**12), "GB of memory"),
        (lambda: mcp.simulate_output_distance(**GOOD, pairs=0), "pairs"),
        (lambda: mcp.simulate_output_distance(**GOOD, rng=-1), "rng"),
        (lambda: mcp.simulate_network(2, [1, 0, 1], 1, 0), r"weights .* shape \(3,\)"),
        (lambda: mcp.simulate_network(2, [[1], [0.5]], 1, 0), "weights .* 0.5"),
        (lambda: mcp.simulate_network(2, [[1], [0, 1]], 1, 0), "weights .* unequal"),
    ],
)
def test_other_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_whole_floats_and_numpy_scalars_are_integers():
    mixed = mcp.output_distance(4.0, np.uint8(100), np.array(20), np.float32(30), Fraction(17, 2))
    assert mixed == mcp.output_distance(**GOOD)


def test_arguments_broadcast():
    d, k = np.array([[0], [4], [32]], np.uint8), [10, 30]
    floats, exact = (mcp.output_distance(d, 100, 20, k, 8, exact=flag) for flag in (False, True))
    assert floats.shape == exact.shape == (3, 2) and floats.dtype == float
    assert exact[1, 1] == mcp.output_distance(**GOOD, exact=True)
    np.testing.assert_allclose(floats, exact.astype(float), rtol=1e-12)
    assert mcp.output_distance([], 100, 20, 30, 8).shape == (0,)


def test_thresholds_beyond_every_overlap():
    assert mcp.spike_probability(100, 20, 30, [-1e300, -0.5, 20, 1e300]).tolist() == [1, 1, 0, 0]
