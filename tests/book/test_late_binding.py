"""In Jupyter, sliders redraw and Run All fills in the prose only after the last cell has run.

So a name that either depends on must not be bound again further down the page.
"""

import re
import symtable

import pages
import pytest

WITH_CODE = list(filter(pages.has_code, pages.all_pages()))


def globals_read(table):
    own = {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    return own.union(*map(globals_read, table.get_children()))


def rebound(cells):
    """The names that prose or a slider reads, directly or through functions, and a later cell sets."""
    functions, watched, faults = {}, set(), set()
    for cell in cells:
        if cell.cell_type == "code":
            table = symtable.symtable(cell.source, "cell", "exec")
            faults |= watched & {s.get_name() for s in table.get_symbols() if s.is_assigned()}
            functions |= {child.get_name(): globals_read(child) for child in table.get_children()}
            wanted = set(re.findall(r"\bexplore\(\s*(\w+)", cell.source))
        else:
            expressions = re.findall(r"\{eval\}`([^`]*)`", cell.source)
            tables = (symtable.symtable(text, "prose", "eval") for text in expressions)
            wanted = set().union(*map(globals_read, tables))
        while wanted:
            watched |= wanted
            wanted = set().union(*(functions.get(name, ()) for name in wanted)) - watched
    return faults


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: f"{page.parent.name}/{page.stem}")
def test_prose_and_sliders_read_no_name_that_is_set_again(page):
    assert rebound(pages.read(page).cells) == set()
