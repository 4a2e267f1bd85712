"""A private JupyterLab, and a notebook running in it. The browser tests use this too."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page

# The headless shell builds no window around a page, so it opens one in half the time.
BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
PATIENCE = 120  # seconds; only a hang should take this long
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ServerApp.ip=127.0.0.1",
    "--LabApp.expose_app_in_browser=True",
    # These two would reach out to other hosts.
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
SETTINGS = {"apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False}}
KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
IS_IDLE = f"{KERNEL}?.status === 'idle'"
READERS_SETTINGS = Path(__file__).parents[1] / ".jupyter"  # as on Binder, and with make lab


def find_browser() -> str | None:
    """Return the path of a Chromium, if there is one."""
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def jupyterlab(folder: Path) -> Iterator[str]:
    """Serve a folder, and give the address of any notebook in it, with {} for its name."""
    home = folder / "jupyter"
    command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
    environment, quiet = _private_environment(home), subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=quiet) as server:
        try:
            address = _wait_for_address(server, home)
            yield f"{address['url']}lab/tree/{{}}?reset&token={address['token']}"
        finally:
            server.terminate()


def open_notebook(page: Page, url: str) -> None:
    """Load JupyterLab with a notebook, and wait for its kernel."""
    page.set_default_timeout(PATIENCE * 1000)
    page.goto(url)
    page.wait_for_function(IS_IDLE)


def run_all(page: Page) -> None:
    """Run all the cells of the open notebook."""
    page.wait_for_function(IS_IDLE)
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")


def _private_environment(folder: Path) -> dict[str, str]:
    """Keep the reader's own Jupyter settings out of this run, and this run out of them."""
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    for plugin, values in SETTINGS.items():
        path = folder / f"lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    own = {"JUPYTER_TOKEN": secrets.token_hex(), "JUPYTER_CONFIG_PATH": str(READERS_SETTINGS)}
    return os.environ | dict.fromkeys(names, str(folder)) | own


def _wait_for_address(server: subprocess.Popen[bytes], folder: Path) -> dict[str, str]:
    for _ in range(PATIENCE * 5):
        if server.poll() is not None:
            break
        for path in folder.glob("jpserver-*.json"):
            if text := path.read_text():
                return dict(json.loads(text))
        time.sleep(0.2)
    raise RuntimeError("JupyterLab did not start")
