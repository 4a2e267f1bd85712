"""The landing page in a real JupyterLab, where its slider solves the problem again."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

PATIENCE = 90  # seconds; only a hang should take this long
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ServerApp.ip=127.0.0.1",
    "--LabApp.expose_app_in_browser=True",
    # These two would reach out to other hosts.
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # keep off-screen cells in the page
}
PIXELS = """async (image) => {
    await image.decode();
    const canvas = document.createElement("canvas");
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL();
}"""


def private_environment(folder):
    """Keep the reader's own Jupyter settings out of the test, and the test out of them."""
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    for plugin, values in SETTINGS.items():
        path = folder / f"lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    return os.environ | dict.fromkeys(names, str(folder)) | {"JUPYTER_TOKEN": secrets.token_hex()}


def wait_for_address(server, folder):
    for _ in range(PATIENCE * 5):
        assert server.poll() is None, "JupyterLab stopped before it was ready"
        for path in folder.glob("jpserver-*.json"):
            if text := path.read_text():
                return json.loads(text)
        time.sleep(0.2)
    pytest.fail("JupyterLab did not start")


@pytest.fixture
def notebook_url(site, browser, tmp_path):
    # A copy, since JupyterLab saves what it runs.
    shutil.copy(site / "_sources/book/index.ipynb", tmp_path)
    home = tmp_path / "jupyter"
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
    with subprocess.Popen(command, cwd=tmp_path, env=private_environment(home)) as server:
        try:
            address = wait_for_address(server, home)
            yield f"{address['url']}lab/tree/index.ipynb?token={address['token']}"
        finally:
            server.terminate()


def test_the_landing_page_runs_and_its_slider_redraws(notebook_url, new_page):
    page = new_page()
    page.set_default_timeout(PATIENCE * 1000)
    page.goto(notebook_url)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")

    output = page.locator(".jp-OutputArea-output:has(.widget-slider)", has_text="Fixed cost").first
    slider = output.locator(".widget-slider", has_text="Fixed cost")
    image = output.locator("img").first
    pixels, address = image.evaluate(PIXELS), image.get_attribute("src")
    assert slider.locator("label").evaluate("(label) => label.scrollWidth <= label.clientWidth")

    track = slider.locator(".noUi-target")
    track.click(position={"x": track.bounding_box()["width"] * 0.9, "y": 2})
    expect(image).not_to_have_attribute("src", address, timeout=PATIENCE * 1000)
    assert image.evaluate(PIXELS) != pixels

    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    prose = page.locator(".jp-MarkdownCell").all_inner_texts()
    assert prose
    assert not any("{eval}" in text for text in prose)
