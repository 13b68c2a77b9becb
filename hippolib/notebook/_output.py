"""Sending a result to the reader, either in Jupyter or in the built book."""

import html
import os
import re
from typing import Any

from IPython.display import display

_MATH = re.compile(r"\$([^$]+)\$")


def building_book() -> bool:
    """The book's build sets this variable for the kernels that it starts."""
    return os.environ.get("HIPPOLIB_STATIC") == "1"


def text(name: str, value: Any) -> str:
    """Check a piece of prose, and put it on one line."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be text, got {value!r}")
    if not value.strip():
        raise ValueError(f"{name} must not be empty")
    return " ".join(value.split())


def as_html(prose: str) -> str:
    """Text stays text; only $...$ is marked up, for MathJax."""
    return _MATH.sub(r'<span class="math notranslate">\\(\1\\)</span>', html.escape(prose))


def as_markdown(prose: str) -> str:
    """The same for Jupyter, which reads $...$ itself."""
    pieces = _MATH.split(prose)
    pieces[::2] = [re.sub(r"([\\`*_\[\]<>&|])", r"\\\1", piece) for piece in pieces[::2]]
    pieces[1::2] = [f"${piece}$" for piece in pieces[1::2]]
    return "".join(pieces)


def send(summary: str, bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Display `bundle`. The fixed `summary` is what a terminal shows and nbval compares."""
    display({**bundle, "text/plain": summary}, metadata=metadata or {}, raw=True)
