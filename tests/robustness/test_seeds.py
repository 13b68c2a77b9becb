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


# These are the kernels whose sums the compiler may reorder.
REORDERED = """
from hippolib import dentate, schaffer
print(dentate.simulate(dentate.Model(), 2000, rng=1).thresholds.tolist())
print(schaffer.retrieved_information(schaffer.RateDistribution.graded(0.1, 5), age=[0, 99]).tolist())
"""


def test_a_kernel_gives_the_same_bits_when_it_is_new_and_when_it_is_loaded(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    new, loaded = (
        subprocess.check_output([sys.executable, "-c", REORDERED], env=environment, timeout=600)
        for _ in range(2)
    )
    assert list(tmp_path.rglob("*.nbc"))
    assert new.split() == loaded.split()
