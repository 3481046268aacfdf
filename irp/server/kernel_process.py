"""A kernel's process. The server imports this too, so it imports little until it runs."""

import itertools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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
class Rerun:
    """Code that a kernel runs by itself, with nobody listening, because its outputs are known."""

    cells: list[str]
    draws: bool  # whether panels need their first frame, or the page has them all
    report: Connection  # gets the ids of the widgets made, or else a phrase that says what went wrong


@dataclass(frozen=True)
class KernelSetup:
    """What the server tells a kernel's process as it starts."""

    same_for_all: bool  # whether its widgets need the same ids in every run
    variables: dict[str, str]  # for its environment: what Voila tells a notebook about its page
    rerun: Rerun | None = None


def start_preloading() -> None:
    """Start the process that kernels will be forked from, without waiting for it."""
    if _START_METHOD == "forkserver":
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload(["irp.server.preload"])
        with _only_our_import_path():
            forkserver.ensure_running()


def start(connection_file: str, folder: str, setup: KernelSetup) -> BaseProcess:
    """Start a kernel in `folder`. This blocks until the preloading is done."""
    context: Any = multiprocessing.get_context(_START_METHOD)
    environment = os.environ | setup.variables
    process = context.Process(target=_run, args=(connection_file, folder, environment, setup))
    with _only_our_import_path():
        process.start()
    return process


def kill_descendants(kernel_pid: int) -> None:
    """End the kernel's process group, which holds whatever its notebook has started."""
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):  # macOS gives the second for a group of zombies.
            os.killpg(kernel_pid, signal.SIGKILL)


@contextmanager
def _only_our_import_path() -> Iterator[None]:
    """multiprocessing starts Python with -c, which would take a queue.py in this folder for the library."""
    changes = {"PYTHONSAFEPATH": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    before = {name: os.environ[name] for name in changes if name in os.environ}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name in changes:
            del os.environ[name]
        os.environ.update(before)


def _run(connection_file: str, folder: str, environment: dict[str, str], setup: KernelSetup) -> None:
    """Be a kernel until the server ends this process, or itself ends."""
    if sys.platform != "win32":
        os.setsid()  # Ctrl-C is for the server, which then ends its kernels.
    if sys.platform == "linux":
        _limit_memory()
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    # Python's usual way, not ours: a worker from a forkserver cannot find a function that a cell defines.
    multiprocessing.set_start_method(None, force=True)
    # An IPython folder of its own keeps the teacher's start-up files and history out of the kernel.
    os.environ["IPYTHONDIR"] = str(Path(connection_file).parent)
    os.environ["IRP_KERNEL_FILE"] = connection_file  # by which exercises find the class's tally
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
    _import_from_current_folder()
    if setup.same_for_all:
        _number_widgets()
    if setup.rerun:
        IOLoop.current().add_callback(_rerun, app.shell, setup.rerun)
    app.start()


def _import_from_current_folder() -> None:
    """Put the notebook's folder after the standard library, as IPython does without PYTHONSAFEPATH."""
    if "" not in sys.path:
        installed = (place for place, path in enumerate(sys.path) if path.endswith("-packages"))
        sys.path.insert(next(installed, len(sys.path)), "")


def _number_widgets() -> None:
    """Give widgets the same ids in every run, so that one page fits them all."""
    import ipywidgets

    numbers = itertools.count()

    def number(widget: Any) -> None:
        widget._model_id = widget._model_id or f"{next(numbers):032x}"

    ipywidgets.Widget.on_widget_constructed(number)


async def _rerun(shell: Any, rerun: Rerun) -> None:
    from irp.widgets.kit.panel import Panel

    Panel._draws_first_frame = rerun.draws
    with rerun.report, suppress(ConnectionError):  # The visitor may have left, and then nobody listens.
        for cell in rerun.cells:
            ran = await shell.run_cell_async(cell, silent=True, transformed_cell=shell.transform_cell(cell))
            if error := ran.error_before_exec or ran.error_in_exec:
                rerun.report.send(f"a cell raised {error!r}")
                return
        rerun.report.send(list(shell.kernel.comm_manager.comms))
    Panel._draws_first_frame = True


def _limit_memory() -> None:
    import resource

    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (_MAX_DATA_BYTES, _MAX_DATA_BYTES))


def _end_with_the_server() -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    kill_descendants(os.getpid())
    os._exit(0)
