"""Populations and slices, against Appendix A1 and plane geometry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hippolib.connectivity import POPULATIONS, Population, Slice


def test_the_sizes_are_those_of_appendix_a1():
    sizes = [9680, 40, 180, 180, 15930, 39, 203, 203, 203]
    assert [Population(name, "slice").size for name in POPULATIONS] == sizes
    assert [Population(name, "whole").size for name in POPULATIONS] == [20 * n for n in sizes]


def test_the_slice_has_the_middle_rows():
    for name, first, last in ("ca3_pyramidal", 190, 209), ("ca1_pyramidal", 257, 283):
        assert set(Population(name).coordinates()[:, 1]) == set(range(first, last + 1))


@pytest.mark.parametrize("name", POPULATIONS)
def test_twenty_slices_hold_each_cell_once(name):
    parts = [Population(name, Slice(position=200 + 400 * k)).whole_index() for k in range(20)]
    assert np.array_equal(np.concatenate(parts), np.arange(Population(name, "whole").size))


@given(
    st.sampled_from(POPULATIONS[1:4] + POPULATIONS[5:]),
    st.floats(1, 3000),
    st.floats(0, 8000),
    st.floats(-90, 90),
    st.floats(-2400, 1700),
)
def test_a_slice_holds_the_cells_near_its_midline(name, thickness, position, angle, pivot):
    cells = Population(name, Slice(thickness, position, angle, pivot))
    places = Population(name, "whole").positions() @ [1, 1j]
    distance = np.abs(((places - pivot - 1j * position) * np.exp(-1j * np.radians(angle))).imag)
    inside = np.isin(np.arange(len(places)), cells.whole_index())
    clear = np.abs(distance - thickness / 2) > 1e-4
    assert np.array_equal(inside[clear], (distance < thickness / 2)[clear])


def test_index_inverts_coordinates_in_an_oblique_slice():
    cells = Population("ca1_pyramidal", Slice(angle=-22))
    every = np.arange(cells.size)
    assert np.array_equal(cells.index(cells.coordinates(), every % 5), every)
    assert cells.positions()[cells.coordinates()[:, 0] == 117, 1].max() < 3600
