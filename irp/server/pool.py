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
from irp.server import kernels
from irp.server.editions import Edition, Editions, Shown
from irp.server.files import Files
from irp.server.options import KERNELS_PER_VISITOR, Options

log = logging.getLogger(__name__)
_REHEARSAL = ""  # the visitor of a seat whose run is only for its outputs
_WIDGET_MODULES = ("@jupyter-widgets/", "anywidget")


class NoRoomError(Exception):
    """No kernel can be had. The message is written for the visitor."""


@dataclass(eq=False)
class Seat:
    """A kernel that runs one lesson, for one page. It is warm until it has a visitor."""

    edition: Edition
    shown: Shown | None  # known from the start where an earlier run was kept
    query: str = ""  # of its page's address
    kernel_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    visitor: str | None = None
    last_seen: float = 0.0
    sockets: set[WebSocketHandler] = field(default_factory=set)
    has_connected: bool = False
    ready: "asyncio.Task[bool]" = field(init=False)  # whether the lesson ran, once it has

    @property
    def lesson(self) -> Lesson:
        return self.edition.lesson

    def touch(self) -> None:
        self.last_seen = time.monotonic()

    @property
    def is_disconnected(self) -> bool:
        return self.has_connected and not self.sockets


class Pool:
    """The seats of one server. `manager` is Voila's kernel manager, whose class is made at run time."""

    def __init__(
        self, manager: Any, options: Options, lessons: list[Lesson], warm: Lesson | None, files: Files
    ) -> None:
        self._manager, self._options, self._warm_lesson = manager, options, warm
        self._lessons, self._files = lessons, files
        self.editions = Editions()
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
        in_use = [seat for seat in self.seats.values() if seat.visitor is not None]
        # The start page is on the way to a lesson, but two kernels for everyone there would raise the peak.
        arrived = len(in_use) - sum(seat.lesson.number == 0 for seat in in_use) // 2
        wanted = max(self._options.students - arrived, 1) if self._runnable(self._warm_lesson) else 0
        return min(wanted, self._options.cap - len(in_use))

    def take(self, edition: Edition, visitor: str, query: str = "") -> Seat:
        """Give `visitor` a kernel for `edition`: a warm one if there is one, else one that now starts."""
        own = [seat for seat in self.seats.values() if seat.visitor == visitor]
        if len(own) >= KERNELS_PER_VISITOR:
            self._end_one(
                [seat for seat in own if not seat.sockets],
                "You have many lessons open. Close some of their tabs to make room for this one.",
            )
        if edition.steady:
            query = ""  # Its pages share one run's outputs, so no run may depend on an address.
        seat = next((seat for seat in self.warm if seat.edition is edition and seat.query == query), None)
        if seat is None:
            if len(self.seats) >= self._options.cap:
                self._end_one(
                    self.warm + [seat for seat in self.seats.values() if seat.is_disconnected],
                    "Every place on this server is taken. One comes free when somebody closes a lesson.",
                )
            seat = self._add(edition, query)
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
            is_quiet = all(seat.ready.done() for seat in self.seats.values())
            if is_quiet and (prepared := self._prepare_one()):
                await asyncio.wait([prepared.ready], timeout=5)
            else:
                await asyncio.sleep(0.5)

    async def close(self) -> None:
        for seat in list(self.seats.values()):
            self.end(seat)
        await asyncio.gather(*self._endings)

    def _prepare_one(self) -> Seat | None:
        """For a class, run each steady notebook once, so that no page waits. Then fill the pool."""
        if self._options.students > 1 and len(self.seats) < self._options.cap:
            for edition in map(self._runnable, self._lessons):
                if edition and edition.steady and not edition.kept:
                    seat = self._add(edition)
                    seat.visitor = _REHEARSAL
                    return seat
        if len(self.warm) < self.warm_target and (edition := self._runnable(self._warm_lesson)):
            return self._add(edition)
        return None

    def _runnable(self, lesson: Lesson | None) -> Edition | None:
        """A notebook that has just failed is run again only for a visitor, or when its file has changed."""
        with suppress(OSError, ValueError):  # The first visit to it will name the cause.
            if lesson and (edition := self.editions.of(lesson)).code and not edition.failed:
                return edition
        return None

    async def _is_wanted(self, seat: Seat) -> bool:
        if seat.visitor is None:
            is_wanted = seat.edition is self._runnable(seat.lesson)
        else:
            is_wanted = time.monotonic() - seat.last_seen <= self._options.patience
        return is_wanted and await self._is_alive(seat)

    async def _is_alive(self, seat: Seat) -> bool:
        return seat.kernel_id in self._manager and await self._manager.get_kernel(seat.kernel_id).is_alive()

    def _end_one(self, candidates: list[Seat], refusal: str) -> None:
        if not candidates:
            raise NoRoomError(refusal)
        self.end(min(candidates, key=lambda seat: seat.last_seen))

    def _add(self, edition: Edition, query: str = "") -> Seat:
        seat = Seat(edition, edition.kept, query)
        self.seats[seat.kernel_id] = seat
        seat.ready = asyncio.create_task(self._start(seat))
        return seat

    async def _start(self, seat: Seat) -> bool:
        edition, shown = seat.edition, None
        try:
            async with self._starts:
                shown = await self._run_while_seated(seat)
        except Exception as error:
            log.error("%s failed: %s", seat.lesson.path.name, str(error) or repr(error))
            edition.failed = True
        if shown:
            edition.failed = bool(shown.errors)
            if shown is not edition.kept:
                self._take_in(edition, shown)
        seat.shown = shown
        seat.touch()
        if not shown or seat.visitor == _REHEARSAL or (shown.errors and not shown.widgets):
            self.end(seat)
        return seat.kernel_id in self.seats

    async def _run_while_seated(self, seat: Seat) -> Shown | None:
        if seat.kernel_id not in self.seats:
            return None
        kept, launched = seat.shown or seat.edition.kept, asyncio.Event()
        variables = {
            "SCRIPT_NAME": self._options.base_url + rendering.address(seat.lesson).removeprefix("./"),
            "PATH_INFO": "",
            "QUERY_STRING": seat.query,
        }
        running = asyncio.create_task(
            kernels.repeat(self._manager, seat.kernel_id, seat.edition, variables, kept, launched)
            if kept
            else kernels.run(self._manager, seat.kernel_id, seat.edition, variables, launched)
        )
        # A launch cannot be cancelled half way without losing track of the process.
        while not running.done() and (seat.kernel_id in self.seats or not launched.is_set()):
            await asyncio.wait([running], timeout=0.1)
        if running.cancel():
            await asyncio.gather(running, return_exceptions=True)
            return None
        return running.result()

    def _take_in(self, edition: Edition, shown: Shown) -> None:
        """Tell the teacher of a full run's faults, and keep its outputs if every run would give them."""
        name = edition.lesson.path.name
        for error in shown.errors:
            log.error("A cell of %s failed:\n%s", name, strip_ansi(error))
        modules = {str(state.get("_model_module", "anywidget")) for state in shown.states.values()}
        for module in sorted(module for module in modules if not module.startswith(_WIDGET_MODULES)):
            log.error("%s uses the widgets of %s, which only plain voila can show", name, module)
        self._files.note([list(shown.outputs.values()), shown.states])
        for address in shown.addresses:
            self._files.allow(address)
        if edition.steady and shown.can_repeat:
            edition.kept = edition.kept or shown
        elif not shown.errors:
            edition.steady = False

    async def _shut_down(self, seat: Seat) -> None:
        await seat.ready
        if seat.kernel_id in self._manager:
            with suppress(ProcessLookupError):
                await self._manager.shutdown_kernel(seat.kernel_id, now=True)
