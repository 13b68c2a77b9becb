"""Sampled synapses: one network from every side, with the right statistics."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hippolib import connectivity as c
from hippolib import sweep

THIN = c.Slice(thickness=60, angle=-3)
KINDS = [
    c.Schaffer(THIN, angle_spread=5),
    c.Commissural(THIN, target="ca1_basket"),
    c.CA3Associational(THIN),
    c.CA1Associational(THIN, half_angle=45),
    c.Inhibitory(THIN, reach_spread=0.2),
    c.Inhibitory(source="ca3_oriens", target="ca3_oriens"),
]
each_kind = pytest.mark.parametrize("pathway", KINDS, ids=lambda p: p.name)


def splitmix(key, counter):
    z = (key + counter * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def test_the_kernel_against_whole_number_arithmetic():
    pathway = c.Schaffer("slice", peak=0.9)
    wiring, cell = pathway.sample(3), pathway.source.index((60, 200), 1)
    key, first = int(wiring._key(pathway.name)), int(pathway.source.whole_index(cell)) * 118 * 540
    p = pathway.probability((60, 200), pathway.target.coordinates())
    expected, ties = [], 0
    for target, whole in enumerate(pathway.target.whole_index().tolist()):
        site, depth = divmod(whole, 5)
        bits = splitmix(key, first + site) >> 12 * depth & 4095
        rest = splitmix(key ^ (2**64 - 1), 5 * (first + site) + depth) / 2**64
        ties += bits == int(p[target] * 4096)
        if (bits + rest) / 4096 < p[target]:
            expected.append(target)
    assert ties and wiring.efferents(cell).tolist() == expected


@each_kind
def test_afferents_efferents_census_and_blocks_are_one_network(pathway):
    wiring = pathway.sample(1)
    matrix, census = wiring.to_scipy(), wiring.census()
    assert matrix.shape == (pathway.source.size, pathway.target.size) and matrix.nnz
    assert matrix.has_canonical_format
    columns = matrix.T.tocsr()
    for rows, ask in (matrix, wiring.efferents), (columns, wiring.afferents):
        for cell, found in enumerate(np.split(rows.indices, rows.indptr[1:-1])):
            assert np.array_equal(ask(cell), found)
    assert np.array_equal(census.convergence, matrix.sum(axis=0))
    assert np.array_equal(census.divergence, matrix.sum(axis=1))
    whole, blocks = wiring.to_arrays(), list(wiring.blocks())
    assert np.array_equal([whole["source"], whole["target"]], matrix.nonzero())
    assert all(np.array_equal(np.concatenate([b[k] for b in blocks]), whole[k]) for k in whole)
    assert np.array_equal(wiring.to_scipy(values="delay").data, whole["delay"])


@settings(max_examples=25)
@given(st.sampled_from(KINDS[1:]), st.integers(0, 2**70), st.floats(-60, 60), st.floats(100, 7900))
def test_a_slice_is_a_part_of_the_whole_with_the_same_seed(kind, seed, angle, position):
    options = {"cut_axons": False} if isinstance(kind, c.Schaffer) else {}
    part = replace(kind, region=c.Slice(150, position, angle), **options)
    cells = np.arange(part.source.size)[:: part.source.size // 5 + 1]
    ours = part.sample(seed).to_arrays(cells)
    theirs = replace(kind, region="whole").sample(seed).to_arrays(part.source.whole_index(cells))
    kept = np.isin(theirs["target"], part.target.whole_index())
    ours["source"] = part.source.whole_index(ours["source"])
    ours["target"] = part.target.whole_index(ours["target"])
    assert all(np.array_equal(ours[name], theirs[name][kept]) for name in ours)


@pytest.mark.parametrize("peak", [0, 1e-4, 0.3, 1])
def test_a_flat_field_gives_a_binomial_count_and_no_cell_contacts_itself(peak):
    widths = dict.fromkeys(["long_width", "short_width", "proximal_width", "distal_width"], 1e9)
    matrix = c.CA3Associational(c.Slice(80), peak=peak, **widths).sample(1).to_scipy()
    pairs = matrix.shape[0] * (matrix.shape[0] - 1)
    assert abs(matrix.nnz - pairs * peak) <= 4 * np.sqrt(pairs * peak * (1 - peak))
    assert not matrix.diagonal().any()


def test_neighbouring_pairs_seeds_and_hemispheres_are_uncorrelated():
    options = dict(peak=0.5, long_width=1e9, short_width=1e9, cut_axons=False)
    a, b, other = (
        2.0 * kind(THIN, **options).sample(seed).to_scipy().toarray() - 1
        for kind, seed in ((c.Schaffer, 1), (c.Schaffer, 2), (c.Commissural, 1))
    )
    products = [a * b, a * other, a[1:] * a[:-1], *(a[:, k:] * a[:, :-k] for k in range(1, 7))]
    assert all(abs(p.mean()) < 4 / np.sqrt(p.size) for p in products)


def test_threads_and_the_order_of_sources_change_nothing():
    wiring = c.Commissural(c.Slice(600)).sample(np.random.default_rng(1))
    one, two = wiring.census(), wiring.census(workers=2)
    assert np.array_equal(one.convergence, two.convergence)
    assert np.array_equal(one.divergence, two.divergence)
    cells = [7000, 3, 7001, 7000]
    assert np.array_equal(wiring.to_scipy(cells).sum(axis=1), one.divergence[cells])


def test_properties_follow_their_laws():
    arrays = c.Schaffer(c.Slice(150), cut_axons=False).sample(1).to_arrays()
    error = 4 / np.sqrt(len(arrays["weight"]))
    for name, mean in ("weight", 0.15), ("activation", 0.1):
        z = (arrays[name].astype(float) / mean - 1) / 0.2
        # Clipping at three standard deviations leaves a variance of 0.995.
        assert abs(z.mean()) < error and abs(z.var() - 0.995) < error * np.sqrt(2)
    assert abs(np.corrcoef(arrays["weight"], arrays["activation"])[0, 1]) < error
    x = c.Population("ca3_pyramidal", c.Slice(150)).coordinates(arrays["source"])[:, 0]
    assert {c.LOCI[k] for k in np.unique(arrays["locus"][x == 0])} == {"upper_radiatum"}
    assert {c.LOCI[k] for k in np.unique(arrays["locus"][x == 120])} == {"lower_oriens"}


def test_a_quarter_of_ca3_basket_cells_lack_nmda():
    nmda = c.CA3Associational(target="ca3_basket").sample(1).to_scipy(values="nmda").tocsc()
    shares = [set(column.tolist()) for column in np.split(nmda.data, nmda.indptr[1:-1])]
    assert all(len(share) == 1 for share in shares)
    assert abs(shares.count({0}) - 45) < 4 * np.sqrt(180 * 0.25 * 0.75)


def test_the_returning_axons_of_ca1_are_the_ones_in_radiatum():
    arrays = c.CA1Associational(peak=0, distal_peak=0.5).sample(1).to_arrays()
    assert {c.LOCI[k] for k in np.unique(arrays["locus"])} == {"radiatum"}


@pytest.mark.parametrize("region", [THIN, c.Slice(50, position=4060)], ids=["oblique", "gaps"])
def test_a_network_is_its_pathways_side_by_side(region):
    pathways = c.all_pathways(region)
    network = c.Network(pathways, rng=5)
    matrix, arrays = network.to_scipy(), network.to_arrays()
    assert matrix.nnz == len(arrays["source"]) and matrix[arrays["source"], arrays["target"]].all()
    assert np.allclose(sum(arrays[k] for k in ("ampa", "nmda", "gaba_a", "gaba_b")), 1)
    for pathway in pathways:
        s, t = (network.first_cell[side.name] for side in (pathway.source, pathway.target))
        block = matrix[s : s + pathway.source.size, t : t + pathway.target.size]
        assert (block != pathway.sample(5).to_scipy()).nnz == 0
    names = np.repeat(list(network.populations), [p.size for p in network.populations.values()])
    excites = np.isin(names, ["ca3_pyramidal", "ca1_pyramidal", "ca3_contralateral"])
    assert np.array_equal(arrays["ampa"] > 0, excites[arrays["source"]])


def test_the_saved_census_is_of_the_network_that_seed_1_gives():
    saved = sweep.load(Path(__file__).parents[2] / "book/connectivity/data/census.json")
    pathway = c.Schaffer("whole")
    wiring = pathway.sample(rng=saved.grid["seed"][0])
    counts = [len(wiring.afferents(pathway.target.index((58, Y)))) for Y in range(540)]
    assert counts == saved["middle_column"].ravel().tolist()
