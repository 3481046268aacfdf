"""Starting a kernel quickly, and running a lesson in it."""

import asyncio
import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.process import BaseProcess
from queue import Empty
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager
from nbformat import NotebookNode
from voila.execute import VoilaExecutor

from irp.server import kernel_process

_CELL_SECONDS = 300
_TURN = 0.1  # seconds
# Starting a process blocks, the first time for as long as the imports take.
_launcher = ThreadPoolExecutor(max_workers=1)


class LessonKernelManager(ServerKernelManager):
    async def _async_pre_start_kernel(self, **kwargs: Any) -> tuple[list[str], dict[str, Any]]:
        self.provisioner = _Provisioner(
            kernel_id=kwargs["kernel_id"], kernel_spec=self.kernel_spec, parent=self
        )
        self.kernel_id = kwargs["kernel_id"]
        return await super()._async_pre_start_kernel(**kwargs)


class _Provisioner(LocalProvisioner):
    """Starts the kernel through multiprocessing, in place of the kernel's command line."""

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        assert isinstance(self.parent, LessonKernelManager)
        process = await asyncio.get_running_loop().run_in_executor(
            _launcher, kernel_process.start, self.parent.connection_file, kwargs["cwd"]
        )
        self.process, self.pid = _AsPopen(process), process.pid  # type: ignore[assignment]
        return self.connection_info

    async def send_signal(self, signum: int) -> None:
        """Do nothing: a lesson's kernel is never interrupted, and holds nothing worth a slow goodbye."""

    async def kill(self, restart: bool = False) -> None:
        if self.process:
            self.process.kill()


class _AsPopen:
    """A multiprocessing process with the part of Popen's interface that a provisioner uses."""

    stdin = stdout = stderr = None

    def __init__(self, process: BaseProcess) -> None:
        self._process = process
        self.kill, self.terminate = process.kill, process.terminate

    def poll(self) -> int | None:
        return self._process.exitcode

    wait = poll  # The provisioner waits only once polling has shown the end.


async def run_cells(kernel: ServerKernelManager, notebook: NotebookNode) -> None:
    """Run the code cells of `notebook`, which receive their outputs. A cell that fails stops no other."""
    executor = VoilaExecutor(notebook, km=kernel, timeout=_CELL_SECONDS, allow_errors=True)
    try:
        client = await executor.async_start_new_kernel_client()
        _keep_looking(client.shell_channel)
        for index, cell in enumerate(notebook.cells):
            await executor.async_execute_cell(cell, index, store_history=False)
            for output in cell.get("outputs", []):
                _attach_still(executor, output)
    finally:
        if executor.kc is not None:
            executor.kc.stop_channels()


def _keep_looking(channel: Any) -> None:
    """Make `channel` wait for a message in short turns.

    The executor answers for Output widgets on the socket where it awaits a cell's reply. Sending can swallow
    ZeroMQ's one signal that the reply has come, and a single long wait would then never see it.
    """
    look = channel.get_msg

    async def get_msg(timeout: float | None = None) -> Any:
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while time.monotonic() + _TURN < deadline:
            with suppress(Empty):
                return await look(timeout=_TURN)
        return await look(timeout=_TURN)

    channel.get_msg = get_msg


def _attach_still(executor: VoilaExecutor, output: NotebookNode) -> None:
    """Give a panel's output its first picture, for the page to show while Voila's scripts load."""
    widget = output.get("data", {}).get("application/vnd.jupyter.widget-view+json", {}).get("model_id")
    state = executor.widget_state.get(widget, {})
    if "picture" in (frame := state.get("first_frame", {})):
        output.metadata.still = {
            "name": state["spec"]["name"],
            **{key: frame[key] for key in ("picture", "alt", "step")},
        }


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
