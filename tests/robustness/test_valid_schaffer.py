"""Valid arguments, with all the model's parameters anywhere in their ranges at once."""

import re
from contextlib import contextmanager

import numpy as np
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from properties import covers, scales, seeds, sizes
from pytest import approx
from scipy.stats import entropy

from hippolib import schaffer as s


@st.composite
def codes(draw, most=4):
    levels = draw(st.lists(st.floats(0, 3) | scales(1e-6, 1000), min_size=1, max_size=most))
    weights = np.array([draw(st.floats(0.1, 1) | scales(1e-12, 1)) for _ in levels])
    return s.RateDistribution(levels, weights / weights.sum())


def models(expansion):
    noises, biases = scales(0.001, 1000) | st.floats(0.1, 1), st.floats(-1000, 1000)
    inputs = st.lists(scales(1, 1e9), min_size=1, max_size=3)
    options = dict(
        expansion=st.floats(0, expansion),
        convergence=scales(1, 1e9) | st.builds(s.Convergence, inputs),
        weight_variance=st.just(0) | scales(1e-12, 1000),
        recall_noise=st.just(0) | noises,
        storage_noise=noises,
        retrieval_noise=noises,
        storage_bias=biases | st.floats(-2, 2),
        retrieval_bias=biases | st.floats(-2, 2),
        hebbian_norm=st.just("variance"),
    )
    return st.fixed_dictionaries({}, optional=options).map(lambda given: s.Model(**given))


learning = st.fixed_dictionaries(
    dict(age=st.just(0) | scales(1, 1e12), plasticity=st.none() | st.just(0) | scales(1e-9, 2))
)


@contextmanager
def within_joint_limits():
    """Parameters that are each valid may be refused together. Hypothesis fails if most are."""
    try:
        yield
    except s.NotConverged:
        reject()
    except ValueError as error:
        if re.search("times that of its noise|silences CA1|is too small beside", str(error)):
            reject()
        raise


@covers("schaffer", "RateDistribution RateDistribution.graded RateDistribution.entropy")
@settings(max_examples=40)
@given(codes(256), scales(1e-300, 0.5), sizes(2, 256))
def test_a_code_has_scipys_entropy(rates, sparseness, levels):
    graded = s.RateDistribution.graded(sparseness, levels)
    assert np.dot(graded.levels, graded.probabilities) == approx(sparseness, rel=1e-9, abs=0)
    for code in rates, graded:
        assert code.entropy() == approx(entropy(code.probabilities, base=2))


@covers("schaffer", "Convergence Convergence.parabolic")
@settings(max_examples=20)
@given(sizes(1, 100_000), scales(2, 1e8), seeds)
def test_a_histogram_keeps_its_mean(cells, mean, seed):
    inputs, weights = np.random.default_rng(seed).uniform(1, mean, (2, cells))
    assert s.Convergence(inputs, weights).mean == approx(np.average(inputs, weights=weights))
    assert s.Convergence.parabolic(mean).mean == approx(mean)


@covers("schaffer", "Model stored_information stored_saddles")
@covers("schaffer", "retrieved_information retrieved_saddles")
@settings(max_examples=30)
@given(codes(), models(10_000), learning)
def test_information_is_below_the_entropy_and_a_gaussian_channels(rates, model, learning):
    with within_joint_limits():
        stored = s.stored_information(rates, model, max_iterations=100)
        retrieved = s.retrieved_information(rates, model, **learning, max_iterations=100)
    assert stored == approx(s.stored_saddles(rates, model).information, abs=1e-5)
    assert retrieved == approx(s.retrieved_saddles(rates, model, **learning).information, abs=1e-5)
    assert 0 <= stored <= rates.entropy() and 0 <= retrieved <= rates.entropy()
    strength = model.weight_variance
    strength = 1 if strength is None else strength * model.mean_convergence
    signal = strength * np.cov(rates.levels, aweights=rates.probabilities, bias=True)
    capacity = model.expansion * np.log2(1 + signal / model.storage_noise**2) / 2
    assert stored <= capacity + 1e-5


@covers("schaffer", "Network Network.run hebbian_gain")
@settings(max_examples=60)
@given(codes(), models(20), learning, sizes(1, 100), sizes(1, 100), seeds)
def test_a_networks_rates_follow_its_weights(rates, model, learning, cells, patterns, seed):
    with within_joint_limits():
        network = s.Network(rates, model, cells=cells, **learning, rng=seed)
    activity, gain = network.run(patterns, rng=seed), s.hebbian_gain(rates, model, **learning)
    assert np.isfinite(gain) and np.isin(activity.pattern, rates.levels).all()
    if not isinstance(model.convergence, s.Convergence):
        assert np.all(network.gains == gain)
    stored = model.storage_bias + activity.pattern @ network.storage_weights
    assert np.all(abs(activity.stored - stored.clip(0)) < 7 * model.storage_noise)
    learnt = network.gains * (activity.stored - model.storage_bias)
    retrieved = model.retrieval_bias + activity.recalled @ network.retrieval_weights + learnt
    assert np.all(abs(activity.retrieved - retrieved.clip(0)) < 7 * model.retrieval_noise)


@covers("schaffer", "simulate_stored_information simulate_retrieved_information")
@settings(max_examples=25)
@given(codes(), models(5), learning, sizes(1, 5), sizes(2, 30), seeds)
def test_simulations_leave_open_no_more_than_all_levels(
    rates, model, learning, cells, sweeps, seed
):
    size = dict(cells=cells, networks=2, sweeps=sweeps, rng=seed)
    with within_joint_limits():
        listed = s.simulate_stored_information(rates, model, **size, method="enumeration")
        chained = s.simulate_retrieved_information(rates, model, **size, **learning)
    most = np.log2(len(rates.levels))
    assert -1e-9 <= rates.entropy() - listed.value <= most + 1e-9
    # The correction for a short chain can add up to a bit.
    assert -1e-9 <= rates.entropy() - chained.value <= most + 1
    assert 0 <= listed.standard_error <= most + 1e-9 and 0 <= chained.standard_error <= most + 1
