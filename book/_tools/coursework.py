"""Write the students' notebooks with nbgrader: `make coursework`."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import pages

_CONFIG = """\
c = get_config()
c.CourseDirectory.course_id = "hippocampus"
c.Execute.timeout = 120
"""


def write_source(page: Path, course: Path) -> str:
    """Put the lecturer's version of an exercise page in an nbgrader course, and name it."""
    name = page.parent.name
    notebook = pages.read(page)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        cell.metadata.pop("jupyter", None)
    (course / "source" / name).mkdir(parents=True, exist_ok=True)
    (course / "nbgrader_config.py").write_text(_CONFIG)
    nbformat.write(notebook, course / "source" / name / f"{name}.ipynb")
    return name


def nbgrader(course: Path, *arguments: str) -> None:
    command = [sys.executable, "-m", "nbgrader", *arguments]
    # nbgrader looks for alembic on PATH, which lacks our environment unless it was activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path}
    result = subprocess.run(command, cwd=course, env=environment, capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(f"nbgrader {' '.join(arguments)} failed:\n{result.stderr}")


def release(page: Path, folder: Path) -> Path:
    """Write the students' version of an exercise page into `folder`."""
    with TemporaryDirectory() as scratch:
        name = write_source(page, Path(scratch))
        nbgrader(Path(scratch), "generate_assignment", name)
        folder.mkdir(parents=True, exist_ok=True)
        target = folder / f"{name}.ipynb"
        target.write_bytes(Path(scratch, "release", name, target.name).read_bytes())
    return target


if __name__ == "__main__":
    for source in pages.all_pages():
        if source.stem == "exercises":
            print(release(source, pages.ROOT / "_build" / "coursework").relative_to(pages.ROOT))
