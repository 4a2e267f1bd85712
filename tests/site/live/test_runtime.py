"""What the site publishes of the runtime, and the server of make serve."""

import re
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[3]
# Only the places and the port are ours. What matters to a browser is Debian's own list of types.
NGINX = """
daemon off; master_process off; pid {folder}/pid; events {{}}
http {{
    include /etc/nginx/mime.types; default_type application/octet-stream; gzip on; access_log off;
    client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
    uwsgi_temp_path {folder}; scgi_temp_path {folder};
    server {{ listen 127.0.0.1:{port}; root {site}; }}
}}
"""


def test_the_page_has_the_notebooks_versions_of_pyomo_and_tqdm():
    pins = (ROOT / "book/_ext/robustbw_page/requirements.txt").read_text("utf-8")
    shared = re.findall(r"^(?:pyomo|tqdm)==\S+", pins, re.MULTILINE)
    assert len(shared) == 2
    assert set(shared) <= set((ROOT / "requirements.txt").read_text("utf-8").split())


@pytest.mark.browser
def test_all_that_is_shipped_is_credited(site):
    text = (site / "_static/runtime/licences.txt").read_text("utf-8")
    for name in ["pyodide 3", "highs 1", "numpy-", "pyomo-", "tqdm-", "@codemirror/view", "crelt"]:
        assert f"=\n{name}" in text


def test_the_server_listens_on_loopback_and_says_when_its_port_is_taken(tmp_path):
    (tmp_path / "a.js").write_text("export {}")
    command = [sys.executable, ROOT / "book/_ext/serve.py", tmp_path]
    with subprocess.Popen([*command, "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:(\d+)/", server.stdout.readline())
            with build_opener(ProxyHandler({})).open(f"{address[0]}a.js") as response:
                assert response.headers["Content-Type"] == "text/javascript"
            second = subprocess.run([*command, address[1]], capture_output=True, text=True)
        finally:
            server.terminate()
    assert "make serve PORT=" in second.stderr


@pytest.fixture
def nginx_url(site, nginx_path, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    settings = tmp_path / "nginx.conf"
    settings.write_text(NGINX.format(folder=tmp_path, port=port, site=site))
    with subprocess.Popen([nginx_path, "-e", "stderr", "-c", settings]) as server:
        while not (tmp_path / "pid").exists():  # which it writes once it listens
            assert server.poll() is None
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}/"
        server.terminate()


@pytest.mark.browser
def test_python_starts_from_stock_nginx_and_a_hosts_fault_is_not_the_connections(
    nginx_url, new_page
):
    page = new_page()
    page.goto(f"{nginx_url}book/writing-models.html")
    cell = page.locator(".cell:has([data-key='cell/writing-models-28'])")  # it needs every file
    run, output = cell.get_by_role("button", name="Run", exact=True), cell.locator(".rb-output")

    mistyped = {"content_type": "application/octet-stream", "body": ""}
    page.context.route("**/worker.js", lambda route: route.fulfill(**mistyped))
    run.click()
    expect(output).to_contain_text("the type application/octet-stream", timeout=120_000)
    assert "connection" not in output.inner_text()

    page.context.unroute("**/worker.js")
    run.click()
    expect(output).to_contain_text("new contract", timeout=120_000)
