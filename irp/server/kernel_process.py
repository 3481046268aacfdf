"""A kernel's process. The server imports this too, so it imports little until it runs."""

import multiprocessing
import os
import sys
import threading
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

# A backstop: a request that runs away fails in its own kernel before the machine starts to swap.
_MAX_DATA_BYTES = 2 * 2**30
# Forking a process that has loaded numerical libraries is safe on Linux only.
_START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"


def start_preloading() -> None:
    """Start the process that kernels will be forked from, without waiting for it."""
    if _START_METHOD == "forkserver":
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload(["irp.server.preload"])
        forkserver.ensure_running()


def start(connection_file: str, folder: str) -> BaseProcess:
    """Start a kernel in `folder`. This blocks until the preloading is done."""
    context: Any = multiprocessing.get_context(_START_METHOD)
    process = context.Process(target=_run, args=(connection_file, folder))
    process.start()
    return process


def _run(connection_file: str, folder: str) -> None:
    """Be a kernel until the server ends this process, or itself ends."""
    if sys.platform != "win32":
        os.setsid()  # Ctrl-C is for the server, which then ends its kernels.
    if sys.platform == "linux":
        _limit_memory()
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    os.chdir(folder)
    # An IPython folder of its own keeps the teacher's start-up files and history out of the kernel.
    os.environ["IPYTHONDIR"] = str(Path(connection_file).parent)
    # As Voila tells its kernels. A panel then spares itself the picture that a saved notebook would keep.
    os.environ["SERVER_SOFTWARE"] = "voila/irp"
    # Nobody can attach a debugger to a served page, and ipykernel does without one that it cannot import.
    sys.modules["debugpy"] = None  # type: ignore[assignment]

    import ipywidgets
    from ipykernel.kernelapp import IPKernelApp

    app = IPKernelApp.instance()
    app.initialize(["-f", connection_file, "--HistoryManager.enabled=False", "--log-level=CRITICAL"])
    ipywidgets.register_comm_target()  # It does this on import only when a kernel already runs.
    app.start()


def _limit_memory() -> None:
    import resource

    if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (_MAX_DATA_BYTES, _MAX_DATA_BYTES))


def _end_with_the_server() -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    os._exit(0)
