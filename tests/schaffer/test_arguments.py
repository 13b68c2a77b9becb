from functools import partial

import numpy as np
import pytest

from hippolib import schaffer
from hippolib.schaffer import Convergence, Model, RateDistribution

BINARY = RateDistribution([0, 1], [0.9, 0.1])
retrieved = partial(schaffer.retrieved_information, BINARY)
simulated = partial(schaffer.simulate_retrieved_information, BINARY, age=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (partial(RateDistribution, [0, 1], [0.9, 0.2]), "probabilities must sum to 1.*1.1"),
        (partial(RateDistribution, [0, 1], [1.1, -0.1]), "probabilities.*-0.1"),
        (partial(RateDistribution, [0, -1], [0.9, 0.1]), "levels.*-1"),
        (partial(RateDistribution, [0, np.nan], [0.9, 0.1]), "levels.*nan"),
        (partial(RateDistribution, [0, "1"], [0.9, 0.1]), "levels"),
        (partial(RateDistribution, [0, 1, 2], [0.9, 0.1]), "each of the 3 levels"),
        (partial(RateDistribution, [], []), "levels must be a non-empty"),
        (partial(RateDistribution, range(300), [1 / 300] * 300), "at most 256"),
        (partial(RateDistribution.graded, 0), "sparseness"),
        (partial(RateDistribution.graded, 0.95, 10), "sparseness.*for 10 levels"),
        (partial(RateDistribution.graded, 0.1, 1), "levels"),
        (partial(Convergence, [-1, 5]), "inputs.*-1"),
        (partial(Convergence, [0, 0]), "mean of at least 1"),
        (partial(Convergence, [1, 2], [0, 0]), "weights must not all be 0"),
        (partial(Model, convergence=[5000, 15_000]), r"Convergence\(inputs, weights\)"),
        (partial(Model, recall_noise=-0.1), "recall_noise.*-0.1"),
        (partial(Model, storage_noise=-0.1), "storage_noise.*-0.1"),
        (partial(Model, retrieval_noise=0), "retrieval_noise"),
        (partial(Model, expansion=-1), "expansion"),
        (partial(Model, memory_span=-1), "memory_span"),
        (partial(Model, hebbian_norm="var"), "hebbian_norm.*'variance'"),
        (partial(retrieved, age=-1), "age.*-1"),
        (partial(retrieved, age=[0, np.inf]), "age.*inf"),
        (partial(retrieved, plasticity=-1e-4), "plasticity"),
        (partial(retrieved, plasticity=[0, 1], age=[0, 1, 2]), "broadcast"),
        (partial(retrieved, unit="bans"), "unit"),
        (partial(retrieved, {"expansion": 2}), "model must be a schaffer.Model"),
        (partial(retrieved, Model(hebbian_norm="variance", storage_bias=-9)), "silences CA1"),
        (partial(retrieved, Model(weight_variance=1000, storage_noise=0.01)), "that of its noise"),
        (partial(schaffer.stored_information, [0, 1]), "rates must be"),
        (partial(schaffer.Network, BINARY, cells=10**7, age=0), "GB of memory"),
        (partial(schaffer.Network, BINARY, cells=10, age=-1), "age"),
        (partial(simulated, cells=0), "cells"),
        (partial(simulated, cells=4, networks=1), "networks"),
        (partial(simulated, cells=4, method="enumeration"), "recall_noise=0"),
        (partial(simulated, Model(recall_noise=0), cells=21, method="enumeration"), r"2\^21"),
        (partial(simulated, Model(storage_noise=0.001), cells=4), "too small"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_unsorted_repeated_and_impossible_levels_are_accepted():
    untidy = RateDistribution([1, 5, 0, 0], [0.1, 0, 0.45, 0.45])
    assert untidy == BINARY
    assert Convergence([9, 3, 9, 7], [1, 2, 1, 0]) == Convergence([3, 9])


def test_a_solver_that_does_not_converge_gives_no_number():
    for function in retrieved, partial(schaffer.stored_information, BINARY):
        with pytest.raises(schaffer.NotConverged, match="max_iterations=2"):
            function(max_iterations=2)
