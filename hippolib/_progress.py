"""The library's one progress bar. Set TQDM_DISABLE=1 to silence it."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

_Item = TypeVar("_Item")


def progress(items: Iterable[_Item], label: str, total: int | None = None) -> Iterable[_Item]:
    """Yield `items`, and show a bar only once the loop has lasted three seconds."""
    return tqdm(items, desc=label, total=total, delay=3, leave=False)
