"""The chapters in a real JupyterLab."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest

from contents import ROOT

# Each chapter runs as far as its first control. The book's build runs the rest.
CONTROLS = {"models": "explore(", "intro": "live_simulation("}


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """The address of a Lab with default settings, in a folder that holds only notebooks."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    for name, call in CONTROLS.items():
        notebook = nbformat.read(ROOT / f"book/{name}.ipynb", as_version=4)
        last = next(i for i, cell in enumerate(notebook.cells) if call in cell.source)
        del notebook.cells[last + 1 :]
        nbformat.write(notebook, home / f"{name}.ipynb")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    environment = dict.fromkeys(folders, str(home / "state")) | {"JUPYTER_TOKEN": token}
    options = [
        "--ip=127.0.0.1",
        "--no-browser",
        "--allow-root",
        "--LabApp.expose_app_in_browser=True",
        # The next three keep the server off the network.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=home, env=os.environ | environment) as server:
        try:
            # Lab writes this page once it is listening.
            while not any(home.glob("state/jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            port = json.loads(next(home.glob("state/jpserver-*.json")).read_bytes())["port"]
            yield f"http://127.0.0.1:{port}/lab/tree/{{}}.ipynb?reset&token={token}"
        finally:
            server.terminate()


def run_all(page, address):
    page.set_viewport_size({"width": 1200, "height": 7000})  # Lab draws only the cells in view
    page.emulate_media(reduced_motion="reduce")
    page.goto(address)
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")
    page.evaluate(
        f"{kernel}.info.then(() => jupyterapp.commands.execute('notebook:run-all-cells'))"
    )
    assert not page.locator("[data-mime-type$='.error']").all_inner_texts()


def test_a_slider_changes_its_figure(page, lab):
    run_all(page, lab.format("models"))
    panel = page.locator(".widget-vbox:has(.noUi-handle)").first
    picture, handle = panel.locator("img"), panel.locator(".noUi-handle").first
    before = picture.get_attribute("src")
    at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.press("ArrowLeft" if at_top else "ArrowRight")
    page.wait_for_function(
        "([panel, before]) => panel.querySelector('img').src !== before",
        arg=[panel.element_handle(), before],
    )
    assert page.locator(".gradlib-still").count() == 0


def test_the_opening_simulation_runs(page, lab):
    run_all(page, lab.format("intro"))
    frame = page.locator("iframe.gradlib-simulation").element_handle().content_frame()
    frame.get_by_role("button", name="Play").click()
    frame.evaluate("window.before = lattice")
    frame.wait_for_function("lattice !== before")
