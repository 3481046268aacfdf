"""Who has which kernel: the warm pool, the cap, and the end of kernels whose page has gone."""

import asyncio
import logging
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from nbconvert.filters.ansi import strip_ansi
from tornado.websocket import WebSocketHandler

from irp.pages import rendering
from irp.pages.lessons import Lesson
from irp.server import launching
from irp.server.files import LinkedFiles
from irp.server.notebooks import NotebookCache, RunOutputs, ServedNotebook
from irp.server.options import KERNELS_PER_VISITOR, Options

log = logging.getLogger(__name__)
_FOR_THE_CACHE = ""  # the visitor of a kernel whose run is only for its outputs
_WIDGET_MODULES = ("@jupyter-widgets/", "anywidget")


class NoRoomError(Exception):
    """No kernel can be had. The message is written for the visitor."""


@dataclass(eq=False)
class PageKernel:
    """A kernel that runs one lesson, for one page. It is warm until it has a visitor."""

    notebook: ServedNotebook
    outputs: RunOutputs | None  # known from the start where an earlier run was cached
    query: str = ""  # of its page's address
    kernel_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    visitor: str | None = None
    last_seen: float = 0.0
    sockets: set[WebSocketHandler] = field(default_factory=set)
    has_connected: bool = False
    ready: "asyncio.Task[bool]" = field(init=False)  # whether the lesson ran, once it has

    @property
    def lesson(self) -> Lesson:
        return self.notebook.lesson

    def touch(self) -> None:
        self.last_seen = time.monotonic()

    @property
    def is_disconnected(self) -> bool:
        return self.has_connected and not self.sockets


class Pool:
    """The kernels of one server. `manager` is Voila's kernel manager, whose class is made at run time."""

    def __init__(
        self, manager: Any, options: Options, lessons: list[Lesson], warm: Lesson | None, files: LinkedFiles
    ) -> None:
        self._manager, self._options, self._warm_lesson = manager, options, warm
        self._lessons, self._files = lessons, files
        self.notebooks = NotebookCache()
        self.kernels: dict[str, PageKernel] = {}
        self._endings: set[asyncio.Task[None]] = set()
        # When a class arrives at once, each in turn gets a page soon, rather than all of them late.
        self._starts = asyncio.Semaphore(launching.cores() + 1)

    @property
    def warm(self) -> list[PageKernel]:
        return [kernel for kernel in self.kernels.values() if kernel.visitor is None]

    @property
    def warm_target(self) -> int:
        """How many kernels to keep warm: one for each student to come, so that no arrival needs a refill."""
        in_use = [kernel for kernel in self.kernels.values() if kernel.visitor is not None]
        # The start page is on the way to a lesson, but two kernels for everyone there would raise the peak.
        on_start_page = sum(kernel.lesson.number == 0 for kernel in in_use)
        arrived = len(in_use) - on_start_page // 2
        wanted = 0
        if self._runnable(self._warm_lesson):
            wanted = max(self._options.students - arrived, 1)
        return min(wanted, self._options.cap - len(in_use))

    def take(self, notebook: ServedNotebook, visitor: str, query: str = "") -> PageKernel:
        """Give `visitor` a kernel for `notebook`: a warm one if there is one, else one that now starts."""
        own = [kernel for kernel in self.kernels.values() if kernel.visitor == visitor]
        if len(own) >= KERNELS_PER_VISITOR:
            self._end_one(
                [kernel for kernel in own if not kernel.sockets],
                "You have many lessons open. Close some of their tabs to make room for this one.",
            )
        if notebook.same_for_all:
            query = ""  # Its pages share one run's outputs, so no run may depend on an address.
        kernel = next(
            (kernel for kernel in self.warm if kernel.notebook is notebook and kernel.query == query), None
        )
        if kernel is None:
            if len(self.kernels) >= self._options.cap:
                self._end_one(
                    self.warm + [kernel for kernel in self.kernels.values() if kernel.is_disconnected],
                    "Every place on this server is taken. One comes free when somebody closes a lesson.",
                )
            kernel = self._add(notebook, query)
        kernel.visitor = visitor
        kernel.touch()  # However long it waited in the pool, its page gets the full time to connect.
        return kernel

    def end(self, kernel: PageKernel) -> None:
        """Free the kernel at once; its process ends in the background."""
        if self.kernels.pop(kernel.kernel_id, None):
            for socket in list(kernel.sockets):
                socket.close()
            ending = asyncio.create_task(self._shut_down(kernel))
            self._endings.add(ending)
            ending.add_done_callback(self._endings.discard)

    async def tend(self) -> None:
        """For ever: end the kernels that died or lost their page, and keep the pool at its size."""
        while True:
            for kernel in list(self.kernels.values()):
                if kernel.ready.done() and not await self._is_wanted(kernel):
                    self.end(kernel)
            for kernel in self.warm[self.warm_target :]:
                self.end(kernel)
            is_quiet = all(kernel.ready.done() for kernel in self.kernels.values())
            if is_quiet and (prepared := self._prepare_one()):
                await asyncio.wait([prepared.ready], timeout=5)
            else:
                await asyncio.sleep(0.5)

    async def close(self) -> None:
        for kernel in list(self.kernels.values()):
            self.end(kernel)
        await asyncio.gather(*self._endings)

    def _prepare_one(self) -> PageKernel | None:
        """For a class, first fill the cache of outputs, so that no page waits. Then fill the pool."""
        if self._options.students > 1 and len(self.kernels) < self._options.cap:
            for notebook in map(self._runnable, self._lessons):
                if notebook and notebook.same_for_all and not notebook.cached_outputs:
                    kernel = self._add(notebook)
                    kernel.visitor = _FOR_THE_CACHE
                    return kernel
        if len(self.warm) < self.warm_target and (notebook := self._runnable(self._warm_lesson)):
            return self._add(notebook)
        return None

    def _runnable(self, lesson: Lesson | None) -> ServedNotebook | None:
        """The lesson's notebook, if it may run with no visitor. One that has failed must first be edited."""
        with suppress(OSError, ValueError):  # The first visit to it will name the cause.
            if lesson and (notebook := self.notebooks.of(lesson)).code and not notebook.failed:
                return notebook
        return None

    async def _is_wanted(self, kernel: PageKernel) -> bool:
        if kernel.visitor is None:
            is_wanted = kernel.notebook is self._runnable(kernel.lesson)
        else:
            is_wanted = time.monotonic() - kernel.last_seen <= self._options.patience
        return is_wanted and await self._is_alive(kernel)

    async def _is_alive(self, kernel: PageKernel) -> bool:
        return (
            kernel.kernel_id in self._manager and await self._manager.get_kernel(kernel.kernel_id).is_alive()
        )

    def _end_one(self, candidates: list[PageKernel], refusal: str) -> None:
        if not candidates:
            raise NoRoomError(refusal)
        self.end(min(candidates, key=lambda kernel: kernel.last_seen))

    def _add(self, notebook: ServedNotebook, query: str = "") -> PageKernel:
        kernel = PageKernel(notebook, notebook.cached_outputs, query)
        self.kernels[kernel.kernel_id] = kernel
        kernel.ready = asyncio.create_task(self._start(kernel))
        return kernel

    async def _start(self, kernel: PageKernel) -> bool:
        notebook, outputs = kernel.notebook, None
        try:
            async with self._starts:
                outputs = await self._run_while_wanted(kernel)
        except Exception as error:
            log.error("%s failed: %s", kernel.lesson.path.name, str(error) or repr(error))
            notebook.failed = True
        if outputs:
            notebook.failed = bool(outputs.errors)
            if outputs is not notebook.cached_outputs:
                self._take_in(notebook, outputs)
        kernel.outputs = outputs
        kernel.touch()
        if not outputs or kernel.visitor == _FOR_THE_CACHE or (outputs.errors and not outputs.widgets):
            self.end(kernel)
        return kernel.kernel_id in self.kernels

    async def _run_while_wanted(self, kernel: PageKernel) -> RunOutputs | None:
        """Start the kernel and run its notebook; None if its page leaves first."""
        kernel_id, notebook = kernel.kernel_id, kernel.notebook
        if kernel_id not in self.kernels:
            return None
        variables = {
            "SCRIPT_NAME": self._options.base_url + rendering.address(kernel.lesson).removeprefix("./"),
            "PATH_INFO": "",
            "QUERY_STRING": kernel.query,
        }
        launched = asyncio.Event()
        if cached := kernel.outputs or notebook.cached_outputs:
            work = launching.rerun(self._manager, kernel_id, notebook, variables, cached, launched)
        else:
            work = launching.run(self._manager, kernel_id, notebook, variables, launched)
        running = asyncio.create_task(work)
        # A launch cannot be cancelled half way without losing track of the process.
        while not running.done() and (kernel_id in self.kernels or not launched.is_set()):
            await asyncio.wait([running], timeout=0.1)
        if running.cancel():
            await asyncio.gather(running, return_exceptions=True)
            return None
        return running.result()

    def _take_in(self, notebook: ServedNotebook, outputs: RunOutputs) -> None:
        """Tell the teacher of a full run's faults, and keep its outputs if every run would give them."""
        name = notebook.lesson.path.name
        for error in outputs.errors:
            log.error("A cell of %s failed:\n%s", name, strip_ansi(error))
        modules = {str(state.get("_model_module", "anywidget")) for state in outputs.states.values()}
        for module in sorted(module for module in modules if not module.startswith(_WIDGET_MODULES)):
            log.error("%s uses the widgets of %s, which only plain voila can show", name, module)
        self._files.note([list(outputs.by_cell.values()), outputs.states])
        for address in outputs.addresses:
            self._files.allow(address)
        if notebook.same_for_all and outputs.can_rerun:
            notebook.cached_outputs = notebook.cached_outputs or outputs
        elif not outputs.errors:
            notebook.same_for_all = False

    async def _shut_down(self, kernel: PageKernel) -> None:
        await kernel.ready
        if kernel.kernel_id in self._manager:
            with suppress(ProcessLookupError):
                await self._manager.shutdown_kernel(kernel.kernel_id, now=True)
