import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import rel_entr
from scipy.stats import geom, norm, poisson

from hippolib import dentate

LAWS = ["poisson", "exponential", "single"]


@settings(max_examples=30)
@given(st.sampled_from(LAWS), st.floats(0, 150), st.floats(0, 6))
def test_field_counts_match_convolution(law, inputs, q):
    k = np.arange(25)
    one = {"poisson": poisson.pmf(k, q), "exponential": geom.pmf(k + 1, 1 / (1 + q))}.get(
        law, k == 1
    )
    total, power = np.zeros(25), k == 0
    for chance in poisson.pmf(np.arange(60), 0.033 * inputs):
        total, power = total + chance * power, np.convolve(power.astype(float), one)[:25]
    model = dentate.Model(field_law=law, mossy_inputs=inputs, mean_fields=q, weight=1)
    assert np.allclose(dentate.field_count_probabilities(model, 24), total, atol=1e-13)


def test_field_counts_survive_a_first_term_that_underflows():
    model = dentate.Model(field_law="single", mossy_inputs=1000, active_fraction=1)
    chances = dentate.field_count_probabilities(model, 1200)
    assert np.allclose(chances, poisson.pmf(np.arange(1201), 1000), rtol=1e-8, atol=1e-300)


@settings(max_examples=25)
@given(st.lists(st.floats(-12, 12), min_size=1, max_size=6))
def test_unit_information_matches_adaptive_quadrature(values):
    rho = np.array(values)

    def spread(chances):
        return rel_entr(chances, chances.mean()).mean()

    firing = quad(lambda eta: spread(np.exp(-((eta - rho) ** 2) / 2)), 0, 22, points=range(1, 22))[
        0
    ]
    exact = spread(norm.cdf(-rho)) + firing / math.sqrt(2 * math.pi)
    assert dentate.unit_information(rho, unit="nats") == pytest.approx(exact, abs=1e-7)


def test_unit_information_at_its_limits():
    assert dentate.unit_information([3, 3]) == dentate.unit_information([-1e9, -1e8]) == 0
    assert dentate.unit_information([-1e9, 1e3, 1e6, 1e9]) == pytest.approx(2, abs=1e-7)
    assert dentate.unit_information([[-1, 0], [1, 0]], axis=0) == pytest.approx([0.427431, 0], 1e-5)


def test_population_information_of_one_unit_and_of_independent_coordinates():
    one = dentate.unit_information([-1, 1])
    for activation, bits in ([[-1], [1]], one), ([[-1, -1], [-1, 1], [1, -1], [1, 1]], 2 * one):
        estimate = dentate.population_information(activation, draws=40_000, rng=1)
        assert abs(estimate.value - bits) < 4 * estimate.standard_error < 0.02


def test_the_bayesian_decoder_matches_scipys_likelihood():
    rng = np.random.default_rng(1)
    rho = rng.normal(-0.5, 1.5, (30, 6))
    rates = np.maximum(rho[rng.integers(30, size=2500)] + rng.normal(size=(2500, 6)), 0)[:, None]
    logs = np.where(rates > 0, norm.logpdf(rates - rho), norm.logcdf(-rho)).sum(axis=2)
    assert np.array_equal(dentate.decode_bayes(rates[:, 0], rho), logs.argmax(axis=1))


@pytest.mark.parametrize("law", LAWS)
def test_the_ensemble_matches_wired_networks(law):
    model = dentate.Model(field_law=law, mossy_inputs=30, noise=0.7, field_width=2, units=200)
    theory, rng = dentate.decompose(model, samples=400, rng=1), np.random.default_rng(1)
    inputs = np.array([dentate.Network(model, rng=rng).inputs() for _ in range(12)])
    rates = np.maximum(inputs + 0.7 * rng.normal(size=inputs.shape) - theory.threshold, 0)
    seen = rates.mean(axis=(1, 2)) ** 2 / np.mean(rates**2, axis=(1, 2))
    assert abs(seen.mean() - 0.1) < 4 * seen.std(ddof=1) / np.sqrt(12)
    bits = dentate.unit_information((inputs - theory.threshold) / 0.7, axis=1).mean(axis=1)
    error = math.hypot(bits.std(ddof=1) / np.sqrt(12), theory.information.standard_error)
    assert abs(bits.mean() - theory.information.value) < 4 * error


@settings(max_examples=25)
@given(st.floats(0.003, 0.999), st.floats(0.01, 100), st.sampled_from(["moments", "ratio"]))
def test_threshold_inverts_sparsity(target, noise, average):
    model = dentate.Model(sparsity=target, noise=noise)
    level = dentate.threshold(model, average=average)
    assert dentate.sparsity(model, level, average=average) == pytest.approx(target)


@pytest.mark.parametrize(
    "options",
    [
        dict(sparsity=0.002),
        dict(sparsity=1),
        dict(mossy_inputs=-1),
        dict(mossy_inputs=20_000),
        dict(units=2.5),
        dict(noise=0),
        dict(field_law="A"),
        dict(mean_fields=float("nan")),
        dict(active_fraction="3%"),
    ],
)
def test_a_bad_parameter_is_named(options):
    with pytest.raises((ValueError, TypeError), match=next(iter(options))):
        dentate.Model(**options)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: dentate.unit_information([]), "empty"),
        (lambda: dentate.unit_information([np.inf]), "finite"),
        (lambda: dentate.unit_information([1], unit="bans"), "unit"),
        (lambda: dentate.field_count_probabilities(dentate.Model(), -1), "max_fields"),
        (lambda: dentate.threshold(None), "model"),
        (lambda: dentate.decode_bayes([[-1]], [[0]]), "negative"),
        (lambda: dentate.decode_bayes([[1, 1]], [[0]]), "same units"),
        (lambda: dentate.population_information([[0]], draws=10**14), "memory"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
