import faulthandler
import os
import pickle

import matplotlib
import numpy as np
import pytest


def global_state():
    return pickle.dumps(np.random.get_state())  # noqa: NPY002


@pytest.fixture(autouse=True)
def guarded(capfd):
    """Check NumPy's global state. End a hang with a traceback, even inside a compiled kernel."""
    before = global_state()
    with capfd.disabled():
        terminal = os.dup(2)
    faulthandler.dump_traceback_later(600, exit=True, file=terminal)
    with matplotlib.rc_context():
        yield
    faulthandler.cancel_dump_traceback_later()
    os.close(terminal)
    assert global_state() == before, "NumPy's global random state changed"
