"""The book's additions to Sphinx."""

import os
from pathlib import Path
from typing import Any

import claims_page
import exercises
from sphinx.application import Sphinx

import hippolib


def _prepare(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = exercises.for_book(source[0])
    if source[0].startswith("---\njupytext:"):
        # So that even a build that keeps its cache runs the page again when the library changes.
        for file in Path(hippolib.__file__).parent.rglob("*.py"):
            app.env.note_dependency(str(file))


def _load_mathjax_for_outputs(app: Sphinx, page: str, template: str, context: Any, _: Any) -> None:
    """Sphinx sees only the mathematics in prose, not that in captions and claims."""
    if 'class="math' in context.get("body", ""):
        app.env.get_domain("math").data["has_equations"][page] = True


def setup(app: Sphinx) -> dict[str, bool]:
    # The kernels that run the pages inherit these.
    os.environ.update(HIPPOLIB_STATIC="1", TQDM_DISABLE="1")
    app.connect("source-read", _prepare)
    app.connect("html-page-context", _load_mathjax_for_outputs, priority=100)
    claims_page.setup(app)
    return {"parallel_read_safe": True}
