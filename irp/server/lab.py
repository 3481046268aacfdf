"""`irp lab`: the same notebooks in JupyterLab."""

import os
import sys
from pathlib import Path

from irp.pages import lessons
from irp.server import network
from irp.server.options import MAX_MESSAGE_BYTES, ONE_BLAS_THREAD

_USUAL_PORT = 8888
_USUAL_FOLDER = Path("irp-lessons")


def working_folder(folder: Path | None) -> Path:
    """A clone's own notebooks, or else the user's folder, with the lessons that it lacks copied in."""
    if folder is None and lessons.is_checkout():
        return lessons.bundled_folder()
    folder = (folder or _USUAL_FOLDER).resolve()
    if copied := lessons.copy_lessons(folder):
        print(f"Copied {len(copied)} file(s) to {folder}. They are yours to edit.", file=sys.stderr)
    return folder


def run(folder: Path | None, port: int | None, open_browser: bool) -> None:
    """Run JupyterLab on the start page until interrupted."""
    port = _free_port(port)
    start_page = lessons.list_lessons()[0].path.name
    arguments = [
        f"--ServerApp.root_dir={working_folder(folder)}",
        "--ServerApp.ip=127.0.0.1",
        f"--ServerApp.port={port}",
        "--ServerApp.port_retries=0",
        "--ServerApp.allow_root=True",  # Containers have no other user.
        f"--ServerApp.tornado_settings={ {'websocket_max_message_size': MAX_MESSAGE_BYTES} }",
        "--ZMQChannelsWebsocketConnection.limit_rate=False",  # A dropped frame would leave a stale picture.
        "--ServerApp.kernel_websocket_connection_class=irp.server.lab_connection.PromptConnection",
        f"--LabApp.default_url=/lab/tree/{start_page}",
        f"--LabApp.open_browser={open_browser}",
        # No news, check for updates or list of extensions: each would go to the internet.
        f"--LabApp.app_settings_dir={Path(__file__).parent / 'lab_settings'}",
        "--LabApp.extension_manager=readonly",
    ]
    os.environ.update(ONE_BLAS_THREAD | dict(os.environ))
    from jupyterlab.labapp import LabApp  # Slow, so it comes after the checks.

    LabApp.launch_instance(arguments)


def _free_port(port: int | None) -> int:
    """Try the port here, because JupyterLab buries "in use" under a screen of other messages."""
    (listener,) = network.listen("127.0.0.1", port, _USUAL_PORT)
    with listener:
        return listener.getsockname()[1]
