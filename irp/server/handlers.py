"""Every address that the server answers. There is none that lists, starts or reads anything else."""

import struct
from contextlib import suppress
from http.client import responses
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from nbformat import NotebookNode
from tornado.ioloop import PeriodicCallback
from tornado.web import HTTPError
from tornado.websocket import WebSocketClosedError

from irp.lessons import Lesson
from irp.server import assets, hub, pages
from irp.server.pool import NoRoomError, Pool, Seat

_RETRY_SECONDS = 10
_MOST_MESSAGE_PARTS = 1000
_EXPLANATIONS = {
    403: ("This class needs its link", "Open the link that your teacher gave you, or enter its token here."),
    404: ("There is no such page", "The start page lists every lesson."),
}


class Handler(JupyterHandler):
    """Turns away whoever may not come in, whatever they ask for."""

    async def prepare(self, **_: Any) -> None:
        await super().prepare()
        if self.current_user is None:
            self.turn_away()

    def turn_away(self) -> None:
        raise HTTPError(403)

    @property
    def pool(self) -> Pool:
        return self.settings["pool"]

    def own_seat(self, kernel_id: str) -> Seat:
        """The visitor's seat. Another's gets the same answer as one that does not exist."""
        seat = self.pool.seats.get(kernel_id)
        if seat is None or seat.visitor != self.current_user.username:
            raise HTTPError(404)
        return seat

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.finish({"message": responses.get(status_code, "Error")})


class PageHandler(Handler):
    _seat: Seat | None = None

    def turn_away(self) -> None:
        if not hub.is_present():
            raise HTTPError(403)
        if "own" in self.request.query_arguments:
            self.redirect(self.get_login_url())
        else:
            self.redirect(hub.on_own_server(self.request.path.removeprefix(self.base_url)))

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.set_header("Cache-Control", "no-store")  # A page holds a kernel that is good for one visit.
        self.set_header("Referrer-Policy", "same-origin")  # Its address may hold the token.

    async def get(self, name: str) -> None:
        lessons: list[Lesson] = self.settings["lessons"]
        wanted = name.removesuffix("/").removesuffix(".ipynb") or lessons[0].name
        by_number = {str(each.number): each for each in reversed(lessons) if each.number is not None}
        lesson = (by_number | {each.name: each for each in lessons}).get(wanted)
        if lesson is None:
            raise HTTPError(404)
        proper_name = pages.address(lesson).removeprefix("./")
        if quote(name) == proper_name:
            await self._show(lesson)
        else:
            query = f"?{self.request.query}" if self.request.query else ""
            self.redirect(self.base_url + proper_name + query)

    def on_connection_close(self) -> None:
        if self._seat:  # The visitor left while the page was on its way.
            self.pool.end(self._seat)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        fault = ("Something went wrong", "The terminal that runs the server says what.")
        self._notice(status_code, *_EXPLANATIONS.get(status_code, fault))

    async def _show(self, lesson: Lesson) -> None:
        if not pages.needs_kernel(notebook := pages.served_notebook(lesson)):
            self._write_prose(lesson, notebook, kernel_id="")
            self.finish(pages.render("outputs.html", outputs={}, failed=False, **self._site()))
            return
        try:
            seat = self._seat = self.pool.take(lesson, self.current_user.username)
        except NoRoomError as refusal:
            self.set_header("Retry-After", _RETRY_SECONDS)
            self._notice(503, "One moment, please", f"{refusal} This page tries again by itself.")
            return
        self._write_prose(lesson, seat.notebook, seat.kernel_id)
        self.flush()
        ran = await seat.ready
        self._seat = None
        outputs = pages.outputs(lesson, seat.notebook) if ran else {}
        self.finish(pages.render("outputs.html", outputs=outputs, failed=not ran, **self._site()))

    def _write_prose(self, lesson: Lesson, notebook: NotebookNode, kernel_id: str) -> None:
        lessons = self.settings["lessons"]
        config = {**self.settings["page_config"], "kernelId": kernel_id, "xsrf": self.xsrf_token.decode()}
        if not kernel_id:
            config["federated_extensions"] = []  # Without the widget manager, nothing asks for a kernel.
        blocks = pages.blocks(lesson, notebook, lessons)
        self.write(
            pages.render(
                "lesson.html", lesson=lesson, lessons=lessons, blocks=blocks, config=config, **self._site()
            )
        )

    def _notice(self, status: int, title: str, text: str) -> None:
        self.set_status(status)
        page = pages.render(
            "notice.html", status=status, title=title, text=text, retry=_RETRY_SECONDS, **self._site()
        )
        self.finish(page)

    def _site(self) -> dict[str, Any]:
        return self.settings["site"]


class AssetHandler(Handler):
    async def prepare(self, **_: Any) -> None:
        # The Hub would refuse fonts, which cannot send its XSRF token. These files are anyone's to download.
        if not hub.is_present():
            await super().prepare()

    def get(self, name: str) -> None:
        path = self.settings["assets"].files.get(name)
        if path is None:
            raise HTTPError(404)
        self.set_header("Content-Type", assets.content_type(path))
        self.set_header("Cache-Control", "private, max-age=31536000, immutable")
        self.set_header("Vary", "Accept-Encoding")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.finish(assets.compressed(path))
        else:
            self.finish(path.read_bytes())

    def compute_etag(self) -> None:
        """None: the address changes whenever the file does."""


class StatusHandler(Handler):
    """Counts only, for a teacher who wonders whether the pool is warm or the cap near."""

    def get(self) -> None:
        warm = self.pool.warm
        self.set_header("Cache-Control", "no-store")
        self.finish(
            {
                "in_use": len(self.pool.seats) - len(warm),
                "warm": sum(seat.ready.done() for seat in warm),
                "warm_target": self.pool.warm_target,
                "cap": self.settings["options"].cap,
            }
        )


class KernelHandler(Handler):
    """Tells a page that its kernel is there. Asking is also the page's sign of life."""

    def get(self, kernel_id: str) -> None:
        seat = self.own_seat(kernel_id)
        seat.touch()
        self.set_header("Cache-Control", "no-store")
        self.finish({"id": kernel_id, "name": "python3", "connections": len(seat.sockets)})


class GoodbyeHandler(Handler):
    def post(self, kernel_id: str) -> None:
        self.pool.end(self.own_seat(kernel_id))
        self.set_status(204)


class ChannelsHandler(KernelWebsocketHandler, Handler):
    """Jupyter's websocket, for the kernel's own visitor alone.

    Not Voila's, which reads every binary reply as the v1 subprotocol, and loops without end on one that is
    not. It does so to hide the code of running cells; here they have all run before a page may connect.
    """

    async def pre_get(self) -> None:
        self._seat = self.own_seat(self.kernel_id)
        if not await self._seat.ready:
            raise HTTPError(404)
        self._pings = PeriodicCallback(self._ping, 1000 * self.settings["options"].patience / 6)
        await super().pre_get()

    async def open(self, kernel_id: str) -> None:
        self.set_nodelay(True)  # Nagle's algorithm would hold each reply back by some 40 ms.
        self._seat.sockets.add(self)
        self._seat.has_connected = True
        self._pings.start()
        await super().open(kernel_id)

    def on_message(self, message: str | bytes) -> None:
        # A binary message opens with its number of parts, and Jupyter would loop that often, whatever it is.
        if isinstance(message, bytes):
            parts = struct.unpack_from("<Q" if self.selected_subprotocol else ">I", message.ljust(8))[0]
            if parts > _MOST_MESSAGE_PARTS:
                self.close()
                return
        super().on_message(message)

    def _ping(self) -> None:
        with suppress(WebSocketClosedError):
            self.ping()

    def on_pong(self, data: bytes) -> None:
        # A browser answers pings even in a background tab, where it holds back the page's timers.
        self._seat.touch()

    def on_close(self) -> None:
        self._pings.stop()
        self._seat.sockets.discard(self)
        super().on_close()


_KERNEL_ID = r"([\w-]+)"
ROUTES = [
    (rf"/api/kernels/{_KERNEL_ID}", KernelHandler),
    (rf"/api/kernels/{_KERNEL_ID}/channels", ChannelsHandler),
    (rf"/voila/api/shutdown/{_KERNEL_ID}", GoodbyeHandler),
    (r"/api/status", StatusHandler),
    (r"/static/\w+/(.+)", AssetHandler),
    (r"/(.*)", PageHandler),
]
