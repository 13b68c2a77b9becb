"""`make test-install`: the library as a user gets it. This needs the network."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = """
import doctest, importlib, pathlib, pkgutil, sys
import hippolib
assert "site-packages" in hippolib.__file__
assert pathlib.Path(hippolib.__file__).with_name("py.typed").exists()
for name in hippolib.__all__:
    package = importlib.import_module(f"hippolib.{name}")
    parts = pkgutil.iter_modules(getattr(package, "__path__", []), f"{package.__name__}.")
    results = [doctest.testmod(m) for m in [package, *(importlib.import_module(p.name) for p in parts)]]
    assert sum(r.attempted for r in results) and not sum(r.failed for r in results), name
"""


def run(*command, cwd):
    return subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_clean_install_runs_the_examples_of_every_model(source, tmp_path):
    python = tmp_path / "env" / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(python, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=tmp_path).check_returncode()
        (package,) = tmp_path.glob("hippolib-*.whl")
    run(python, "-m", "pip", "install", package, cwd=tmp_path).check_returncode()
    examples = run(python, "-c", EXAMPLES, cwd=tmp_path)
    assert examples.returncode == 0, examples.stdout + examples.stderr
    assert (
        'pip install ".[notebook]"'
        in run(python, "-c", "import hippolib.notebook", cwd=tmp_path).stderr
    )
