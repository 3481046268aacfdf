"""What runs inside a kernel's process.

On Linux this module is imported once, and every kernel is forked from the process that did so.
A kernel then starts without importing anything, and the libraries' memory is shared by the class.
"""

import gc
import multiprocessing
import os
import sys
import threading
from pathlib import Path

# Nobody can attach a debugger to a served page, and ipykernel does without one that it cannot import.
sys.modules["debugpy"] = None  # type: ignore[assignment]

import anywidget  # noqa: F401
import ipywidgets
import scipy.optimize  # noqa: F401
from ipykernel.kernelapp import IPKernelApp
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# A backstop: a request that runs away fails in its own kernel before the machine starts to swap.
_MAX_DATA_BYTES = 2 * 2**30


def run(connection_file: str, folder: str) -> None:
    """Be a kernel until the server ends this process, or itself ends."""
    if sys.platform != "win32":
        os.setsid()  # Ctrl-C is for the server, which then ends its kernels.
    if sys.platform == "linux":
        _limit_memory()
    os.chdir(folder)
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    # An IPython folder of its own keeps the teacher's start-up files and history out of the kernel.
    os.environ["IPYTHONDIR"] = str(Path(connection_file).parent)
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


def _draw_once() -> None:
    """Pay here for what matplotlib puts off until the first figure: its formula parser, for one."""
    figure = Figure(figsize=(2, 2))
    axes = figure.add_subplot(xlabel=r"$\lambda$")
    axes.contour([[0, 1], [1, 2]])
    axes.imshow([[0, 1], [1, 2]])
    FigureCanvasAgg(figure).print_png(os.devnull)


_draw_once()
gc.collect()
# The collector writes to each object that it visits, which would give every kernel its own copy.
gc.freeze()
