"""What the benchmarks share."""

import statistics
import time
from pathlib import Path

# `make bench` installs Brian2, NEST and RatInABox here.
PEERS_PYTHON = Path(__file__).resolve().parents[2] / ".venv-peers" / "bin" / "python"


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
