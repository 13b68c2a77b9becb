"""No public callable escapes the tables. A new package needs a test_valid_<package>.py."""

import importlib

import pytest
from calls import NOT_CALLED, PACKAGES, RECORDS, TABLE, public_callables
from properties import COVERED, covers


def test_the_table_holds_every_public_callable():
    assert set(public_callables()) == set(TABLE) | RECORDS | NOT_CALLED


def test_every_public_callable_has_a_property_over_valid_arguments():
    for package in PACKAGES:
        importlib.import_module(f"test_valid_{package}")
    assert not set(public_callables()) - COVERED - RECORDS - NOT_CALLED


def test_a_property_must_call_what_it_claims_to_cover():
    with pytest.raises(AssertionError, match="never called .*mcp.Estimate"):
        covers("mcp", "Estimate")(lambda: None)()
