"""Finding and reading the book's pages."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
import yaml
from nbformat import NotebookNode

# A preview builds a copy in which most pages have lost their code, so it names the real root.
ROOT = Path(os.environ.get("BOOK_ROOT") or Path(__file__).resolve().parents[2])


def _files(entry: Any) -> Iterator[str]:
    if isinstance(entry, dict):
        yield from (entry[key] for key in ("root", "file") if key in entry)
        entry = list(entry.values())
    if isinstance(entry, list):
        for child in entry:
            yield from _files(child)


def all_pages() -> list[Path]:
    """Every source in the table of contents, in reading order."""
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    return [ROOT / f"{name}.md" for name in _files(contents)]


def has_code(page: Path) -> bool:
    return page.read_text(encoding="utf-8").startswith("---\njupytext:")


def chosen_pages(names: list[str]) -> list[Path]:
    """The pages that are, or lie under, the named paths. With no name, all of them."""
    chosen = set()
    for name in names or [str(ROOT)]:
        found = {page for page in all_pages() if page.is_relative_to(Path(name).resolve())}
        if not found:
            raise SystemExit(f"{name} is not a page or folder of _toc.yml")
        chosen |= found
    return [page for page in all_pages() if page in chosen]


def read(page: Path) -> NotebookNode:
    """A page as a notebook with no outputs, and with cell ids that stay put between runs."""
    notebook = jupytext.read(page, fmt="md:myst")
    notebook.metadata.pop("jupytext", None)
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if "hide-input" in cell.metadata.get("tags", []) or is_code_answer(cell):
            cell.metadata["jupyter"] = {"source_hidden": True}
    return notebook


def is_code_answer(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and cell.metadata.get("nbgrader", {}).get("solution", False)
