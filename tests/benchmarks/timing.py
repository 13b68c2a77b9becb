"""What the benchmarks share."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
# `make bench` installs Brian2, NEST and RatInABox here.
PEERS_PYTHON = ROOT / ".venv-peers" / "bin" / "python"


def seconds(job, repeats=5):
    """The median CPU time of one call, after one to warm up. Quick jobs are timed in batches."""
    began = time.process_time()
    job()
    calls = max(1, int(0.05 / max(time.process_time() - began, 1e-6)))
    times = []
    for _ in range(repeats):
        began = time.process_time()
        for _ in range(calls):
            job()
        times.append((time.process_time() - began) / calls)
    return statistics.median(times)


def in_fresh_process(script, *arguments, threads):
    """The numbers on the last line that a script prints."""
    limits = {f"{name}_NUM_THREADS": str(threads) for name in ("NUMBA", "OPENBLAS")}
    command = [sys.executable, script, *map(str, arguments)]
    output = subprocess.check_output(command, env=os.environ | limits, text=True)
    return [float(word) for word in output.splitlines()[-1].split()]


def resident_megabytes(peak=False, reset_peak=False):
    """This process's memory, now or at its peak. It needs Linux."""
    if reset_peak:
        Path("/proc/self/clear_refs").write_text("5")
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:" if peak else "VmRSS:")[1].split()[0]) * 1024 / 1e6


def sparse_inputs(weights, cue):
    """Each cell's modified and total inputs, where a 2 in the matrix is a modified synapse."""
    rows, cells = weights[cue], weights.shape[1]
    modified = np.bincount(rows.indices[rows.data == 2], minlength=cells)
    return modified, np.bincount(rows.indices, minlength=cells)
