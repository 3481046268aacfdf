"""Starting a kernel quickly, and running a lesson in it."""

import asyncio
import base64
import copy
import math
import multiprocessing
import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.process import BaseProcess
from queue import Empty
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning import LocalProvisioner
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager, ServerKernelManager
from voila.execute import VoilaExecutor

from irp.server import kernel_process
from irp.server.notebooks import RunOutputs, ServedNotebook

_CELL_SECONDS = 300
_TURN = 0.1  # seconds
# Starting a process blocks, the first time for as long as the imports take.
_launcher = ThreadPoolExecutor(max_workers=1)


class Kernels(AsyncMappingKernelManager):
    """Jupyter's manager of all kernels, without the watch that it keeps on each."""

    def start_watching_activity(self, kernel_id: str) -> None:
        """Call the kernel idle for good, in place of reading its every message.

        Jupyter would also join a page to a kernel that it last saw busy without waiting until the page can
        hear it, so that the first replies could be lost.
        """
        self.get_kernel(kernel_id).execution_state = "idle"  # type: ignore[attr-defined]


class LessonKernelManager(ServerKernelManager):
    """Jupyter's manager of one kernel, which starts it from a `KernelSetup`."""

    def emit(self, schema_id: str, data: dict[str, Any]) -> None:
        """Emit no event: nobody listens, and each kernel's own event logger would parse the schemas again."""

    # One of Jupyter's base classes declares this method as blocking, and the next makes it a coroutine.
    async def start_kernel(self, *args: Any, **kwargs: Any) -> None:  # type: ignore[override, unused-ignore]
        self.setup = kwargs.pop("setup")
        self.provisioner = _Provisioner(
            kernel_id=kwargs["kernel_id"], kernel_spec=self.kernel_spec, parent=self
        )
        self.kernel_id = kwargs["kernel_id"]
        await super().start_kernel(*args, **kwargs)


class _Provisioner(LocalProvisioner):
    """Starts the kernel through multiprocessing, in place of the kernel's command line."""

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        assert isinstance(self.parent, LessonKernelManager)
        process = await asyncio.get_running_loop().run_in_executor(
            _launcher, kernel_process.start, self.parent.connection_file, kwargs["cwd"], self.parent.setup
        )
        self.process, self.pid = _AsPopen(process), process.pid  # type: ignore[assignment]
        return self.connection_info

    async def send_signal(self, signum: int) -> None:
        """Do nothing: a lesson's kernel is never interrupted, and holds nothing worth a slow goodbye."""

    async def kill(self, restart: bool = False) -> None:
        if self.process and self.pid:
            self.process.kill()
            kernel_process.kill_descendants(self.pid)


class _AsPopen:
    """A multiprocessing process with the part of Popen's interface that a provisioner uses."""

    stdin = stdout = stderr = None

    def __init__(self, process: BaseProcess) -> None:
        self._process = process
        self.kill, self.terminate = process.kill, process.terminate

    def poll(self) -> int | None:
        return self._process.exitcode

    wait = poll  # The provisioner waits only once polling has shown the end.


async def run(
    kernels: Any, kernel_id: str, notebook: ServedNotebook, variables: dict[str, str], launched: asyncio.Event
) -> RunOutputs:
    """Start a kernel, and run the notebook's cells in it. A cell that fails stops no other."""
    setup = kernel_process.KernelSetup(notebook.same_for_all, variables)
    await kernels.start_kernel(kernel_id=kernel_id, path="", setup=setup)
    launched.set()
    content = copy.deepcopy(notebook.content)
    executor = VoilaExecutor(
        content,
        km=kernels.get_kernel(kernel_id),
        allow_errors=True,
        timeout=_CELL_SECONDS,
        # By default it drops a cell's outputs if they come 4 s after its reply, as on a busy machine.
        iopub_timeout=_CELL_SECONDS,
    )
    client = executor.kc = kernels.get_kernel(kernel_id).client()
    try:
        # No heartbeat: stopping its thread just after the start, as when a visitor leaves, waits for ever.
        client.start_channels(hb=False)
        await client.wait_for_ready(timeout=_CELL_SECONDS)
        client.allow_stdin = False
        _keep_looking(client.shell_channel)
        for index, cell in enumerate(content.cells):
            await executor.async_execute_cell(cell, index, store_history=False)
    finally:
        client.stop_channels()
    outputs = RunOutputs(executor.widget_state)
    for index, cell in enumerate(content.cells):
        for output in cell.get("outputs", []):
            outputs.add(index, output)
    outputs.addresses = [
        base64.b64decode(buffers[("value",)]["data"]).decode(errors="replace")
        for widget, buffers in executor.widget_buffers.items()
        if outputs.states[widget].get("format") == "url" and ("value",) in buffers
    ]
    return outputs


async def rerun(
    kernels: Any,
    kernel_id: str,
    notebook: ServedNotebook,
    variables: dict[str, str],
    outputs: RunOutputs,
    launched: asyncio.Event,
) -> RunOutputs:
    """Start a kernel that makes the widgets of `outputs` by itself, which takes a fraction of a full run."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    with receiver:
        with sender:
            again = kernel_process.Rerun(notebook.code, draws=not outputs.only_panels, report=sender)
            setup = kernel_process.KernelSetup(same_for_all=True, variables=variables, rerun=again)
            await kernels.start_kernel(kernel_id=kernel_id, path="", setup=setup)
        launched.set()
        async with asyncio.timeout(_CELL_SECONDS):
            while not receiver.poll():
                await asyncio.sleep(0.01)
        try:
            made = receiver.recv()
        except EOFError:
            raise RuntimeError("the kernel died") from None
    if isinstance(made, str) or not set(outputs.widgets) <= set(made):
        notebook.same_for_all, notebook.cached_outputs = False, None
        cause = made if isinstance(made, str) else "it made other widgets"
        raise RuntimeError(f"it did not run as before: {cause}. Each page will now wait for its own run")
    return outputs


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


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
