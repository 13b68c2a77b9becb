"""Each model at its usual size and at ten times that, each in a process of its own."""

import os
import sys
from functools import partial

import numpy as np
from timing import in_fresh_process, resident_megabytes, seconds

from hippolib import circuit, connectivity, dentate, marr, mcp, schaffer


def collaterals(scale):
    return marr.Collaterals(100_000 * scale, 200, 0.2, 100_000 * scale)


def store_collaterals(scale):
    return partial(marr.CollateralNetwork, collaterals(scale), rng=1)


def recall(scale):
    network = store_collaterals(scale)()
    return partial(network.recall, network.cue(0, 80, rng=1), cycles=1, rng=1)


def store_layer(scale):
    block = marr.Layer(50_000, 100), marr.Layer(20_000, 121, fan_in=10_000)
    return partial(marr.LayeredNetwork, marr.Layers(block, 100_000 * scale), rng=1)


def census(scale):
    return connectivity.Schaffer(connectivity.Slice(400 * scale), cut_axons=False).sample(1).census


def replica_formula(scale):
    rates = schaffer.RateDistribution.graded(0.1, 10 * scale)
    return partial(schaffer.retrieved_information, rates, age=0)


def distance(scale):
    # The threshold stays 1.17 standard deviations above the mean input.
    threshold = 242.3 * scale + 16.2 * np.sqrt(scale)
    return partial(mcp.output_distance, *(scale * n for n in (308, 28_009, 1540, 4407)), threshold)


def long_run(scale):
    return partial(dentate.simulate, dentate.Model(), 400_000 * scale, rng=1)


def wide_run(scale):
    model = dentate.Model(units=500 * scale, granule_cells=15_000 * scale)
    return partial(dentate.simulate, model, rng=1)


def room(scale):
    animal = circuit.Circuit(circuit.Model(thinning=20 // scale), rng=1)
    return lambda: animal.store(rng=1).recall(0.4, repeats=4, rng=1)


# What is made ten times larger, and the growth of the work that this should bring.
JOBS = {
    store_collaterals: ("Marr, storing: cells and events", 10),
    recall: ("Marr, a cycle: cells and events", 10),
    store_layer: ("Marr, a layer: events", 10),
    census: ("Wiring, a census: thickness", 100),
    replica_formula: ("Schaffer, a point: levels", 10),
    distance: ("Distances, a point: all sizes", 10),
    long_run: ("Dentate, a run: steps", 10),
    wide_run: ("Dentate, a run: cells", 10),
    room: ("Circuit, a room: cells", 10),
}


def measure(name, scale):
    """Print the job's CPU seconds, those in the system, and the megabytes that it and its set-up add."""
    prepare = globals()[name]
    prepare(1)()  # Loads the kernels.
    before = resident_megabytes(reset_peak=True)
    job = prepare(scale)
    began = os.times()
    job()
    peak, (user, system) = resident_megabytes(peak=True), np.subtract(os.times(), began)[:2]
    if user + system < 0.5:
        user, system = seconds(job), 0
    print(user + system, system, peak - before)


def shown(taken):
    return f"{taken:.3g} s" if taken >= 0.1 else f"{taken * 1e3:.2g} ms"


if __name__ == "__main__" and sys.argv[1:]:
    measure(sys.argv[1], int(sys.argv[2]))
elif __name__ == "__main__":
    print("| Ten times | Time | Growth | Work | System | Memory (MB) |\n|---|---|---|---|---|---|")
    for job, (label, work) in JOBS.items():
        (a, _, small), (b, system, large) = (
            in_fresh_process(__file__, job.__name__, scale, threads=1) for scale in (1, 10)
        )
        times = f"{shown(a)} to {shown(b)} | {b / a:.1f}"
        print(
            f"| {label} | {times} | {work} | {system / b:.0%} | {small:,.0f} to {large:,.0f} |",
            flush=True,
        )
