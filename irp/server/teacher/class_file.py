"""The SQLite file in which a class outlives its server. Trouble with it is a warning, never an error."""

import json
import logging
import re
import secrets
import sqlite3
from collections import Counter
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_data_dir

from irp.server.teacher.tally import STAGES, Counts, ExerciseKey, Tally

log = logging.getLogger(__name__)
FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"irpc")  # tells our file from any other database
_SCHEMA = [
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE class (teacher_key TEXT, began TEXT, vote_lesson TEXT, vote_exercise TEXT, stage TEXT)",
    "CREATE TABLE counts (lesson TEXT, exercise TEXT, counts TEXT, PRIMARY KEY (lesson, exercise))",
]


def usual_path(port: int) -> Path:
    """A class knows its server by the port, as its links do."""
    return Path(jupyter_data_dir(), "irp", f"class-{port}.sqlite")


class _UnusableError(Exception):
    """The message says why, as the end of a sentence about the file."""


class ClassFile:
    """The `tally` and the `teacher_key` from `path`, or new ones. `trouble` says why they are not saved."""

    def __init__(self, path: Path) -> None:
        self.path, self.trouble = path, ""
        self.tally, self.teacher_key = Tally(), secrets.token_hex(16)
        self._saved_class: tuple[str | None, ...] | None = None  # None while the file has no tables
        self._database: sqlite3.Connection | None = None
        try:
            self._open()
        except (_UnusableError, OSError, sqlite3.Error, UnicodeError) as error:
            self.close()
            self._warn(
                f"{path} is left as it is, because {_cause(error)}. The lesson goes on, but this class "
                "will be lost when the server stops. To keep it, start again with another --class-file."
            )
        self.save()

    @property
    def is_open(self) -> bool:
        return self._database is not None

    def save(self) -> None:
        """Write what has changed, all or nothing. What fails is written with the next save."""
        row = self._class_row()
        if self._database is None or (row == self._saved_class and not self.tally.unsaved):
            return
        try:
            with self._database:
                self._write(self._database, row)
        except sqlite3.Error as error:
            self._warn(
                f"The class cannot be saved in {self.path}: {error}. The lesson goes on, "
                "but the newest changes will be lost if the server stops."
            )
            return
        self._saved_class = row
        self.tally.unsaved.clear()
        if self.trouble:
            log.warning("The class is saved in %s again.", self.path)
            self.trouble = ""

    def close(self) -> None:
        if self._database is not None:
            self._database.close()
            self._database = None

    def _open(self) -> None:
        if not self.path.exists():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.path.touch(mode=0o600)
        if not self.path.is_file():
            raise _UnusableError("it is not a file")
        database = self._database = sqlite3.connect(self.path, timeout=0, isolation_level=None)
        database.execute("PRAGMA locking_mode = EXCLUSIVE")  # The lock lasts as long as this process.
        database.execute("PRAGMA schema_version")  # Any read undoes a write that was cut short.
        if self.path.stat().st_size:
            database.execute("BEGIN EXCLUSIVE")
            self._read(database)
            database.rollback()
        # What is erased must not linger, in free pages or in the journal.
        database.execute("PRAGMA secure_delete = ON")
        database.execute("PRAGMA journal_mode = TRUNCATE")
        with suppress(OSError):  # A copy may have lost its permissions.
            self.path.chmod(self.path.stat().st_mode & 0o600)

    def _read(self, database: sqlite3.Connection) -> None:
        def pragma(name: str) -> Any:
            return database.execute(f"PRAGMA {name}").fetchone()[0]

        if pragma("application_id") != _APPLICATION_ID:
            raise _UnusableError("it is not a class's file")
        if (found := pragma("user_version")) > FORMAT:
            raise _UnusableError(f"it has format {found}, from a later irp, and this one reads {FORMAT}")
        if pragma("quick_check") != "ok":
            raise _UnusableError("it is damaged")
        tally = Tally()
        try:
            (row,) = database.execute("SELECT * FROM class").fetchall()
            teacher_key, began, lesson, exercise, stage = row
            if not re.fullmatch("[0-9a-f]{32}", teacher_key) or stage not in STAGES:
                raise ValueError(row)
            tally.began, tally.stage = date.fromisoformat(began), stage
            if lesson is not None:
                tally.vote = lesson, exercise
            for lesson, exercise, text in database.execute("SELECT * FROM counts").fetchall():
                tally.exercises[lesson, exercise] = _counts_from(json.loads(text))
        except (ValueError, TypeError, LookupError, AttributeError):
            raise _UnusableError("it is damaged") from None
        self.tally, self.teacher_key, self._saved_class = tally, teacher_key, row

    def _class_row(self) -> tuple[str | None, ...]:
        lesson, exercise = self.tally.vote or (None, None)
        return self.teacher_key, self.tally.began.isoformat(), lesson, exercise, self.tally.stage

    def _write(self, database: sqlite3.Connection, row: tuple[str | None, ...]) -> None:
        database.execute("BEGIN")
        if self._saved_class is None:
            for statement in _SCHEMA:
                database.execute(statement)
        if row != self._saved_class:
            database.execute("DELETE FROM class")
            database.execute("INSERT INTO class VALUES (?, ?, ?, ?, ?)", row)
        for key in self.tally.unsaved:
            self._write_counts(database, key)

    def _write_counts(self, database: sqlite3.Connection, key: ExerciseKey) -> None:
        if key in self.tally.exercises:
            text = json.dumps(vars(self.tally.exercises[key]), default=sorted, sort_keys=True)
            database.execute("REPLACE INTO counts VALUES (?, ?, ?)", (*key, text))
        else:
            database.execute("DELETE FROM counts WHERE lesson = ? AND exercise = ?", key)

    def _warn(self, trouble: str) -> None:
        if not self.trouble:
            log.warning("%s", trouble)
        self.trouble = trouble


def _cause(error: Exception) -> str:
    if isinstance(error, _UnusableError):
        return str(error)
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_BUSY":
        return "another server is using it"
    if isinstance(error, OSError) or name.startswith(("SQLITE_CANTOPEN", "SQLITE_IOERR", "SQLITE_READONLY")):
        return f"it cannot be opened ({error})"
    return "it is damaged, or not a class's file"  # SQLite's own words may quote the teacher's key.


def _counts_from(stored: dict[str, Any]) -> Counts:
    """Each value is converted, so that a damaged one fails here and not in the middle of a lesson."""

    def votes(by_choice: dict[str, Any]) -> Counter[str]:
        return Counter({choice: int(count) for choice, count in by_choice.items()})

    return Counts(
        tried=set(map(str, stored["tried"])),
        right_first=int(stored["right_first"]),
        first_choices=votes(stored["first_choices"]),
        mistakes={mistake: set(map(str, browsers)) for mistake, browsers in stored["mistakes"].items()},
        round=int(stored["round"]),
        ballots={browser: str(choice) for browser, choice in stored["ballots"].items()},
        is_finished=bool(stored["is_finished"]),
        earlier_rounds=[votes(each) for each in stored["earlier_rounds"]],
    )
