"""Valid grids, of any shape and with any kind of value."""

import tempfile
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from properties import covers, seeds

from hippolib import sweep

plain = st.none() | st.booleans() | st.integers() | st.floats(-1e300, 1e300) | st.text(max_size=3)
axes = st.lists(plain | st.tuples(plain, plain), min_size=1, max_size=3, unique=True)
grids = st.dictionaries(st.text(max_size=2), axes, max_size=3)


@covers("sweep", "run load Results.mean Results.standard_error Results.records Results.save")
@settings(max_examples=40)
@given(grids, st.integers(2, 3), st.floats(), seeds)
def test_every_point_is_labelled_and_survives_a_file(grid, repeats, number, seed):
    def function(rng, **point):
        return {"place": [grid[name].index(point[name]) for name in grid], "noise": rng.random()}

    results = sweep.run(function, grid, repeats=repeats, rng=seed)
    rows, noise = results.records(), results["noise"]
    assert len(rows) == len(np.unique(noise)) == repeats * np.prod(list(map(len, grid.values())))
    assert all(row["place"] == [grid[name].index(row[name]) for name in grid] for row in rows)
    assert np.allclose(results.mean("noise"), noise.sum(axis=-1) / repeats)
    assert np.allclose(results.standard_error("noise") ** 2, noise.var(axis=-1) / (repeats - 1))
    with tempfile.TemporaryDirectory() as folder:
        results.save(path := Path(folder, "results.json"))
        assert sweep.load(path).records() == rows and sweep.load(path).seed == seed
        sweep.run(lambda rng: number, {}).save(path, overwrite=True)
        assert np.array_equal(sweep.load(path)["value"], [number], equal_nan=True)
