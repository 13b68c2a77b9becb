import matplotlib
import pytest

from hippolib.notebook import _controls, _output

matplotlib.use("agg")


@pytest.fixture
def shown(monkeypatch):
    """The bundles that a page would display."""
    bundles = []
    monkeypatch.setattr(_output, "display", lambda bundle, **_: bundles.append(bundle))
    monkeypatch.setattr(_controls, "_bytes_on_page", 0)
    monkeypatch.delenv("HIPPOLIB_STATIC", raising=False)
    return bundles


@pytest.fixture
def built(shown, monkeypatch):
    """The same, while the book is being built."""
    monkeypatch.setenv("HIPPOLIB_STATIC", "1")
    return shown
