"""Work too slow for one frame.

A figure asks for it with `slow(job, …)`, where the job yields better and better answers. In a script that
runs the job to its end. On a page it returns the answer so far, and the page advances the job between frames.
So a drag never waits, no thread is needed, and work stops when its page goes.
"""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

T = TypeVar("T")


@dataclass
class Progress(Generic[T]):
    """A job's `latest` answer, which is None until it has given one."""

    steps: Iterator[T]
    latest: T | None = None
    done: bool = False
    failed: bool = False

    def advance(self) -> None:
        try:
            self.latest = next(self.steps)
        except StopIteration:
            self.done = True
        except Exception:
            self.done = self.failed = True
            raise

    def hurry(self, seconds: float) -> "Progress[T]":
        """Give a job that has not begun a head start within the frame, so that there is something to draw."""
        deadline, fresh = time.perf_counter() + seconds, self.latest is None
        while fresh and not self.done:
            self.advance()
            fresh = time.perf_counter() < deadline
        return self


class Jobs:
    """The slow work of one panel. A job that its newest frame did not ask for is dropped."""

    def __init__(self, held: bool = False) -> None:
        self._holds_new_work = self.held = held  # held work waits for a button
        self._jobs: dict[Hashable, Progress[Any]] = {}
        self._earlier: dict[Hashable, Progress[Any]] = {}

    @property
    def pending(self) -> bool:
        return not self.held and not all(job.done for job in self._jobs.values())

    @contextmanager
    def collecting(self, keep: bool = False) -> Iterator[None]:
        """Take over the calls to `slow` made inside. With `keep`, other jobs stay too."""
        self._earlier, self._jobs = self._jobs, {}
        if keep:
            self._jobs.update(self._earlier)
        token = _COLLECTOR.set(self)
        try:
            yield
        finally:
            _COLLECTOR.reset(token)
            self._earlier = {}

    def copy(self) -> "Jobs":
        """The same jobs, for a frame that may never be shown: what it asks for drops none of these."""
        twin = Jobs(self.held)
        twin._jobs = dict(self._jobs)
        return twin

    def advance(self, seconds: float) -> None:
        """Work for about this long, on the jobs in the order that they were asked for."""
        deadline = time.perf_counter() + seconds
        for job in self._jobs.values():
            while not (job.done or self.held):
                job.advance()
                if time.perf_counter() > deadline:
                    return

    def find(self, key: Hashable, start: Callable[[], Iterator[T]]) -> Progress[T]:
        if key not in self._jobs:
            self.held |= self._holds_new_work and key not in self._earlier
            earlier = self._earlier.get(key)
            self._jobs[key] = earlier if earlier and not earlier.failed else Progress(start())
        return self._jobs[key]


_COLLECTOR: ContextVar[Jobs | None] = ContextVar("collector", default=None)


def slow(job: Callable[..., Iterator[T]], *args: Hashable, **options: Hashable) -> Progress[T]:
    """The progress of `job(*args, **options)`: finished in a script, perhaps not yet begun on a page."""
    if jobs := _COLLECTOR.get():
        return jobs.find((job, args, tuple(options.items())), lambda: job(*args, **options))
    progress = Progress(job(*args, **options))
    while not progress.done:
        progress.advance()
    return progress
