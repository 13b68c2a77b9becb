import importlib
import subprocess
import sys
from types import ModuleType

import pytest

import hippolib


@pytest.mark.parametrize("name", [*hippolib.__all__, "notebook"])
def test_every_public_name_is_listed_and_documented(name):
    package = importlib.import_module(f"hippolib.{name}")
    public = {
        key
        for key, value in vars(package).items()
        if not key.startswith("_") and not isinstance(value, ModuleType)
    }
    assert public == set(package.__all__)
    assert all(getattr(package, key).__doc__ for key in public)


@pytest.mark.parametrize("name", sorted(set(hippolib.__all__) - {"circuit"}))
def test_a_model_loads_no_other_model_and_no_plotting(name):
    script = f"import sys, hippolib.{name}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    others = {
        f"hippolib.{other}" for other in hippolib.__all__ if other not in (name, "information")
    }
    assert not (others | {"matplotlib", "ipywidgets", "IPython"}) & set(loaded)


def test_a_missing_extra_gives_the_command_that_installs_it():
    script = "import sys; sys.modules['ipywidgets'] = None; import hippolib.notebook"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "needs ipywidgets" in result.stderr and 'pip install ".[notebook]"' in result.stderr
