"""Finite networks and their estimators, against slow and obvious calculations."""

import runpy
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.special import entr, log_ndtr
from scipy.stats import norm

from hippolib import schaffer, sweep
from hippolib.schaffer import Convergence, Model, RateDistribution

BINARY = RateDistribution([0, 1], [0.9, 0.1])
TERNARY = RateDistribution([0, 0.7, 1.5], [0.6, 0.3, 0.1])
CHAPTER = Path(__file__).parents[2] / "book" / "schaffer"


def agree(estimate, value, error):
    return abs(estimate.value - value) < 4 * np.hypot(estimate.standard_error, error)


def test_the_weights_have_the_stated_covariances():
    model = Model(expansion=1.5, weight_variance=3e-4)
    network = schaffer.Network(BINARY, model, cells=200, age=5000, rng=1)
    old, new = network.storage_weights, network.retrieval_weights
    assert old.shape == new.shape == (200, 300)
    for products, expected in (old * old, 3), (new * new, 3), (old * new, 3 * np.exp(-0.5)):
        assert abs(products.mean() - expected / 200) < 4 * products.std() / np.sqrt(old.size)


def test_listing_agrees_with_a_plain_posterior():
    rng, cells = np.random.default_rng(1), 3
    states = np.array(list(product(range(3), repeat=cells)))
    patterns, prior = np.take(TERNARY.levels, states), np.take(TERNARY.probabilities, states)
    prior, left = prior.prod(axis=1), []
    for _ in range(4000):
        drive = -0.4 + patterns @ rng.normal(0, cells**-0.5, (cells, 2 * cells))
        zeta = np.maximum(rng.normal(drive[rng.choice(len(prior), p=prior)], 0.2), 0)
        z = (zeta - drive) / 0.2
        weights = prior * np.exp(np.where(zeta > 0, -z * z / 2, log_ndtr(z)).sum(axis=1))
        left.append(entr(weights / weights.sum()).sum() / cells)
    found = schaffer.simulate_stored_information(
        TERNARY, cells=cells, networks=500, method="enumeration", unit="nats", rng=2
    )
    expected = TERNARY.entropy(unit="nats") - np.mean(left)
    assert agree(found, expected, np.std(left) / np.sqrt(len(left)))


@pytest.mark.slow
def test_the_chain_agrees_with_listing_at_retrieval():
    model = Model(recall_noise=0, retrieval_noise=0.4, convergence=Convergence([4000, 16_000]))
    listed, sampled = (
        schaffer.simulate_retrieved_information(
            TERNARY, model, cells=5, age=2000, networks=600, method=method, rng=seed
        )
        for seed, method in enumerate(["enumeration", "monte-carlo"])
    )
    assert agree(sampled, listed.value, listed.standard_error)


@pytest.mark.slow
def test_the_chain_integrates_over_recall_noise():
    """With one CA3 cell, V and zeta can be summed on grids."""
    rng, model = np.random.default_rng(1), Model(recall_noise=0.6)
    rates, left = RateDistribution([0, 1], [0.6, 0.4]), []
    quantiles, eta = norm.ppf((np.arange(60) + 0.5) / 60), np.array([0, 1])[:, None, None, None]
    recalled = np.maximum(eta + 0.6 * quantiles[:, None, None], 0)
    for _ in range(2500):
        network = schaffer.Network(rates, model, cells=1, age=3000, rng=rng)
        response = network.run(rng=rng).retrieved[0]
        zeta = np.maximum(-0.4 + eta * network.storage_weights + 0.2 * quantiles[:, None], 0)
        drive = -0.4 + recalled * network.retrieval_weights + network.gains * (zeta + 0.4)
        z = (response - drive) / 0.2
        each = np.exp(np.where(response > 0, -z * z / 2, log_ndtr(z)))
        weights = each.mean(axis=2).prod(axis=2).mean(axis=1) * rates.probabilities
        left.append(entr(weights / weights.sum()).sum())
    found = schaffer.simulate_retrieved_information(
        rates, model, cells=1, age=3000, networks=600, unit="nats", rng=2
    )
    expected = rates.entropy(unit="nats") - np.mean(left)
    assert agree(found, expected, np.std(left) / np.sqrt(len(left)))


def test_one_seed_gives_one_result():
    first, again, other = (
        schaffer.simulate_retrieved_information(BINARY, cells=6, age=0, networks=3, rng=seed)
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.slow
@pytest.mark.parametrize("name", ["listed", "chains", "sampled"])
def test_a_part_of_each_saved_run_is_recomputed(name):
    saved = sweep.load(CHAPTER / "data" / f"{name}.json")
    function = runpy.run_path(str(CHAPTER / "full.py"))[saved.function]
    corner = {
        key: values[:3] if key == "case" else values[:1] for key, values in saved.grid.items()
    }
    again = sweep.run(function, corner, rng=saved.seed)["value"]
    assert again == pytest.approx(saved["value"][tuple(map(slice, again.shape))], abs=1e-6)
