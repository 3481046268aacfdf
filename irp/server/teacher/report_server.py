"""Where kernels report: one line of JSON each way, on loopback. No browser has a part in it."""

import asyncio
import json
import re
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tornado.iostream import IOStream, StreamClosedError
from tornado.netutil import bind_sockets
from tornado.tcpserver import TCPServer

from irp.server.pool import PageKernel
from irp.server.teacher.tally import ExerciseKey, browser_id
from irp.widgets.kit.reports import LONGEST_FEEDBACK

MOST_BYTES = 4096
_EXERCISE_ID = re.compile(r"[A-Za-z0-9.-]{1,64}")
_OPTION_ID = re.compile(r"[0-9]{1,2}/[0-9]{1,3}/[0-9a-f]{12}")
_PATIENCE = 10  # seconds

Hear = Callable[[str, ExerciseKey, dict[Any, Any]], dict[str, Any]]  # as `Tally.hear`


class ReportServer(TCPServer):
    """Takes the kernels' reports of answers, checks them, and passes them on to the tally."""

    def __init__(self, hear: Hear, kernels: Mapping[str, PageKernel]) -> None:
        super().__init__()
        self._hear, self._kernels, self._secret = hear, kernels, secrets.token_hex(16)

    def open(self, folder: Path) -> None:
        """Listen, and leave word of it in the private `folder` of the kernels' connection files."""
        self.add_sockets(sockets := bind_sockets(0, "127.0.0.1"))
        (folder / "tally").write_text(f"{sockets[0].getsockname()[1]} {self._secret}")

    async def handle_stream(self, stream: IOStream, address: Any) -> None:
        deadline = asyncio.get_running_loop().call_later(_PATIENCE, stream.close)
        with suppress(StreamClosedError):
            line = await stream.read_until(b"\n", max_bytes=MOST_BYTES)
            await stream.write(json.dumps(self.reply(line)).encode() + b"\n")
        deadline.cancel()
        stream.close()

    def reply(self, line: bytes) -> dict[str, Any]:
        with suppress(ValueError, RecursionError):
            match json.loads(line):
                case {
                    "secret": str(secret),
                    "kernel": str(kernel_id),
                    "exercise": str(exercise),
                    **report,
                } if (
                    secrets.compare_digest(secret.encode(), self._secret.encode())
                    and _EXERCISE_ID.fullmatch(exercise)
                    and _is_report(report)
                ):
                    kernel = self._kernels.get(kernel_id)
                    # A notebook that checks an answer as it runs is no student.
                    if kernel is None or kernel.visitor is None or not kernel.sockets:
                        return {}
                    return self._hear(browser_id(kernel.visitor), (kernel.lesson.name, exercise), report)
        return {"refused": "malformed"}


def _is_report(report: dict[Any, Any]) -> bool:
    """Whether a report is a vote, or a try with its feedback. An empty one asks how the vote stands."""
    match report:
        case {"choice": str(choice), **rest}:
            return not rest and bool(_OPTION_ID.fullmatch(choice))
        case {"right": bool(), "mistake": str(feedback), **rest}:
            return not rest and len(feedback) <= LONGEST_FEEDBACK
    return not report
