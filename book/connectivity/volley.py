"""Load the slice into Brian2, and fire CA3 once: python volley.py slice.npz"""

import sys

import brian2 as b2
import numpy as np
from brian2 import ms, mV

data = np.load(sys.argv[1])
kind = data["population"]
b2.seed(1)

# Leaky cells, with the potential measured from rest. Each fires once at most.
cells = b2.NeuronGroup(
    len(kind),
    "dv/dt = -v / (20 * ms) : volt",
    threshold="v > 10 * mV",
    reset="v = 0 * mV",
    refractory=50 * ms,
    method="exact",
)
synapses = b2.Synapses(cells, cells, "w : volt\np : 1", on_pre="v += w * (rand() < p)")
synapses.connect(i=data["source"], j=data["target"])
sign = np.where(data["gaba_a"] + data["gaba_b"] > 0, -1, 1)
synapses.w = sign * data["weight"] * mV
synapses.p = data["activation"]
synapses.delay = data["delay"] * ms

volley = np.isin(kind, ["ca3_pyramidal", "ca3_contralateral"])
cells.v = 20 * volley * mV
spikes = b2.SpikeMonitor(cells)
b2.run(20 * ms)

for name in np.unique(kind):
    print(name, np.sum(kind[spikes.i[:]] == name), "of", np.sum(kind == name))
