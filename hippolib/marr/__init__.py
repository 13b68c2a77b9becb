"""Marr's simple memory: layers of binary cells with binary synapses, and the collateral effect.

We know the model through Touretzky's lecture 3.4 of Computational Models of Neural Systems (2021).
An event is stored as a *code*, the set of cells that it makes active. A synapse is *modified* once
both its cells have been in one code. In recall, a cell with x active synapses, r of them modified,
fires if r >= T and r >= f x. T is the subtractive `threshold`, and f the divisive `fraction`.
"""

from hippolib.marr._collateral_network import CollateralNetwork, Recall
from hippolib.marr._layered_network import LayeredNetwork
from hippolib.marr._parameters import Collaterals, Layer, Layers, reduced_model
from hippolib.marr._storage import LayerStatistics, layer_statistics
from hippolib.marr._theory import Step, expected_step, recall_map, statistical_threshold

__all__ = [
    "CollateralNetwork",
    "Collaterals",
    "Layer",
    "LayerStatistics",
    "LayeredNetwork",
    "Layers",
    "Recall",
    "Step",
    "expected_step",
    "layer_statistics",
    "recall_map",
    "reduced_model",
    "statistical_threshold",
]
