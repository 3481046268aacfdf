"""A relay on loopback between a browser and one of the tests' own servers, to delay or spoil what passes."""

import asyncio
import re
import threading
from contextlib import closing, suppress
from urllib.parse import urlsplit


class Relay:
    drops_upgrade = False  # as a proxy that does not know WebSockets
    stalls_upgrade = False  # holds new websockets back for as long as it is set
    drops_subprotocol = False
    stalls_replies = False  # reads nothing from the server's websockets for as long as it is set
    cuts_after = None  # bytes of the next websocket traffic, either way, after which that connection breaks
    cuts_on = None  # bytes at which the next reply that holds them breaks off, with its connection

    def __init__(self, url, round_trip):
        self._target, self._delay = urlsplit(url), round_trip / 2
        assert self._target.hostname == "127.0.0.1"
        self._loop, self._writers = asyncio.new_event_loop(), set()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._server = self._run(asyncio.start_server(self._join, "127.0.0.1", 0))
        self.url = self._target._replace(
            netloc=f"127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        ).geturl()

    def cut(self):
        """Break every connection that is open."""
        self._loop.call_soon_threadsafe(lambda: [writer.transport.abort() for writer in list(self._writers)])

    def close(self):
        self._run(self._close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(30)

    async def _join(self, reader, writer):
        with suppress(OSError, asyncio.CancelledError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target.port)
            self._writers |= {writer, far_writer}
            upgraded = asyncio.Event()
            await asyncio.gather(
                self._carry(reader, far_writer, upgraded), self._carry(far_reader, writer, upgraded, True)
            )

    async def _carry(self, reader, writer, upgraded, is_reply=False):
        try:
            while data := await reader.read(2**20):
                while is_reply and upgraded.is_set() and self.stalls_replies:
                    await asyncio.sleep(0.1)
                if is_reply and self.cuts_on and self.cuts_on in data:
                    writer.write(data.partition(self.cuts_on)[0])
                    self.cuts_on = None
                    return
                if upgraded.is_set() and self.cuts_after is not None:
                    if len(data) > self.cuts_after:
                        writer.write(data[: self.cuts_after])
                        self.cuts_after = None
                        return
                    self.cuts_after -= len(data)
                if data.startswith(b"HTTP/1.1 101"):
                    upgraded.set()
                if data.startswith(b"GET ") and b"Upgrade: websocket\r\n" in data:
                    if self.drops_subprotocol:
                        data = re.sub(rb"Sec-WebSocket-Protocol: .*\r\n", b"", data)
                    while self.stalls_upgrade:
                        await asyncio.sleep(0.1)
                    if self.drops_upgrade:
                        data = data.replace(b"Upgrade: websocket\r\n", b"")
                self._loop.call_later(
                    self._delay, lambda data=data: writer.is_closing() or writer.write(data)
                )
        finally:
            self._writers.discard(writer)
            self._loop.call_later(self._delay, writer.close)

    async def _close(self):
        self._server.close()
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)
        await asyncio.sleep(self._delay + 0.01)


def relay(url, round_trip=0.0):
    """`with relay(url) as proxy:` reaches `url` at `proxy.url`, with `round_trip` seconds added."""
    return closing(Relay(url, round_trip))
