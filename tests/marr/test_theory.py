from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from hippolib import marr

SMALL = marr.Collaterals(cells=50, active=6, contact_probability=0.7, events=30)


def listed_chance(correct, spurious, z, pi, threshold, percent):
    """List what every cue cell can be to a target: no synapse, a plain one or a modified one."""
    chances = [(1 - z, 0, z)] * correct + [(1 - z, z * (1 - pi), z * pi)] * spurious
    total = 0
    for kinds in product(range(3), repeat=correct + spurious):
        r, x = kinds.count(2), len(kinds) - kinds.count(0)
        if r >= threshold and 100 * r >= percent * x:
            total += np.prod([chance[kind] for chance, kind in zip(chances, kinds, strict=True)])
    return total


@pytest.mark.parametrize(("threshold", "percent"), [(1, 0), (2, 60), (3, 75), (2, 100), (9, 0)])
@pytest.mark.parametrize(("correct", "spurious"), [(0, 0), (0, 5), (2, 4), (6, 0), (3, 1)])
def test_one_step_against_enumeration(correct, spurious, threshold, percent):
    z, pi, size = SMALL.contact_probability, SMALL.potentiated, correct + spurious
    options = dict(spurious=spurious, threshold=threshold, fraction=percent / 100)
    step = marr.expected_step(SMALL, correct, **options)
    assert step.correct == pytest.approx(
        6 * listed_chance(correct, spurious, z, pi, threshold, percent)
    )
    assert step.spurious == pytest.approx(44 * listed_chance(0, size, z, pi, threshold, percent))
    share = (correct + spurious * pi) / max(size, 1)
    lecture = marr.expected_step(SMALL, correct, **options, method="lecture")
    assert lecture.correct == pytest.approx(
        6 * listed_chance(0, size, z, share, threshold, percent)
    )


def test_the_division_is_exact_where_floats_are_not():
    model = marr.Collaterals(cells=10_000, active=100, contact_probability=1, events=8000)
    step = marr.expected_step(model, 0, threshold=1, fraction=0.55)
    assert step.spurious == pytest.approx(9900 * binom.sf(54, 100, model.potentiated))


def test_usage_against_the_whole_poisson_sum():
    from scipy.stats import poisson

    uses = np.arange(600)
    tails = binom.sf(24, 200, 0.2 * (1 - 0.998**uses))
    step = marr.expected_step(marr.Collaterals(), 0, threshold=25, method="usage")
    assert step.spurious == pytest.approx(99_800 * poisson.pmf(uses, 200) @ tails, rel=1e-8)


models = st.builds(
    marr.Collaterals,
    cells=st.integers(100, 5000),
    active=st.integers(1, 60),
    contact_probability=st.floats(0, 1),
    events=st.integers(1, 100_000),
)


@given(models)
def test_the_map_holds_activity_and_division_never_hurts(model):
    with_division, without = (marr.recall_map(model, division=flag) for flag in (True, False))
    assert np.all(with_division.correct + with_division.spurious <= model.active + 1e-8)
    assert np.all(with_division.correct >= without.correct - 1e-7)
    assert np.all(np.diff(with_division.correct) >= -1e-7)
    threshold = marr.statistical_threshold(model)
    if threshold:
        below = int(np.ceil(threshold - 1e-9)) - 1
        assert with_division.correct[below] <= below + 1e-5 or below == 0


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (dict(contact_probability=0), None),
        (dict(events=10**8), None),
        (dict(events=1, contact_probability=1), 0),
    ],
)
def test_limits_of_the_threshold(changes, expected):
    assert marr.statistical_threshold(marr.Collaterals(**changes)) == expected


def test_layer_statistics_against_direct_sums():
    model = marr.Layers()
    for number, inputs in (1, 100), (2, 3025):
        layer, found = model.layers[number], marr.layer_statistics(model)[number]
        r = np.arange(found.threshold, inputs + 1)
        law = binom.pmf(r, inputs, found.contact_probability)
        assert found.active == pytest.approx(layer.cells * law.sum())
        assert found.active_synapses == pytest.approx(r @ law / law.sum())
