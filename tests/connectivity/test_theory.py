"""Probabilities against the formulas written out, and counts against plain sums and samples."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hippolib import connectivity as c


def bell(distance, width):
    return math.exp(-((distance / width) ** 2) / 2)


def sites(columns, rows):
    return st.tuples(st.integers(0, columns - 1), st.integers(0, rows - 1))


SCHAFFER, CA3, INTER = c.Schaffer("whole"), c.CA3Associational("whole"), c.Inhibitory("whole")
FANS = {angle: c.CA1Associational("whole", half_angle=angle) for angle in (45, 90)}


@given(sites(121, 400), sites(118, 540))
def test_the_schaffer_rule(source, target):
    (x, y), (X, Y) = source, target
    X0 = 117 * (1 - x / 120)
    Y0 = 1.35 * y + (120 - x + X0) * math.tan(math.radians(15 - 37 * x / 120))
    turned = complex(X - X0, Y - Y0) * complex(1, -1) / math.sqrt(2)
    expected = 0.13 * bell(turned.imag, 90) * bell(turned.real, 65)
    assert SCHAFFER.probability(source, target) == pytest.approx(expected, rel=1e-10, abs=0)


@given(sites(121, 400), sites(121, 400))
def test_the_ca3_rule(source, target):
    x = source[0]
    turned = (complex(*target) - complex(*source)) * np.exp(1j * math.radians(45 * x / 120))
    along = 90 if (turned.imag >= 0) == (x < 60) else 40
    across = 200 - 190 * math.exp(-x * x / 200)
    expected = 0.03 * bell(turned.imag, along) * bell(turned.real, across)
    assert CA3.probability(source, target) == pytest.approx(expected, rel=1e-9, abs=0)


@given(st.integers(0, 117), st.integers(0, 117), st.integers(-40, 40), st.sampled_from([45, 90]))
def test_the_ca1_rule(x, X, dy, angle):
    slope = 1 if angle == 45 else math.inf
    fan = 0.01 * (X > x and abs(dy) <= slope * (X - x))
    local = 0.02 if math.hypot((X - x) * 1700 / 118, dy * 8000 / 540) <= 200 else fan
    back = 0.01 * (X >= x and abs(dy) <= slope * (235 - x - X))
    first, last = bell(x, 4), bell(117 - x, 4)
    expected = first * fan + (1 - first - last) * local + last * back
    assert FANS[angle].probability((x, 270), (X, 270 + dy)) == pytest.approx(expected, abs=1e-14)


@given(sites(29, 20), sites(118, 80))
def test_the_inhibitory_rule(source, target):
    du = (target[0] + 0.5) * 1700 / 118 - (source[0] + 0.5) * 1700 / 29
    dv = target[1] * 8000 / 540 - source[1] * 8000 / 140
    expected = 0.5 * bell(du * 118 / 1700, 100) * bell(dv * 540 / 8000, 100)
    inside = math.hypot(du / 500, dv / 750) <= 1
    assert INTER.probability(source, target) == pytest.approx(expected * inside)


def test_an_oblique_slice_keeps_the_axons_that_are_centred_in_it():
    cut = c.Schaffer(c.Slice(angle=-15))
    x, y = cut.source.coordinates().T
    X0 = 117 * (1 - x / 120)
    Y0 = 1.35 * y + (120 - x + X0) * np.tan(np.radians(15 - 37 * x / 120))
    place = (X0 + 0.5) * 1700 / 118 + 1j * (Y0 * 8000 / 540 - 4000)
    inside = np.abs((place * np.exp(1j * np.radians(15))).imag) < 200
    assert 0 < inside.mean() < 1 and np.array_equal(cut.expected_divergence() > 0, inside)


THIN = c.Slice(thickness=40, angle=1)


@pytest.mark.parametrize(
    "pathway",
    [
        c.Schaffer(THIN, cut_axons=False),
        c.CA3Associational(THIN),
        c.Inhibitory(target="ca1_basket"),
    ],
    ids=lambda p: p.name,
)
def test_counts_are_sums_over_the_matrix_of_probabilities(pathway):
    sources, targets = pathway.source.coordinates(), pathway.target.coordinates()
    p = pathway.probability(sources[:, None], targets)
    if pathway.source == pathway.target:
        np.fill_diagonal(p, 0)
    assert np.allclose(pathway.expected_convergence(), p.sum(axis=0))
    assert np.allclose(pathway.expected_divergence(), p.sum(axis=1))
    assert np.allclose(pathway.convergence_variance(), (p * (1 - p)).sum(axis=0))
    assert np.allclose(pathway.divergence_variance(), (p * (1 - p)).sum(axis=1))
    assert np.allclose(pathway.expected_fibres(threshold=0.8), (p > 0.8 * pathway.peak).sum(axis=0))
    q = p[:, :1] * p[:, 1:]
    assert np.allclose(pathway.expected_shared(targets[0], targets[1:]), q.sum(axis=0))
    assert np.allclose(pathway.shared_variance(targets[0], targets[1:]), (q - q * q).sum(axis=0))


@pytest.mark.parametrize(
    "pathway, source, first, second",
    [
        (c.Schaffer(THIN, angle_spread=9, peak=0.9), (100, 200), (20, 270), (30, 270)),
        (c.CA1Associational(THIN, peak=0.5, distal_peak=0), (112, 271), (116, 271), (117, 271)),
        (c.Inhibitory(reach_spread=0.3), (14, 70), (58, 270), (59, 270)),
    ],
)
def test_random_axons_have_the_predicted_means_and_variances(pathway, source, first, second):
    counts = []
    for seed in range(800):
        wiring = pathway.sample(seed)
        a, b = (wiring.afferents(pathway.target.index(site)) for site in (first, second))
        sent = wiring.efferents(pathway.source.index(source))
        counts.append((len(sent), len(a), len(np.intersect1d(a, b))))
    means = (
        pathway.expected_divergence(source),
        pathway.expected_convergence(first),
        pathway.expected_shared(first, second),
    )
    variances = (
        pathway.divergence_variance(source),
        pathway.convergence_variance(first),
        pathway.shared_variance(first, second),
    )
    errors = np.array(counts) - means
    for sample in errors, errors**2 - variances:
        assert np.all(np.abs(sample.mean(axis=0)) < 4 * sample.std(axis=0) / np.sqrt(len(sample)))


def test_every_pathway_has_as_many_synapses_by_source_as_by_target():
    for pathway in c.all_pathways(c.Slice(thickness=250, angle=-10)):
        total = pathway.expected_convergence().sum()
        assert total > 0 and total == pytest.approx(pathway.expected_divergence().sum())
