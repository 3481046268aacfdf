"""Each notebook's exercises, from a run that no student has touched. All words on the page come from here."""

import ast
import asyncio
import json
import logging
import secrets
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from irp.pages.lessons import Lesson
from irp.server.pool import NoRoomError, Pool

log = logging.getLogger(__name__)
_ASK = "__import__('importlib').import_module('irp.widgets.kit.quiz').survey()"
_PATIENCE = 60  # seconds


class ExerciseCatalogue:
    """The exercises of every lesson, read again when its notebook is edited."""

    def __init__(self, pool: Pool, manager: Any) -> None:
        self.exercises: dict[str, list[dict[str, Any]]] = {}  # by the lesson's name
        self.failed: set[str] = set()
        self._pool, self._manager, self._visitor = pool, manager, secrets.token_hex(16)
        self._versions: dict[str, float] = {}
        self._reading: asyncio.Task[None] | None = None

    def refresh(self, lessons: Iterable[Lesson]) -> "asyncio.Task[None]":
        """In the background, one at a time, run those of `lessons` that are unread or have been edited."""
        if self._reading is None or self._reading.done():
            self._reading = asyncio.create_task(self._read_all(list(lessons)))
        return self._reading

    def status(self, lesson: str) -> str:
        if lesson in self.failed:
            return "failed"
        return "read" if lesson in self.exercises else "reading"

    def retry(self) -> None:
        while self.failed:
            self._versions.pop(self.failed.pop(), None)

    async def _read_all(self, lessons: list[Lesson]) -> None:
        for lesson in lessons:
            version = 0.0
            with suppress(OSError):
                version = lesson.path.stat().st_mtime
            if self._versions.get(lesson.name) == version:
                continue
            try:
                self.exercises[lesson.name] = await self._read(lesson)
                self.failed.discard(lesson.name)
            except NoRoomError:
                continue  # Students come first, and the teacher's page soon asks again.
            except Exception as error:
                log.error("The exercises of %s could not be read: %r", lesson.name, error)
                self.failed.add(lesson.name)
            self._versions[lesson.name] = version

    async def _read(self, lesson: Lesson) -> list[dict[str, Any]]:
        if not (notebook := self._pool.notebooks.of(lesson)).code:
            return []
        kernel = self._pool.take(notebook, self._visitor)
        try:
            if not await asyncio.shield(kernel.ready):
                raise RuntimeError("its kernel ended")
            client = self._manager.get_kernel(kernel.kernel_id).client()
            client.start_channels(iopub=False, stdin=False, hb=False, control=False)
            try:
                reply = await client.execute(
                    "", silent=True, user_expressions={"found": _ASK}, reply=True, timeout=_PATIENCE
                )
            finally:
                client.stop_channels()
        finally:
            self._pool.end(kernel)
        found = reply["content"]["user_expressions"]["found"]
        if found["status"] != "ok":
            raise RuntimeError(found["evalue"])
        return json.loads(ast.literal_eval(found["data"]["text/plain"]))
