"""The standard run and its decoding, beside vectorised NumPy and RatInABox."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Idle threads would be counted as NumPy's CPU time.

import subprocess  # noqa: E402
import sys  # noqa: E402

import numpy as np  # noqa: E402
from timing import PEERS_PYTHON, seconds  # noqa: E402

from hippolib import dentate, information  # noqa: E402

STEPS = 400_000

MEMORY = """
from pathlib import Path
from hippolib import dentate
dentate.simulate(dentate.Model(), rng=1)
print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""

RATINABOX = """
import time
import numpy as np
from ratinabox import Agent, Environment, FeedForwardLayer, PlaceCells
rat = Agent(Environment({"boundary_conditions": "periodic"}), {"dt": 0.0625, "save_history": False})
dg = PlaceCells(rat, {"n": 500, "widths": 0.18, "save_history": False})
ca3 = FeedForwardLayer(rat, {"n": 500, "input_layers": [dg], "save_history": False,
                             "activation_function": {"activation": "relu"}})
began = time.process_time()
for _ in range(3000):
    rat.update(); dg.update(); ca3.update()
assert ca3.firingrate.shape == (500,) and np.ptp(ca3.firingrate) > 0
print((time.process_time() - began) / 3000)
"""


def with_numpy(network, path, rng):
    """Blocks of steps in single precision, with sparse weights and a sort for the threshold."""
    centres, radius2 = network.centres.astype(np.float32), np.float32(40 / np.pi)
    weights = network.weights[network.owners].astype(np.float32)
    k, sums = np.arange(1, 501), np.zeros((400, 500))
    for block in np.array_split(path.astype(np.float32), len(path) // 250):
        gaps = (np.abs(block[:, None, i] - centres[:, i]) for i in (0, 1))
        d2 = sum(np.minimum(gap, 20 - gap) ** 2 for gap in gaps)
        fields = radius2 / (2 * np.pi) * np.exp(d2 / (-2 * radius2)) * (d2 <= radius2)
        h = fields @ weights + rng.standard_normal((len(block), 500), np.float32)
        ranked = np.sort(h, axis=1)[:, ::-1]
        mean = (ranked.cumsum(axis=1) / k)[:, 50:]
        variance = ((ranked**2).cumsum(axis=1) / k)[:, 50:] - mean**2
        levels = mean - np.sqrt(50 * variance / (k[50:] - 50))
        stable = np.sum(ranked[:, 50:] > levels, axis=1, keepdims=True) - 1
        rates = np.maximum(h - np.take_along_axis(levels, stable, axis=1), 0)
        cells = block.astype(int) % 20
        for place, row in zip(20 * cells[:, 0] + cells[:, 1], rates, strict=True):
            sums[place] += row
    return sums


def decode_with_numpy(rates, maps):
    weights, offsets = maps.T.astype(np.float32), (maps**2).sum(axis=1).astype(np.float32) / 2
    return np.concatenate([(b @ weights - offsets).argmax(axis=1) for b in np.split(rates, 1000)])


def output(python, script):
    return float(subprocess.check_output([python, "-c", script], text=True).split()[-1])


if __name__ == "__main__":
    network, rng = dentate.Network(dentate.Model(), rng=1), np.random.default_rng(1)
    short = dentate.simulate(network, STEPS // 10, rng=1)
    theirs = with_numpy(network, short.positions, rng) / short.occupancy[:, None]
    assert abs(theirs.mean() / short.rate_maps.mean() - 1) < 0.005
    assert np.corrcoef(theirs.ravel(), short.rate_maps.ravel())[0, 1] > 0.97

    run = dentate.simulate(network, STEPS, record=range(10), rng=1)
    rates, maps = run.rates, run.rate_maps[:, :10]
    assert (
        np.mean(decode_with_numpy(rates, maps) == information.decode_nearest(rates, maps)) > 0.999
    )

    running = seconds(lambda: dentate.simulate(network, STEPS, rng=1), 3)
    decoding = seconds(lambda: information.decode_nearest(rates, maps))
    blocks, weights = np.split(rates, 1000), np.ascontiguousarray(maps.T, np.float32)
    rows = [
        (
            "Run",
            running,
            "NumPy",
            10 * seconds(lambda: with_numpy(network, short.positions, rng), 3),
            10,
        ),
        ("Run", running, "RatInABox", STEPS * output(PEERS_PYTHON, RATINABOX), 100),
        ("Decode", decoding, "NumPy", seconds(lambda: decode_with_numpy(rates, maps)), 1),
        (
            "Decode",
            decoding,
            "NumPy, product alone",
            seconds(lambda: [(b @ weights).size for b in blocks]),
            1,
        ),
    ]
    print("| Job | `hippolib` | Peer | Its time | Ratio | Target |")
    print("|---|---|---|---|---|---|")
    for job, ours, peer, other, target in rows:
        print(f"| {job} | {ours:.3g} s | {peer} | {other:.3g} s | {other / ours:.1f} | {target} |")
    peak = output(sys.executable, MEMORY) / 1024
    print(f"\nPeak memory of a process that makes the run: {peak:.0f} MB.")
