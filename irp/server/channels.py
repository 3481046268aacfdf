"""A page's websocket to its kernel. Whatever becomes of one, it costs the server a bounded amount."""

import asyncio
import json
import struct
from contextlib import suppress
from typing import Any

from jupyter_server.services.kernels.connection.base import deserialize_msg_from_ws_v1
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler
from tornado.ioloop import PeriodicCallback
from tornado.web import HTTPError
from tornado.websocket import WebSocketClosedError

from irp.server.handlers import Handler

_MOST_MESSAGE_PARTS = 1000
# What may wait for a reader, besides its largest message. A page that is cut off connects again by itself.
_MOST_UNSENT_BYTES = 16 * 2**20


class ChannelsHandler(KernelWebsocketHandler, Handler):
    """Jupyter's websocket, for the kernel's own visitor alone.

    Not Voila's, which reads every binary reply as the v1 subprotocol, and loops without end on one that is
    not. It does so to hide the code of running cells; here they have all run before a page may connect.
    """

    _pings: PeriodicCallback | None = None
    _gone = False
    _unsent = _largest = 0

    @property
    def _is_closed(self) -> bool:
        return self.ws_connection is None

    async def pre_get(self) -> None:
        self._kernel = self.own_kernel(self.kernel_id)
        if not await asyncio.shield(self._kernel.ready) or self._gone:
            raise HTTPError(404)
        self.own_kernel(self.kernel_id)  # It may have ended meanwhile.
        await super().pre_get()

    async def open(self, kernel_id: str) -> None:
        if self._gone or kernel_id not in self.pool.kernels:
            self.close()
            return
        self.set_nodelay(True)  # Nagle's algorithm would hold each reply back by some 40 ms.
        self._kernel.sockets.add(self)
        self._kernel.has_connected = True
        self._pings = PeriodicCallback(self._ping, 1000 * self.settings["options"].patience / 6)
        self._pings.start()
        await super().open(kernel_id)

    def on_message(self, message: str | bytes) -> None:
        if self._is_closed:  # What was on its way still arrives.
            return
        self.settings["activity"].note()
        # A binary message opens with its number of parts, and Jupyter would loop that often, whatever it is.
        if isinstance(message, bytes):
            layout = "<Q" if self.selected_subprotocol else ">I"
            (parts,) = struct.unpack_from(layout, message.ljust(8))
            if parts > _MOST_MESSAGE_PARTS:
                self.close()
                return
        try:
            super().on_message(message)
        except (ValueError, LookupError, TypeError, AttributeError, AssertionError, struct.error):
            self.close()

    def write_message(self, message: Any, binary: bool = False) -> "asyncio.Future[None]":
        if self._is_closed:
            return _nothing_to_wait_for()
        self._note_pictures(message)
        size = len(message)
        self._unsent += size
        self._largest = max(self._largest, size)

        def count_off(sending: "asyncio.Future[None]") -> None:
            self._unsent -= size
            self._largest = min(self._largest, self._unsent)
            if not sending.cancelled():
                sending.exception()  # Marks it as seen: a page that has gone is no fault of ours.

        if self._unsent - self._largest > _MOST_UNSENT_BYTES:
            self.close()
        try:
            sending = super().write_message(message, binary)
        except WebSocketClosedError:
            sending = _nothing_to_wait_for()
        sending.add_done_callback(count_off)
        return sending

    def close(self, code: int | None = None, reason: str | None = None) -> None:
        if self._unsent and self.ws_connection and self.ws_connection.stream:
            self.ws_connection.stream.close()  # A goodbye would wait behind all that is unsent.
        else:
            super().close(code, reason)

    def _note_pictures(self, message: str | bytes) -> None:
        """Let pages fetch any picture that a widget comes to show. The echo of typed text does not count."""
        if isinstance(message, str):
            content = json.loads(message)["content"] if "src=" in message else {}
        elif self.selected_subprotocol and b"src=" in message:
            content = json.loads(deserialize_msg_from_ws_v1(message)[1][3])
        else:
            return
        data = content.get("data", {})
        if data.get("method") not in ("echo_update", "update_states", "custom"):
            self.settings["files"].note(data, only_pictures=True)

    def _ping(self) -> None:
        with suppress(WebSocketClosedError):
            self.ping()

    def on_pong(self, data: bytes) -> None:
        # A browser answers pings even in a background tab, where it holds back the page's timers.
        self._kernel.touch()

    def on_close(self) -> None:
        self._gone = True
        if self._pings:
            self._pings.stop()
            self._kernel.sockets.discard(self)
        if getattr(self, "connection", None) and self._pings:
            super().on_close()


def _nothing_to_wait_for() -> "asyncio.Future[None]":
    done: asyncio.Future[None] = asyncio.Future()
    done.set_result(None)
    return done
