"""The long runs, by the clock, on one core and on two."""

import sys
import time

import numpy as np
from timing import in_fresh_process

from hippolib import connectivity, dentate, marr, sweep


def census(cores, warming):
    pathway = connectivity.Schaffer("slice" if warming else "whole")
    return pathway.sample(rng=1).census(workers=cores).synapses


def layers(cores, warming):
    """Marr's three layers, with a tenth of the events. The environment sets the threads."""
    model = marr.reduced_model(events=10) if warming else marr.Layers(events=10_000)
    return marr.LayeredNetwork(model, rng=1).code(0).sum()


def one_run(mossy_inputs, steps, rng):
    run = dentate.simulate(dentate.Model(mossy_inputs=mossy_inputs), steps, rng=rng)
    return np.nanmean(run.rate_maps)


def runs(cores, warming):
    grid = {"mossy_inputs": [10, 20, 50, 100], "steps": [1000 if warming else 400_000]}
    # Warming on one process leaves the workers' start to be timed.
    return sweep.run(one_run, grid, repeats=10, workers=1 if warming else cores)["value"].sum()


JOBS = {
    census: "Census of the whole Schaffer pathway",
    layers: "Marr's three layers, 10,000 events",
    runs: "Sweep of 40 dentate runs",
}

if __name__ == "__main__" and sys.argv[1:]:
    job, cores = globals()[sys.argv[1]], int(sys.argv[2])
    job(cores, warming=True)
    began = time.perf_counter()
    answer = job(cores, warming=False)
    print(time.perf_counter() - began, answer)
elif __name__ == "__main__":
    print("| Long run | One core | Two | Gain |\n|---|---|---|---|")
    for job, label in JOBS.items():
        (one, answer), (two, again) = (
            in_fresh_process(__file__, job.__name__, cores, threads=cores) for cores in (1, 2)
        )
        assert answer == again
        print(f"| {label} | {one:.0f} s | {two:.0f} s | {one / two:.2f} |", flush=True)
