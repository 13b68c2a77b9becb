"""One seed gives the same bits on one thread and on two, and leaves NumPy's global state alone."""

import json
import os
import subprocess
import sys

import joblib
import pytest
import seeded
from calls import TABLE

RANDOM = sorted(name for name, call in TABLE.items() if {"rng", "seed", "workers"} & {*call.names})
THREADS = "NUMBA_NUM OMP_NUM OPENBLAS_NUM MKL_NUM VECLIB_MAXIMUM".split()
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(joblib.cpu_count() < 2, reason="two threads need two cores"),
]


def run(seed, threads):
    environment = os.environ | {f"{name}_THREADS": str(threads) for name in THREADS}
    command = [sys.executable, seeded.__file__, str(seed), str(threads)]
    return json.loads(subprocess.check_output(command, env=environment, timeout=600))


@pytest.fixture(scope="module")
def digests():
    another_seed = seeded.digests(seed=2, workers=1)
    return run(seed=1, threads=1), run(seed=1, threads=2), another_seed


@pytest.mark.parametrize("name", RANDOM)
def test_a_result_depends_on_the_seed_and_not_on_the_threads(name, digests):
    one, two, another_seed = (found[name] for found in digests)
    assert one == two != another_seed
