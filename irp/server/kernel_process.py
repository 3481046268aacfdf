"""A kernel's process. The server imports this too, so it imports little until it runs."""

import itertools
import multiprocessing
import os
import sys
import threading
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

# A backstop: a request that runs away fails in its own kernel before the machine starts to swap.
_MAX_DATA_BYTES = 2 * 2**30
# Forking a process that has loaded numerical libraries is safe on Linux only.
_START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"
# Set before any import, since the libraries read it then.
ENVIRONMENT = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    # As Voila tells its kernels. A panel then spares itself its scripts, and a saved notebook's picture.
    "SERVER_SOFTWARE": "voila/irp",
}


@dataclass(frozen=True)
class Repeat:
    """Code that a kernel runs by itself, with nobody listening, because its outputs are known."""

    cells: list[str]
    draws: bool  # whether panels need their first frame, or the page has them all
    report: Connection  # gets the ids of the widgets made, or else a phrase that says what went wrong


def start_preloading() -> None:
    """Start the process that kernels will be forked from, without waiting for it."""
    if _START_METHOD == "forkserver":
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload(["irp.server.preload"])
        forkserver.ensure_running()


def start(connection_file: str, folder: str, steady: bool, repeat: Repeat | None) -> BaseProcess:
    """Start a kernel in `folder`. This blocks until the preloading is done."""
    context: Any = multiprocessing.get_context(_START_METHOD)
    process = context.Process(target=_run, args=(connection_file, folder, steady, repeat))
    process.start()
    return process


def _run(connection_file: str, folder: str, steady: bool, repeat: Repeat | None) -> None:
    """Be a kernel until the server ends this process, or itself ends."""
    if sys.platform != "win32":
        os.setsid()  # Ctrl-C is for the server, which then ends its kernels.
    if sys.platform == "linux":
        _limit_memory()
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    os.chdir(folder)
    # An IPython folder of its own keeps the teacher's start-up files and history out of the kernel.
    os.environ["IPYTHONDIR"] = str(Path(connection_file).parent)
    # Nobody can attach a debugger to a served page, and ipykernel does without one that it cannot import.
    sys.modules["debugpy"] = None  # type: ignore[assignment]

    import ipywidgets
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp
    from tornado.ioloop import IOLoop
    from traitlets.config import Config

    np.random.seed()  # noqa: NPY002  # Every fork would draw the same numbers from the global generator.
    config = Config({"HistoryManager": {"enabled": False}})
    app = IPKernelApp.instance(config=config, connection_file=connection_file, log_level="CRITICAL")
    app.parse_command_line = lambda argv=None: None  # type: ignore[method-assign]  # A quarter of the start.
    app.initialize([])
    ipywidgets.register_comm_target()  # It does this on import only when a kernel already runs.
    if steady:
        _number_widgets()
    if repeat:
        IOLoop.current().add_callback(_repeat, app.shell, repeat)
    app.start()


def _number_widgets() -> None:
    """Give widgets the same ids in every run, so that one page fits them all."""
    import ipywidgets

    numbers = itertools.count()

    def number(widget: Any) -> None:
        widget._model_id = widget._model_id or f"{next(numbers):032x}"

    ipywidgets.Widget.on_widget_constructed(number)


async def _repeat(shell: Any, repeat: Repeat) -> None:
    from irp.widgets.kit.panel import Panel

    Panel._draws_first_frame = repeat.draws
    with repeat.report:
        for cell in repeat.cells:
            ran = await shell.run_cell_async(cell, silent=True, transformed_cell=shell.transform_cell(cell))
            if error := ran.error_before_exec or ran.error_in_exec:
                repeat.report.send(f"a cell raised {error!r}")
                return
        repeat.report.send(list(shell.kernel.comm_manager.comms))
    Panel._draws_first_frame = True


def _limit_memory() -> None:
    import resource

    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (_MAX_DATA_BYTES, _MAX_DATA_BYTES))


def _end_with_the_server() -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    os._exit(0)
