"""The exercises as coursework: through the real nbgrader, and against plausible mistakes."""

import tomllib
from pathlib import Path

import coursework
import nbformat
import pages
import pytest

SHEETS = [page for page in pages.all_pages() if page.stem == "exercises"]
pytestmark = pytest.mark.parametrize("sheet", SHEETS, ids=lambda page: page.parent.name)


def checked_exercises(sheet):
    """The code that every exercise may use, and each answer with its checks."""
    code = [cell for cell in pages.read(sheet).cells if cell.cell_type == "code"]
    setup = "\n".join(cell.source for cell in code if "nbgrader" not in cell.metadata)
    return setup, {
        answer.metadata.nbgrader.grade_id: (answer.source, checks.source)
        for answer, checks in zip(code, code[1:], strict=False)
        if pages.is_code_answer(answer) and not answer.metadata.nbgrader.grade
    }


def test_each_solution_passes_alone_and_each_mistake_fails(sheet):
    setup, exercises = checked_exercises(sheet)
    listing = Path(__file__).parent / "mistakes" / f"{sheet.parent.name}.toml"
    mistakes = tomllib.loads(listing.read_text(encoding="utf-8"))
    assert set(mistakes) == set(exercises) and len(exercises) >= 5
    for name, (answer, checks) in exercises.items():
        exec("\n".join([setup, answer, checks]), {})
        assert mistakes[name]
        for right, wrong in mistakes[name]:
            assert right in answer, (name, right)
            with pytest.raises(AssertionError, match="expected"):
                exec("\n".join([setup, answer.replace(right, wrong), checks]), {})


def test_nbgrader_releases_the_sheet_without_its_solutions(sheet, tmp_path):
    released = nbformat.read(coursework.release(sheet, tmp_path), as_version=4)
    text = "\n".join(cell.source for cell in released.cells)
    assert text.count("{exercise}") == text.count("YOUR CODE HERE") + text.count("YOUR ANSWER HERE")
    assert "{solution}" not in text and "BEGIN" not in text
    assert not any(cell.get("outputs") for cell in released.cells)
