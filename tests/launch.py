"""Start `irp serve`, `irp lab` and Chromium, for tests and benchmarks alike. Everything stays on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit, urlunsplit

import psutil
from playwright.sync_api import ViewportSize, sync_playwright

from irp.server.options import ONE_BLAS_THREAD

IRP = (sys.executable, "-m", "irp")
LAPTOP: ViewportSize = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
LAB_TOKEN = "test-token"
CHROMIUM = ("chromium", "chromium-browser")
_OFFLINE = [
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
_direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    log_path: Path

    @property
    def log(self):
        """Everything that the server has written so far."""
        return self.log_path.read_text()

    def processes(self):
        root = psutil.Process(self.process.pid)
        return [root, *root.children(recursive=True)]

    def kernels(self):
        """The kernels of `irp serve`, as the operating system sees them: each leads a session of its own."""
        found = []
        for process in self.processes()[1:]:
            with suppress(ProcessLookupError, psutil.NoSuchProcess):
                if os.getsid(process.pid) == process.pid and process.status() != psutil.STATUS_ZOMBIE:
                    found.append(process)
        return found

    def status(self):
        with _direct.open(lesson_url(self.url, "api/status"), timeout=30) as response:
            return json.load(response)

    def wait_until_warm(self, seconds=120):
        wait_for(lambda: (now := self.status())["warm"] == now["warm_target"], seconds, "a warm pool")


def lesson_url(url, name, fragment=""):
    """The address of a lesson such as "3-feasible-region", given the address of `irp serve` or `irp lab`."""
    parts = urlsplit(url)
    # "reset" keeps JupyterLab from reopening the notebooks of an earlier page.
    if parts.path.endswith("/lab"):
        path, query = f"{parts.path}/tree/{name}.ipynb", f"{parts.query}&reset"
    else:
        path, query = parts.path + name, parts.query
    return urlunsplit((parts.scheme, parts.netloc, path, query, fragment.removeprefix("#")))


def wait_for(condition, seconds=60, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.1)
    return result


def free_port():
    """A port for a server that is about to start.

    It is left with a connection that has just closed, so for a minute the system offers it to no other test.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = listener.getsockname()
        with socket.create_connection(address):
            listener.accept()[0].close()
    return address[1]


def _answers(url):
    try:
        _direct.open(url, timeout=30).close()
    except OSError:
        return False
    return True


@contextmanager
def running(command, url, env=None, cwd=None, probe=None):
    """Run a server's command until the block ends, with its settings and state in a scratch folder."""
    with tempfile.TemporaryDirectory(prefix="irp-test-") as scratch:
        places = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR", "IRP_CLASS_FILE")
        environment = {**os.environ, **{name: f"{scratch}/{name}" for name in places}, **(env or {})}
        log_path = Path(scratch, "log")
        with log_path.open("w") as log:
            process = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=environment,
                cwd=cwd,
                start_new_session=True,
            )
        server = Server(url, process, log_path)
        try:
            wait_for(lambda: process.poll() is not None or _answers(probe or url), 120, url)
            if process.poll() is not None:
                raise RuntimeError(f"the server ended at once:\n{server.log}")
            yield server
        finally:
            _stop(server)


def _stop(server):
    if server.process.poll() is None:
        family = server.processes()
        server.process.send_signal(signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            server.process.wait(20)
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        server.process.wait()


def serve(*arguments, port=None, token=None, base_url="/", irp=IRP, env=None, cwd=None):
    """`with serve("--students", 3) as server:` runs `irp serve`; `server.url` is the start page."""
    port = port or free_port()
    command = [*irp, "serve", "--no-browser", "--port", port, "--base-url", base_url, *arguments]
    command += ["--token", token] if token else []
    url = f"http://127.0.0.1:{port}{base_url}" + (f"?token={token}" if token else "")
    return running(command, url, env, cwd, probe=lesson_url(url, "api/status"))  # A page may take a kernel.


@contextmanager
def lab(folder=None, irp=IRP, env=None):
    """Run `irp lab` on `folder`, by default on a scratch copy of the lessons."""
    port = free_port()
    with tempfile.TemporaryDirectory(prefix="irp-lab-") as scratch:
        command = [*irp, "lab", folder or scratch, "--no-browser", "--port", port]
        url = f"http://127.0.0.1:{port}/lab?token={LAB_TOKEN}"
        with running(command, url, {"JUPYTER_TOKEN": LAB_TOKEN, **(env or {})}, scratch) as server:
            yield server


@contextmanager
def plain_voila(path):
    """Run Voila as it comes, but for one BLAS thread, on a notebook or a folder; gives its address."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/"
    command = [sys.executable, "-m", "voila", path, "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
    with running(command, f"{url}voila/static/voila.js", ONE_BLAS_THREAD):
        yield url


def run_all_cells(page):
    """In JupyterLab, wait for the kernel, choose Run All Cells, and wait until the page is still."""
    page.locator("#jp-main-statusbar").get_by_text("| Idle").wait_for(timeout=90_000)
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
    wait_until_notebook_is_still(page)


def wait_until_notebook_is_still(page):
    """After a run, JupyterLab scrolls back to the last cell on any resize, until 3 s pass without one.

    A click in that time is lost, since the page moves between the press and the release.
    """
    page.locator(".jp-NotebookPanel:visible").evaluate(
        """async notebook => {
            const box = notebook.querySelector(".jp-WindowedPanel-outer");
            const deadline = performance.now() + 120_000;
            let before, since;
            do {
                if (performance.now() > deadline) throw new Error("the notebook never came to rest");
                await new Promise(resume => setTimeout(resume, 100));
                const idle = notebook.querySelector(".jp-Notebook-ExecutionIndicator[data-status=idle]");
                const place = `${box.scrollTop} of ${box.scrollHeight}`;
                if (!idle || place !== before) [before, since] = [place, performance.now()];
            } while (performance.now() - since < 3300);
        }"""
    )


def chromium_path(names=CHROMIUM):
    """The first of these programs that is on PATH, or None for Playwright's own Chromium."""
    for path in filter(None, map(shutil.which, names)):
        # Ubuntu may have only a stub under these names.
        if subprocess.run([path, "--version"], capture_output=True).returncode == 0:
            return path
    return None


@contextmanager
def chromium(names=CHROMIUM):
    """A headless Chromium that can reach loopback only. With none installed this fails; it never skips."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(names), args=_OFFLINE)
        try:
            yield browser
        finally:
            browser.close()
