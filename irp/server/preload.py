"""What every kernel needs, loaded once.

On Linux each kernel is forked from the process that imported this module. A kernel then starts
without importing anything, and the whole class shares the libraries' memory.
"""

import gc
import importlib
import pkgutil
import signal
import sys
from contextlib import suppress
from pathlib import Path

_LIBRARIES = ["anywidget", "ipykernel.kernelapp", "IPython.core.debugger", "psutil", "scipy.optimize"]
# What a kernel would otherwise import as it starts.
_LIBRARIES += ["IPython.core.completerlib", "IPython.core.logger", "IPython.core.oinspect", "faulthandler"]
_LIBRARIES += ["IPython.extensions.storemagic", "ipykernel.debugger", "importlib.readers", "numpy.random"]
_LIBRARIES += ["tornado.platform.asyncio", "tornado.queues", "zmq.utils.garbage"]
# A new process imports the `irp` script again, and then the module that it is to run.
_ENTRY_POINTS = ["irp.cli", "irp.server.kernel_process"]


def _import_all() -> None:
    panels = pkgutil.iter_modules([str(Path(__file__).parents[1] / "widgets")], "irp.widgets.")
    for name in [*_LIBRARIES, *_ENTRY_POINTS, *(panel.name for panel in panels)]:
        with suppress(Exception):  # A broken module fails again, visibly, in the one lesson that uses it.
            importlib.import_module(name)


def _draw_once() -> None:
    """Pay here for what is put off until the first frame and the first download, such as reading the font."""
    with suppress(Exception):
        from irp import cases, figures
        from irp.figures.drawing import layout, screen
        from irp.parts_list import EXAMPLE_SETTINGS, example_list, read_parts
        from irp.widgets.upload.parts_panel import example_import

        example_import()
        parts = read_parts(example_list(), time_unit="year")
        descent = figures.descent_path(cases.CASE_1)
        for scene in (
            descent,
            figures.erlang_curve(cases.CASE_1),  # It has a legend, whose words are measured.
            figures.parts_plan(parts, parts.problem(**EXAMPLE_SETTINGS)),
        ):
            screen.pack(scene.plots, layout.FULL_WIDTH)
        descent._repr_png_()


signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server; this process ends when that does.
sys.modules["debugpy"] = None  # type: ignore[assignment]  # as in kernel_process
_import_all()
_draw_once()
gc.collect()
# The collector writes to each object that it visits, which would give every kernel its own copy.
gc.freeze()
