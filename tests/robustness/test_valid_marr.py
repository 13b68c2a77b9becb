"""Valid arguments, from two cells to the most that a model may have."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from properties import covers, scales, seeds, sizes
from pytest import approx

from hippolib import marr

MOST = 2**31 - 1
chances = st.floats(0, 1) | scales(1e-300, 1)


@st.composite
def collaterals(draw, cells, active, events):
    count = draw(sizes(2, cells))
    size = draw(sizes(1, min(active, count - 1)))
    return marr.Collaterals(count, size, draw(chances), draw(sizes(1, events)))


@st.composite
def chains(draw, cells, events):
    blocks, layers = draw(st.integers(1, 3)), []
    for number in range(draw(st.integers(2, 3))):
        count, fan_in = draw(sizes(1, cells)), 0
        if number:
            source, blocks = layers[-1], draw(st.sampled_from([blocks, 1]))
            read = source.blocks // blocks
            fan_in = draw(sizes(1, 4095 if source.active * read > 4095 else source.cells * read))
        layers.append(marr.Layer(count, draw(sizes(1, count)), fan_in, blocks))
    return marr.Layers(tuple(layers), draw(sizes(1, events)))


@covers("marr", "Collaterals expected_step recall_map statistical_threshold")
@settings(max_examples=60)
@given(collaterals(MOST, 60, MOST), st.sampled_from(["mixture", "lecture", "usage"]), st.data())
def test_the_map_is_made_of_steps_and_the_threshold_is_where_it_rises(model, method, data):
    steps = marr.recall_map(model, method=method)
    assert np.all(steps.correct >= 0) and np.all(steps.spurious >= -1e-9)
    assert np.all(steps.correct + steps.spurious <= model.active * (1 + 1e-9))
    correct = data.draw(st.integers(0, model.active))
    assert marr.expected_step(model, correct, method=method).correct == steps.correct[correct]
    if level := marr.statistical_threshold(model, method=method):
        above = min(int(level) + 1, model.active)
        assert 0 < level <= model.active and steps.correct[above] > above


@settings(max_examples=25)
@given(collaterals(MOST, 5000, MOST), st.data())
def test_the_lowest_threshold_admits_every_cell_with_a_modified_input(model, data):
    correct = data.draw(sizes(0, model.active))
    spurious = data.draw(sizes(0, min(5000, model.cells - model.active)))
    step = marr.expected_step(model, correct, spurious=spurious, threshold=1)
    z, pi = model.contact_probability, model.potentiated
    missed = (1 - z) ** correct * (1 - z * pi) ** spurious
    assert step.correct / model.active == approx(1 - missed, abs=1e-8)
    missed = (1 - z * pi) ** (correct + spurious)
    assert step.spurious / (model.cells - model.active) == approx(1 - missed, abs=1e-8)


@covers("marr", "Layer Layers layer_statistics reduced_model")
@given(chains(2**20, MOST) | st.tuples(st.integers(2, 3), sizes(1, MOST)))
def test_layer_statistics_lie_in_their_ranges(model):
    if isinstance(model, tuple):
        model = marr.reduced_model(model[0], events=model[1])
    for number, found in marr.layer_statistics(model).items():
        layer = model.layers[number]
        assert 0 <= found.active <= layer.cells and 0 <= found.potentiated <= 1
        assert found.threshold * (1 - 1e-6) <= found.active_synapses <= layer.fan_in


@covers("marr", "CollateralNetwork Recall.overlaps")
@covers("marr.CollateralNetwork", "code cue usage inputs recall")
@settings(max_examples=50)
@given(collaterals(200_000, 300, 300), seeds, st.data())
def test_a_stored_code_has_modified_all_its_own_synapses(model, seed, data):
    network = marr.CollateralNetwork(model, rng=seed)
    event = data.draw(st.integers(0, model.events - 1))
    code = network.code(event)
    assert len(set(code)) == model.active and network.usage().sum() == model.active * model.events
    modified, total = network.inputs(code)
    assert np.all(modified <= total) and np.array_equal(modified[code], total[code])
    correct = data.draw(sizes(0, model.active))
    spurious = data.draw(sizes(0, min(300, model.cells - model.active)))
    cue = network.cue(event, correct, spurious=spurious, rng=seed)
    recall = network.recall(cue, cycles=2, rng=seed)
    assert len(set(cue)) == correct + spurious and recall.overlaps(code)[0] == correct
    assert all(len(set(state)) == len(state) <= model.active for state in recall.states[1:])


@covers("marr.CollateralNetwork", "from_codes from_patterns")
@settings(max_examples=30)
@given(sizes(2, 300), sizes(1, 50), st.floats(0, 1), seeds)
def test_your_own_patterns_give_the_hebbian_matrix(cells, events, density, seed):
    patterns = np.random.default_rng(seed).random((events, cells)) < density
    patterns[0, 0], patterns[:, -1] = True, False
    weights = (patterns.T @ patterns) & ~np.eye(cells, dtype=bool)
    cue = np.flatnonzero(patterns[-1])
    for network in (
        marr.CollateralNetwork.from_patterns(patterns, rng=seed),
        marr.CollateralNetwork.from_codes(map(np.flatnonzero, patterns), cells, rng=seed),
    ):
        assert np.array_equal(network.inputs(cue)[0], weights[cue].sum(axis=0))


@covers("marr", "LayeredNetwork")
@covers("marr.LayeredNetwork", "code cue inputs recall")
@settings(max_examples=40)
@given(chains(1500, 20), seeds, st.data())
def test_each_layer_stores_its_best_driven_cells(model, seed, data):
    network = marr.LayeredNetwork(model, rng=seed)
    event = data.draw(st.integers(0, model.events - 1))
    for number, layer in enumerate(model.layers[1:], 1):
        source = model.layers[number - 1]
        before = [network.code(event, layer=number - 1, block=b) for b in range(source.blocks)]
        modified, total = network.inputs(np.concatenate(before), layer=number)
        code = network.code(event, layer=number)
        assert len(set(code)) == layer.active and np.array_equal(modified[code], total[code])
        assert total[code].min() >= np.delete(total, code).max(initial=0)
        everyone = np.arange(source.cells * source.blocks)
        assert np.all(network.inputs(everyone, layer=number)[1] == layer.fan_in)
    cue = network.cue(event, data.draw(sizes(0, model.layers[0].active)), spurious=0, rng=seed)
    for strategy in "staircase", "competitive", "best fraction", "maximal similarity":
        output = network.recall(cue, strategy=strategy, event=event, rng=seed).states[-1]
        assert np.all(np.diff(output) > 0) and np.all(output < layer.cells * layer.blocks)
        assert strategy == "maximal similarity" or len(output) <= layer.active * layer.blocks


@settings(max_examples=4)
@given(st.sampled_from([2**16, 2**16 + 1, 2**20]), st.sampled_from([4095, 5000]), seeds)
def test_storage_counts_right_at_the_most_cells_and_the_most_drive(cells, active, seed):
    layers = marr.Layer(active, active), marr.Layer(3, 2, 4095), marr.Layer(cells, 5, 1)
    network = marr.LayeredNetwork(marr.Layers(layers, 1), rng=seed)
    assert network.inputs(network.code(0, layer=0), layer=1)[1].tolist() == [4095] * 3
    modified, _ = network.inputs(network.code(0, layer=1), layer=2)
    assert np.array_equal(np.flatnonzero(modified), network.code(0))
