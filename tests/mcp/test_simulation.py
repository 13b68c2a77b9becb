import numpy as np
import pytest

from hippolib import mcp
from hippolib.mcp import _simulation


@pytest.mark.parametrize(
    "point",
    [(2, 5, 2, 3, 1), (40, 100, 20, 43, 8.5), (6, 9, 6, 4, 2), (308, 28009, 1540, 4407, 258)],
)
def test_simulation_agrees_with_theory(point):
    estimate, theory = mcp.simulate_output_distance(*point, rng=1), mcp.output_distance(*point)
    error = np.sqrt(theory * (1 - theory) / estimate.samples)
    assert abs(estimate.value - theory) < 4 * error
    assert estimate.standard_error == pytest.approx(error, rel=0.1)


def test_the_three_neuron_network_has_the_listed_law():
    weights = [[1, 1, 0], [0, 1, 1], [1, 1, 1], [1, 0, 0], [0, 0, 1]]
    seen = np.bincount(mcp.simulate_network(2, weights, 2, 1, pairs=40_000, rng=2)) / 40_000
    law = np.array([8, 36, 12, 4]) / 60
    assert np.all(np.abs(seen - law) < 4 * np.sqrt(law * (1 - law) / 40_000))


def test_one_seed_gives_one_result_whatever_the_chunks(monkeypatch):
    weights = np.random.default_rng(0).random((30, 7)) < 0.4
    whole = mcp.simulate_network(6, weights, 10, 3, pairs=500, rng=5)
    monkeypatch.setattr(_simulation, "_ADDITIONS_PER_CHUNK", 3000)
    chunked = mcp.simulate_network(6, weights, 10, 3, pairs=500, rng=np.random.default_rng(5))
    assert np.array_equal(whole, chunked)
    assert not np.array_equal(whole, mcp.simulate_network(6, weights, 10, 3, pairs=500, rng=6))


@pytest.mark.parametrize(
    "point", [(0, 5, 2, 3, 1), (0, 5, 5, 3, 1), (0, 5, 0, 3, -1), (2, 5, 2, 0, 0)]
)
def test_no_response_changes_at_the_edges(point):
    assert mcp.simulate_output_distance(*point, pairs=50, rng=1).value == 0
