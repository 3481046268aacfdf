"""Who has which kernel: the warm pool, the cap, and the end of kernels whose page has gone."""

import asyncio
import logging
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from nbformat import NotebookNode
from tornado.websocket import WebSocketHandler

from irp.lessons import Lesson
from irp.server import kernels, pages
from irp.server.options import KERNELS_PER_VISITOR, Options

log = logging.getLogger(__name__)


class NoRoomError(Exception):
    """No kernel can be had. The message is written for the visitor."""


@dataclass(eq=False)
class Seat:
    """A kernel that runs one lesson, for one page. It is warm until it has a visitor."""

    lesson: Lesson
    notebook: NotebookNode
    kernel_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    visitor: str | None = None
    last_seen: float = 0.0
    sockets: set[WebSocketHandler] = field(default_factory=set)
    has_connected: bool = False
    ready: "asyncio.Task[bool]" = field(init=False)  # whether the lesson ran, once it has

    def touch(self) -> None:
        self.last_seen = time.monotonic()

    @property
    def is_disconnected(self) -> bool:
        return self.has_connected and not self.sockets


class Pool:
    """The seats of one server. `manager` is Voila's kernel manager, whose class is made at run time."""

    def __init__(self, manager: Any, options: Options, warm: Lesson | None) -> None:
        self._manager, self._options, self._warm_lesson = manager, options, warm
        self.seats: dict[str, Seat] = {}
        self._endings: set[asyncio.Task[None]] = set()
        # When a class arrives at once, each in turn gets a page soon, rather than all of them late.
        self._starts = asyncio.Semaphore(kernels.cores() + 1)

    @property
    def warm(self) -> list[Seat]:
        return [seat for seat in self.seats.values() if seat.visitor is None]

    @property
    def warm_target(self) -> int:
        """One for each student still to come, so that arrivals do not set off a wave of refills."""
        in_use = len(self.seats) - len(self.warm)
        wanted = max(self._options.students - in_use, 1) if self._warm_lesson else 0
        return min(wanted, self._options.cap - in_use)

    def take(self, lesson: Lesson, visitor: str) -> Seat:
        """Give `visitor` a kernel for `lesson`: a warm one if there is one, else one that now starts."""
        own = [seat for seat in self.seats.values() if seat.visitor == visitor]
        if len(own) >= KERNELS_PER_VISITOR:
            self._end_one(
                [seat for seat in own if not seat.sockets],
                "You have many lessons open. Close some of their tabs to make room for this one.",
            )
        seat = next((seat for seat in self.warm if seat.lesson.path == lesson.path), None)
        if seat is None:
            if len(self.seats) >= self._options.cap:
                self._end_one(
                    self.warm + [seat for seat in self.seats.values() if seat.is_disconnected],
                    "Every place on this server is taken. One comes free when somebody closes a lesson.",
                )
            seat = self._add(lesson)
        seat.visitor = visitor
        seat.touch()  # However long it waited in the pool, its page gets the full time to connect.
        return seat

    def end(self, seat: Seat) -> None:
        """Free the seat at once; its process ends in the background."""
        if self.seats.pop(seat.kernel_id, None):
            for socket in list(seat.sockets):
                socket.close()
            ending = asyncio.create_task(self._shut_down(seat))
            self._endings.add(ending)
            ending.add_done_callback(self._endings.discard)

    async def tend(self) -> None:
        """For ever: end the kernels that died or lost their page, and keep the pool at its size."""
        while True:
            for seat in list(self.seats.values()):
                if seat.ready.done() and not await self._is_wanted(seat):
                    self.end(seat)
            for seat in self.warm[self.warm_target :]:
                self.end(seat)
            starting = any(not seat.ready.done() for seat in self.seats.values())
            if self._warm_lesson and len(self.warm) < self.warm_target and not starting:
                await self._warm_one(self._warm_lesson)
            else:
                await asyncio.sleep(0.5)

    async def close(self) -> None:
        for seat in list(self.seats.values()):
            self.end(seat)
        await asyncio.gather(*self._endings)

    async def _warm_one(self, lesson: Lesson) -> None:
        try:
            ready = self._add(lesson).ready
        except (OSError, ValueError) as error:
            log.error("No kernels are kept warm from now on: %s", error)
            self._warm_lesson = None
            return
        await asyncio.wait([ready], timeout=5)
        if ready.done() and not ready.result():
            await asyncio.sleep(5)  # Whatever stopped this kernel would stop the next one too.

    async def _is_wanted(self, seat: Seat) -> bool:
        if seat.visitor is not None and time.monotonic() - seat.last_seen > self._options.patience:
            return False
        return seat.ready.result() and await self._is_alive(seat)

    async def _is_alive(self, seat: Seat) -> bool:
        return seat.kernel_id in self._manager and await self._manager.get_kernel(seat.kernel_id).is_alive()

    def _end_one(self, candidates: list[Seat], refusal: str) -> None:
        if not candidates:
            raise NoRoomError(refusal)
        self.end(min(candidates, key=lambda seat: seat.last_seen))

    def _add(self, lesson: Lesson) -> Seat:
        seat = Seat(lesson, pages.served_notebook(lesson))
        self.seats[seat.kernel_id] = seat
        seat.ready = asyncio.create_task(self._start(seat))
        return seat

    async def _start(self, seat: Seat) -> bool:
        async with self._starts:
            try:
                if seat.kernel_id in self.seats:
                    await self._manager.start_kernel(kernel_id=seat.kernel_id, path="")
                if seat.kernel_id in self.seats:
                    await self._run_while_seated(seat)
            except Exception as error:
                log.error("The kernel for %s failed: %r", seat.lesson.name, error)
                return False
        seat.touch()
        return seat.kernel_id in self.seats

    async def _run_while_seated(self, seat: Seat) -> None:
        running = asyncio.create_task(
            kernels.run_cells(self._manager.get_kernel(seat.kernel_id), seat.notebook)
        )
        while not running.done() and seat.kernel_id in self.seats:
            await asyncio.wait([running], timeout=0.1)
        if running.cancel():
            await asyncio.gather(running, return_exceptions=True)
        else:
            running.result()

    async def _shut_down(self, seat: Seat) -> None:
        await seat.ready  # A launch cannot be cancelled half way without losing track of the process.
        if seat.kernel_id in self._manager:
            with suppress(ProcessLookupError):
                await self._manager.shutdown_kernel(seat.kernel_id, now=True)
