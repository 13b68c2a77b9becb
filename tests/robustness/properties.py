"""What the tests of valid arguments share."""

import functools
import inspect
import math
import warnings

import pytest
from hypothesis import strategies as st

import hippolib

COVERED = set()
seeds = st.integers(0, 2**70)


def sizes(low, high):
    """Whole numbers of every order of magnitude, and the two ends."""
    spread = st.floats(0, math.log1p(high - low)).map(lambda x: low + round(math.expm1(x)))
    return (spread | st.sampled_from([low, high])).map(lambda size: min(size, high))


def scales(low, high):
    """Positive floats of every order of magnitude, and the two ends."""
    spread = st.floats(math.log(low), math.log(high)).map(math.exp)
    return (spread | st.sampled_from([low, high])).map(lambda x: min(max(x, low), high))


def _watch(patch, name, unused):
    *path, key = name.split(".")
    owner = functools.reduce(getattr, path, hippolib)
    if inspect.isclass(getattr(owner, key)):
        owner, key = getattr(owner, key), "__init__"
    original = inspect.getattr_static(owner, key)
    kind = classmethod if isinstance(original, classmethod) else lambda function: function

    def watched(*arguments, **options):
        unused.discard(name)
        return getattr(original, "__func__", original)(*arguments, **options)

    patch.setattr(owner, key, kind(watched))


def covers(prefix, names):
    """Enter a test as the property of these public callables. It fails unless it calls them all."""
    covered = {f"{prefix}.{name}" for name in names.split()}
    COVERED.update(covered)

    def decorate(test):
        @functools.wraps(test)
        def run(*arguments, **options):
            unused = set(covered)
            with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
                # An overflow that NumPy only warns of is a wrong result on its way.
                warnings.simplefilter("error", RuntimeWarning)
                for name in covered:
                    _watch(patch, name, unused)
                test(*arguments, **options)
            assert not unused, f"the test never called {sorted(unused)}"

        return run

    return decorate
