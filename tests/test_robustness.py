"""Every public callable, with one argument at a time replaced by an edge or an invalid value.

A call must return a result with no undocumented NaN, or raise an error that names the argument.
"""

import dataclasses
import faulthandler
import inspect
import math
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir
from fractions import Fraction
from functools import cache, cached_property, partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from hippolib import connectivity, dentate, information, marr, mcp, schaffer

PACKAGES = connectivity, dentate, information, marr, mcp, schaffer
# An overflow that NumPy only warns of is a wrong result on its way.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

# Sizes are small or absurd. One between would be a valid request for a long run.
EDGES = [
    *(0, -0.0, 1, 2, -1, 0.5, -0.5, 2.0, 1 - 2**-53, 1e-6, 1e-300, 5e-324, Fraction(1, 2), 1j),
    *(math.nan, math.inf, -math.inf, 10**18, 2**64, 10**400, -(10**400), 1e300, -1e300),
    *(None, "", "text", "a\0b", b"2", True, False, np.True_, object(), len, {}, {0: 1}, {1}),
    *(np.uint8(2), np.uint64(2), np.int8(-128), np.float16(0.5), np.array(2)),
    *(np.float32("nan"), np.float32("inf"), np.float32(0)),
    *([], [[]], [0], [1, 2], [[1, 2], [3]], [None], ["a"], [math.nan], [10**400], [1e300]),
    *(np.zeros((0, 2)), np.ones((2, 3)), np.ones((2, 2, 2)), np.array([1, 0], np.uint64)),
    [np.ones((2, 2)), np.ones((2, 3))],
]
NUMBERS = st.integers(-3, 12) | st.floats(-3, 12).map(lambda x: round(x, 2))
ENTRIES = NUMBERS | st.sampled_from([math.nan, math.inf, -math.inf, 1e300, -1e300, 1e-300, 1e18])


@dataclasses.dataclass
class Call:
    """A small valid call. `then` puts a new object to work, since it may fail only when used."""

    function: Callable
    arguments: dict
    then: Callable = lambda result: None

    @cached_property
    def names(self):
        return list(inspect.signature(self.function).parameters)

    def __call__(self, **changes):
        if "folder" not in self.names:
            return self.function(**self.arguments | changes)
        with tempfile.TemporaryDirectory() as empty, chdir(empty):
            return self.function(**self.arguments | changes)


TABLE = {}
# These only hold what a function found, and check nothing.
RECORDS = {
    "connectivity.Census",
    "dentate.Decomposition",
    "dentate.Estimate",
    "dentate.Run",
    "information.Decoding",
    "information.Information",
    "information.SpatialInformation",
    "marr.LayerStatistics",
    "marr.Recall",
    "marr.Step",
    "mcp.Estimate",
    "schaffer.Activity",
    "schaffer.Estimate",
    "schaffer.Saddle",
    "schaffer.Saddles",
}
NOT_CALLED = {"connectivity.Pathway", "schaffer.NotConverged"}  # abstract, and an exception
# The docstrings promise NaN at unvisited places.
NAN_FIELDS, NAN_RESULTS = {"rate_maps"}, {"information.templates"}
# A rule that joins two arguments may be reported under the other one's name.
PARTNERS = {
    ("dentate.Model", "active_fraction"): "weight",
    ("dentate.Model", "granule_cells"): "mossy_inputs",
    ("dentate.Model", "mean_fields"): "weight",
    ("dentate.Model", "mossy_inputs"): "weight",
    ("information.Recording", "position_times"): "positions",
    ("information.localisation_matrix", "places"): "actual",
    ("information.templates", "places"): "actual",
    ("mcp.simulate_network", "weights"): "active",
}


def label(thing):
    return f"{thing.__module__.split('.')[1]}.{thing.__qualname__}"


def add(function, then=Call.then, **arguments):
    """Enter a call, with those of `arguments` that the function takes, and a seed."""
    taken = inspect.signature(function).parameters
    arguments = {name: value for name, value in (arguments | {"rng": 1}).items() if name in taken}
    TABLE[label(function)] = Call(function, arguments, then)


def add_methods(make, *names, **arguments):
    """Enter methods of the object that `make` builds, which waits until a test needs it."""
    kind = make.func
    instance = cache(make)
    for name in names:
        method = getattr(kind, name)

        def bound(name=name, **given):
            return getattr(instance(), name)(**given)

        signature = inspect.signature(method)
        bound.__signature__ = signature.replace(parameters=[*signature.parameters.values()][1:])
        bound.__module__, bound.__qualname__ = method.__module__, method.__qualname__
        add(bound, **arguments)


def _mcp():
    point = dict(distance=2, inputs=8, active=3, synapses=4, threshold=1, pairs=20)
    for name in set(mcp.__all__) - {"Estimate"}:
        add(getattr(mcp, name), **point, weights=np.eye(8, 2))


def _marr():
    model = marr.Collaterals(60, 6, 0.5, 10)
    layers = marr.Layers((marr.Layer(40, 6), marr.Layer(30, 4, 10)), events=5)

    def store(model):
        return marr.layer_statistics(model), marr.LayeredNetwork(model, rng=1).recall([0], rng=1)

    def recall(network):
        return network.recall(network.code(0), rng=1)

    def use(model):
        return marr.recall_map(model, method="usage"), recall(marr.CollateralNetwork(model, rng=1))

    add(marr.Collaterals, use, **vars(model))
    add(marr.Layer, cells=30, active=4, fan_in=10)
    add(marr.Layers, store, **vars(layers))
    add(marr.reduced_model, marr.layer_statistics)
    add(marr.layer_statistics, model=layers)
    for function in marr.expected_step, marr.recall_map, marr.statistical_threshold:
        add(function, model=model, correct=3)
    add(marr.CollateralNetwork, model=model)
    add(marr.CollateralNetwork.from_codes, recall, codes=[[0, 1], [2, 3]], cells=8)
    add(marr.CollateralNetwork.from_patterns, recall, patterns=np.eye(3))
    add(marr.LayeredNetwork, model=layers)
    use_of = dict(event=1, correct=3, cue=[0, 1, 5], layer=1, fractions=[0.5, 1], code=[1, 2])
    methods = "code", "cue", "inputs", "recall"
    add_methods(partial(marr.CollateralNetwork, model, rng=1), *methods, "usage", **use_of)
    network = partial(marr.LayeredNetwork, layers, rng=1)
    add_methods(network, *methods, **use_of, strategy="best fraction")
    add_methods(partial(marr.Recall, [np.arange(3)]), "overlaps", **use_of)


def _connectivity():
    c, thin, site = connectivity, connectivity.Slice(thickness=20), (10, 20)
    small = dict(region=thin, source="ca3_chandelier", target="ca3_basket")
    pathway = c.Inhibitory(**small)

    def use(pathway):
        cells = np.arange(min(2, pathway.source.size))
        sites = pathway.source.coordinates(cells)
        return pathway.divergence_variance(sites), pathway.sample(1).to_arrays(cells)

    add(c.Slice, lambda region: use(c.Inhibitory(**small | {"region": region})), thickness=20)
    add(c.Population, c.Population.positions, name="ca3_basket", region=thin)
    add(c.Synapses, lambda s: use(c.Inhibitory(**small, synapses=s)), **vars(pathway.synapses))
    for kind in c.Schaffer, c.Commissural, c.CA3Associational, c.CA1Associational, c.Inhibitory:
        add(kind, use, region=thin)
    add(c.all_pathways, region=thin)
    add(c.Wiring, lambda wiring: wiring.efferents(0), pathway=pathway, seed=1)
    add(c.Network, pathways=[pathway])
    cells = partial(c.Population, "ca3_chandelier", thin)
    methods = "index", "coordinates", "positions", "whole_index"
    add_methods(cells, *methods, site=[site] * 3, cells=[0, 1])
    methods = [name for name in vars(c.Pathway) if name.startswith("expected") or "_var" in name]
    sites = dict(source=[site] * 3, target=(10, 60), first=(10, 60), second=[(11, 60)] * 3)
    add_methods(partial(c.Inhibitory, **small), *methods, "probability", "sample", **sites)
    exports, options = ("to_scipy", "to_arrays", "to_sonata"), dict(folder="out", values="weight")
    methods = "afferents", "efferents", "census", "blocks", *exports
    add_methods(partial(c.Wiring, pathway, 1), *methods, cell=1, sources=[0, 1], **options)
    add_methods(partial(c.Network, [pathway], 1), *exports, **options)


def _schaffer():
    s = schaffer
    rates, model = s.RateDistribution([0, 1], [0.9, 0.1]), s.Model(recall_noise=0)

    def use(rates=rates, model=model):
        network = s.Network(rates, model, cells=2, age=0, rng=1)
        return s.retrieved_information(rates, model, age=0), network.run(rng=1)

    def spread(convergence):
        return use(model=s.Model(recall_noise=0, convergence=convergence))

    add(s.RateDistribution, use, levels=[0, 1], probabilities=[0.9, 0.1])
    add(s.RateDistribution.graded, use)
    add(s.Model, lambda model: use(model=model), recall_noise=0)
    add(s.Convergence, spread, inputs=[50, 150], weights=[3, 1])
    add(s.Convergence.parabolic, spread)
    point = dict(rates=rates, model=model, age=0, cells=2, networks=2, sweeps=4)
    for name in s.__all__:
        if name.islower() or name == "Network":
            add(getattr(s, name), **point)
    add_methods(partial(s.RateDistribution, [0, 1], [0.9, 0.1]), "entropy")
    add_methods(partial(s.Network, rates, cells=2, age=0, rng=1), "run")


def _dentate():
    d = dentate
    model = d.Model(granule_cells=100, mossy_inputs=5, active_fraction=0.1, units=12)
    network, path = d.Network(model, rng=1), [[1.0, 2.0], [3.0, 4.0], [19.0, 0.5]]

    def use(model):
        return d.threshold(model), d.Network(model, rng=1).rate_maps(path)

    add(d.Model, use, **vars(model))
    point = dict(model=model, network=network, steps=3, threshold=[0.5, 1], learning_rate=0.01)
    arrays = dict(activation=[[-1, 2], [0, -2]], rates=[[0, 2.5], [0, 0]], trajectory=path)
    for name in d.__all__:
        if name.islower() or name == "Network":
            add(getattr(d, name), **point, **arrays, samples=2, draws=5, record=[0, 1])
    maps = np.arange(4800).reshape(400, 12) % 7
    add(d.localise, **point, **arrays, samples=[[0, 1]], templates=maps, decoder="bayes")
    methods = "granule_rates", "inputs", "activation", "rate_maps", "rates", "cued"
    add_methods(partial(d.Network, model, rng=1), *methods, positions=path, fraction=0.5)


def _information():
    i, times = information, np.arange(20.0)
    tables = dict(counts=[[5, 1], [2, 4]], correction="panzeri-treves", shape=[2], places=2)
    events = dict(actual=[0, 1], decoded=[1, 1], rates=[[1, 0], [0, 5]], templates=[[2, 0], [0, 5]])
    for name in i.__all__:
        if name.islower():
            add(getattr(i, name), **tables, **events, units=[1, 2, 3], information=[2, 3, 3.5])
    add(i.Saturation, lambda curve: curve([0, 1, 2]), slope=1, ceiling=4, residual=0)
    add_methods(partial(i.Saturation, 1, 4, 0), "__call__", units=[1, 2])
    session = dict(spike_times=[[0.1, 4.2], [7, 15]], position_times=times, positions=times % 4)
    session |= dict(bins=[2], limits=[0, 3])
    add(i.Recording, lambda recording: recording.spatial_information(shuffles=2, rng=1), **session)
    methods = "spatial_information", "decode"
    add_methods(partial(i.Recording, **session), *methods, shuffles=2, window=2, folds=2)


for _fill in _connectivity, _dentate, _information, _marr, _mcp, _schaffer:
    _fill()


def has_nan(result):
    """Whether there is a NaN anywhere in a result, including its fields and properties."""
    if isinstance(result, float | np.floating):
        return math.isnan(result)
    if sparse.issparse(result):
        return has_nan(result.data)
    if isinstance(result, np.ndarray):
        return has_nan(result.tolist()) if result.dtype == object else np.isnan(result).any()
    if isinstance(result, dict):
        return has_nan(list(result.values()))
    if isinstance(result, list | tuple | Iterator):
        return any(map(has_nan, result))
    if type(result).__module__.startswith("hippolib"):
        names = (name for name in dir(result) if name[0] != "_" and name not in NAN_FIELDS)
        return any(has_nan(getattr(result, name)) for name in names)
    return False


def variants(valid):
    """The valid value in other types, and an array also in other shapes and with bad entries."""
    if isinstance(valid, bool) or not isinstance(valid, int | float | list | tuple | np.ndarray):
        return []
    array = np.array(valid)
    if array.dtype.kind not in "iuf":
        return [valid[:1], valid * 2, [*valid, None]]
    if array.ndim == 0:
        return [float(valid), np.float32(valid), *np.array([valid]).astype(np.uint8)]
    frozen = array.astype(float)
    frozen.flags.writeable = False
    return [
        *(array.astype(kind) for kind in (np.uint8, np.uint64, np.float16, bool, object, complex)),
        *(array * scale for scale in (0, -1, 0.5, 1e300, 1e-300)),
        *(array[::-1], array.T, array[None], array[:1], array[:0], array[..., :1], frozen),
        *(with_entry(array, -1, entry) for entry in (math.nan, math.inf, -1, 1e18, 1e300)),
    ]


def with_entry(valid, place, entry):
    array = np.array(valid, float)
    array.flat[place % array.size] = entry
    return array


def global_state():
    return pickle.dumps(np.random.get_state())  # noqa: NPY002


def fault(name, argument, value):
    """What is wrong with the outcome of this call, or None."""
    call, stage = TABLE[name], "the call"
    try:
        result = call(**{argument: value})
        if name not in NAN_RESULTS and has_nan(result):
            return "NaN in the result"
        stage = "later use"
        return "NaN in later use" if has_nan(call.then(result)) else None
    except (ValueError, TypeError, schaffer.NotConverged) as error:
        names = f"{argument}|{PARTNERS.get((name, argument), argument)}"
        if isinstance(error, schaffer.NotConverged) or re.search(rf"\b({names})\b", str(error)):
            return None
        return f"{stage} did not name it: {error!r:.200}"
    except Exception as error:
        return f"{stage} raised {error!r:.200}"


@pytest.fixture(autouse=True)
def guarded(capfd):
    """Check NumPy's global state. End a hang with a traceback, even inside a compiled kernel."""
    before = global_state()
    with capfd.disabled():
        terminal = os.dup(2)
    faulthandler.dump_traceback_later(600, exit=True, file=terminal)
    yield
    faulthandler.cancel_dump_traceback_later()
    os.close(terminal)
    assert global_state() == before, "NumPy's global random state changed"


def public_callables():
    for package in PACKAGES:
        for name in package.__all__:
            thing = getattr(package, name)
            if callable(thing):
                yield f"{package.__name__.split('.')[1]}.{name}"
            if inspect.isclass(thing):
                for key, method in inspect.getmembers(thing, callable):
                    ours = (getattr(method, "__module__", None) or "").startswith("hippolib")
                    if ours and (key[0] != "_" or key == "__call__"):
                        yield label(method)


def test_the_table_holds_every_public_callable():
    assert set(public_callables()) == set(TABLE) | RECORDS | NOT_CALLED


@pytest.mark.parametrize("name", sorted(RECORDS))
def test_a_record_holds_whatever_it_is_given(name):
    package, kind = name.split(".")
    kind = getattr(sys.modules[f"hippolib.{package}"], kind)
    fields = inspect.signature(kind).parameters
    for value in EDGES:
        record = kind(**dict.fromkeys(fields, value))
        assert all(getattr(record, field) is value for field in fields)


def test_the_abstract_pathway_is_refused():
    with pytest.raises(TypeError, match="abstract class Pathway"):
        connectivity.Pathway()


@pytest.mark.parametrize("name", sorted(TABLE))
def test_the_valid_call_succeeds(name):
    call = TABLE[name]
    seeds = [{}, {"rng": None}] if "rng" in call.names else [{}]
    for seed in seeds:
        result = call(**seed)
        assert not has_nan(result) and not has_nan(call.then(result))


def test_single_precision_lets_no_infinity_in():
    with pytest.raises(ValueError, match="weights must be from 0"):
        schaffer.Convergence([9], np.float32([np.inf]))


def test_a_clock_too_coarse_for_speeds_is_refused_only_when_speeds_are_needed():
    times = 1e18 + 1024 * np.arange(4)
    session = [times[:1]], times, [0, 0, 1, 1]
    assert information.Recording(*session, bins=2).occupancy.tolist() == [2048, 2048]
    with pytest.raises(ValueError, match="position_times must be in seconds"):
        information.Recording(*session, min_speed=1)


WITH_ARGUMENTS = sorted(name for name, call in TABLE.items() if call.names)


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_ARGUMENTS)
def test_every_edge_value_gives_a_result_or_names_the_argument(name):
    call = TABLE[name]
    faults = [
        f"{argument}={value!r:.60}: {found}"
        for argument in call.names
        for value in EDGES + variants(call.arguments.get(argument))
        if (found := fault(name, argument, value))
    ]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", WITH_ARGUMENTS)
@settings(max_examples=10)
@given(data=st.data())
def test_a_drawn_value_gives_a_result_or_names_the_argument(name, data):
    call = TABLE[name]
    argument = data.draw(st.sampled_from(call.names), "argument")
    valid = call.arguments.get(argument)
    values = NUMBERS | st.lists(ENTRIES, max_size=3) | st.sampled_from(EDGES + variants(valid))
    if np.ndim(valid) and np.asarray(valid).dtype.kind in "iuf":
        values |= st.builds(with_entry, st.just(valid), st.integers(0, 99), ENTRIES)
    assert fault(name, argument, data.draw(values, "value")) is None
