"""A Ctrl-C that comes during a kernel is a KeyboardInterrupt, and no crash."""

import subprocess
import sys

import pytest

# A timer of CPU time sends the signal, so it comes mid-run however busy the machine is.
SCRIPT = """
import signal
from hippolib import connectivity, dentate, marr
network = marr.CollateralNetwork(marr.Collaterals(20_000, 100, 0.5, 1000), rng=1)
wiring = connectivity.Schaffer().sample(1)
runs = {
    "dentate": lambda: dentate.simulate(dentate.Model(), 20_000, rng=1),
    "marr": lambda: network.inputs(range(10_000)),
    "connectivity": wiring.census,
}
signal.signal(signal.SIGINT, signal.default_int_handler)
for name, run in runs.items():
    run()
    for delay in 0.03, 0.05, 0.07:
        signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
        signal.setitimer(signal.ITIMER_PROF, delay)
        try:
            while True:
                run()
        except KeyboardInterrupt:
            print(name)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such timer")
def test_ctrl_c_during_a_kernel_that_returns_several_arrays():
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=500
    )
    expected = ["dentate"] * 3 + ["marr"] * 3 + ["connectivity"] * 3
    assert run.stdout.split() == expected, run.stderr
