"""A circuit in a tenth of a second. Its real wiring takes seconds, and has tests of its own."""

from functools import wraps
from unittest import mock

import numpy as np

from hippolib import circuit
from hippolib.circuit import _synapses


def _uniform(targets):
    def pathway(model, kept, rng):
        size = targets or len(kept)
        rows = np.full(len(kept), 20), rng.integers(size, size=20 * len(kept))
        return _synapses.Synapses([rows], size)

    return pathway


@wraps(circuit.Circuit, updated=())
def quick_circuit(*arguments, **options):
    with mock.patch.multiple(_synapses, collaterals=_uniform(None), schaffer=_uniform(2000)):
        return circuit.Circuit(*arguments, **options)
