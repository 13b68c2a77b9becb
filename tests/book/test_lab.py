"""A lesson in real JupyterLab, as `make lab` and Binder serve it."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time

import pages
import pytest
from playwright.sync_api import expect

# The number comes from an {eval} role, so it appears only after the cells have run.
COMPUTED_SENTENCE = "is only 6% of its mean"


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab on this machine that serves a copy of one lesson."""
    for name in "neuron.ipynb", "neuron.md":
        shutil.copy(pages.ROOT / "book/mcp" / name, tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    token = secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={port}", f"--IdentityProvider.token={token}", "--expose-app-in-browser"]
    command += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    environment = os.environ | {"JUPYTER_CONFIG_DIR": str(tmp_path / "settings")}
    with subprocess.Popen(command, cwd=tmp_path, env=environment) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/neuron.ipynb?token={token}"
        finally:
            server.terminate()


def test_run_all_and_move_a_slider(chromium, lab):
    # Tall, because JupyterLab draws only the cells in view.
    tab = chromium.new_page(viewport={"width": 1200, "height": 9000})
    tab.set_default_timeout(180_000)
    tab.goto(lab)
    tab.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
    )
    notebook = tab.locator(".jp-Notebook")
    # The equation gets its number once the extension has read the whole page.
    expect(notebook).to_contain_text("Two numbers tell us most of what (2) does", timeout=60_000)
    # A Run All in the first moments can miss cells that JupyterLab is still attaching.
    for _ in range(3):
        tab.wait_for_timeout(3000)
        tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        tab.wait_for_timeout(3000)
        if COMPUTED_SENTENCE in notebook.inner_text():
            break
    picture = tab.locator("img.widget-image")
    before = picture.get_attribute("src")
    tab.locator(".widget-slider .noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before, timeout=60_000)

    expect(notebook).to_contain_text(COMPUTED_SENTENCE, timeout=60_000)
    text = notebook.inner_text()
    assert "Traceback" not in text and not any(
        raw in text for raw in ("{eq}", "{eval}", "```", "$$")
    )
    tab.close()
