"""A function over a grid of parameters, with repeats, on one machine or a cluster.

>>> def toss(coins, rng):
...     return rng.binomial(coins, 0.5)
>>> results = run(toss, {"coins": [10, 1000]}, repeats=20, rng=1)
>>> results["value"].shape
(2, 20)
>>> bool(abs(results.mean()[1] - 500) < 4 * results.standard_error()[1])
True
"""

import hashlib as _hashlib
import itertools as _itertools
import json as _json
import math as _math
import os as _os
import traceback as _traceback
import typing as _typing
from collections import abc as _abc

import joblib as _joblib
import numpy as _np

import hippolib as _hippolib
from hippolib import _checks, _fingerprint, _progress, _sweep_files, _sweep_results, _threads
from hippolib._sweep_results import Results, load

__all__ = ["PointsFailed", "Results", "load", "run"]


class PointsFailed(RuntimeError):
    """Some points raised an error. `results` holds all the others, with NaN for these.

    `failures` lists the parameters, the repeat and the traceback of each failed point.
    """

    def __init__(self, failures: list[tuple[dict, int, str]], results: Results) -> None:
        listed = "".join(
            f"\n  {parameters}, repeat {repeat}: {trace.strip().splitlines()[-1]}"
            for parameters, repeat, trace in failures[:10]
        )
        super().__init__(
            f"{len(failures)} of the sweep's points failed; the rest are in this error's "
            f".results.{listed}\n\nThe first failure:\n{failures[0][2]}"
        )
        self.failures, self.results = failures, results


def _label(seed: int, parameters: dict, repeat: int) -> str:
    """A point's name, which depends on nothing but the point. It also seeds the point."""

    def canonical(value: _typing.Any) -> _typing.Any:
        if isinstance(value, tuple):
            return [canonical(item) for item in value]
        return int(value) if isinstance(value, float) and value.is_integer() else value

    named = {name: canonical(value) for name, value in parameters.items()}
    return _hashlib.sha256(_json.dumps([seed, named, repeat], sort_keys=True).encode()).hexdigest()


def _evaluate(
    function: _abc.Callable, parameters: dict, label: str, index: int
) -> tuple[int, dict | str]:
    try:
        result = function(**parameters, rng=_np.random.default_rng(int(label, 16)))
        return index, _sweep_results.as_measures(result)
    except Exception as error:
        cause: BaseException | None = error
        # numba turns a Ctrl-C into a SystemError if a kernel returns a tuple with an array.
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        return index, _traceback.format_exc()


def run(
    function: _abc.Callable[..., _typing.Any],
    grid: _abc.Mapping[str, _abc.Iterable[_typing.Any]],
    *,
    repeats: int = 1,
    rng: int | _np.random.Generator = 0,
    workers: int | None = None,
    folder: str | _os.PathLike[str] | None = None,
) -> Results:
    """Call ``function(**parameters, rng=generator)`` at each point of `grid`, `repeats` times.

    `grid` maps each parameter's name to its values: numbers, text, booleans, None or tuples of
    them. The function returns a number, an array, or a dictionary of them, with the same names and
    shapes at every point. They are kept as floats.

    A point's generator comes from `rng`, its parameters and its repeat. So results do not depend
    on the workers, and stay the same when an axis gains values or `repeats` grows.

    `workers` is the number of processes, or -1 for all the cores that we may use. By default it is
    one, unless `joblib.parallel_config` says otherwise, which is the way to use a Dask cluster.

    With a `folder`, each finished point is kept there, and a later call goes on from them. They
    are reused only for the same function, with the same code and data in all that it refers to,
    and the same `hippolib`. A file that the function reads is not watched.

    If points fail, all the others still run, and then :class:`PointsFailed` is raised.
    """
    if not callable(function):
        raise TypeError(f"function must be callable, got {function!r}")
    axes = _sweep_results.as_grid(grid)
    repeats = _checks.whole("repeats", repeats, 1)
    folder = None if folder is None else _checks.path("folder", folder)
    workers = None if workers is None else _threads.checked(workers)
    count = repeats * _math.prod(map(len, axes.values()))
    _checks.whole("repeats times the grid's points", count, 1, 10**18)
    _checks.fits_in_memory(
        f"a sweep of {count:,} points", 1500 * count, "use a smaller grid or fewer repeats"
    )
    if isinstance(rng, _np.random.Generator):
        seed = int(rng.integers(2**63))
    else:
        seed = _checks.whole("rng", rng, why="or a numpy.random.Generator")

    points = [
        (dict(zip(axes, values, strict=True)), repeat)
        for *values, repeat in _itertools.product(*axes.values(), range(repeats))
    ]
    labels = [_label(seed, *point) for point in points]
    store = None if folder is None else _sweep_files.Store(folder, _fingerprint.of(function))
    outcomes: list[_typing.Any] = [store and store.get(label) for label in labels]
    pending = [index for index, outcome in enumerate(outcomes) if outcome is None]

    jobs = (_joblib.delayed(_evaluate)(function, points[i][0], labels[i], i) for i in pending)
    finished = _joblib.Parallel(workers, return_as="generator_unordered", batch_size=1)(jobs)
    for index, outcome in _progress.progress(finished, "sweep", len(pending)):
        outcomes[index] = outcome
        if store and isinstance(outcome, dict):
            parameters, repeat = points[index]
            store.put(labels[index], parameters, repeat, outcome)

    measures, errors = _sweep_results.gather(outcomes, (*map(len, axes.values()), repeats))
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    results = Results(axes, repeats, seed, name, _hippolib.__version__, measures)
    if errors:
        raise PointsFailed([(*points[index], trace) for index, trace in errors.items()], results)
    return results
