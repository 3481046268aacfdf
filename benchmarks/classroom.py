"""A class on one server, on loopback: repaint times, memory, and whether anybody is lost or mixed up.

`irp serve --students N` starts with a token and fills its pool. First one student works alone. Then N
arrive, evenly spread over `--arrive` seconds, and each moves a slider every two seconds or so until
`--work` seconds after the last arrival.

One of them is Chromium, timed inside the page from key press to repaint. Thirty browsers would measure
this machine's cores and not the server, so the rest are threads that send what a page sends: they fetch
the page and the files that Chromium fetched, ask for the widgets' states and each panel's first picture,
and for each move ask for its frame, which is timed, and then for the three frames that a page may guess at.
That is the dearest move: a step to a guessed value costs one frame. Each sets one value once, and expects it
and its own slider's value back in every reply.

Memory is the proportional set size of the server and all its processes, sampled every five seconds.
Then one student asks for slow work without pause while the others go on; then all change lesson at once;
and last half say goodbye, half vanish, and the kernels are counted until only the pool is left.

`--against COMMIT` first runs that commit's own benchmark, and ends with the ratios of processor and memory.

`--at-once` is a shorter trial, of the changes of page alone, with no Chromium. The whole class opens the warm
lesson, and then each named page at the same moment. "Pictures" is when a student has the whole page, and
"live" when the kernel has answered every panel. With `--against`, they then visit that commit's server.
"""

import argparse
import os
import random
import re
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median, quantiles
from typing import Any

import psutil
from playwright.sync_api import Page

from tests import launch
from tests.server.visitor import Visitor

_PACE, _WIDTH = 2.0, 900
_LESSON, _NEXT_LESSON, _HEAVY_LESSON = "3-feasible-region", "4-non-convexity", "7-simulation"
_PAGES_AT_ONCE = ["0-start", "1-erlang-b", "4-non-convexity", "7-simulation"]
_TIME_A_KEY = """() => {
  const panel = document.querySelector(".irp-panel");
  window.repaint = new Promise((resolve) => addEventListener("keydown", (key) => {
    new MutationObserver(() => requestAnimationFrame(() => resolve(performance.now() - key.timeStamp)))
      .observe(panel, { attributeFilter: ["data-frame"] });
  }, { once: true, capture: true }));
}"""


class Student:
    def __init__(self, link: str, number: int) -> None:
        self.visitor, self.random = Visitor(link), random.Random(number)
        self.mark = {"holding_cost": 500.0 + number}

    def open(self, lesson: str, files: list[str]) -> float:
        """Open a lesson, and return the seconds until its kernel has answered every panel."""
        start = time.monotonic()
        self.page = self.visitor.fetch(lesson)
        self.shown_after = time.monotonic() - start
        for path in files:
            self.visitor.get(path).raise_for_status()
        self.panels = {
            index: state for index, state in enumerate(self.page.connect().states()) if "first_frame" in state
        }
        for panel in self.panels:
            self.draw({}, panel)
        return time.monotonic() - start

    def change_to(self, lesson: str) -> float:
        old = self.page  # Its goodbye comes only once the new page is there, as at worst in a browser.
        seconds = self.open(lesson, [])
        old.leave()
        return seconds

    def draw(self, state: dict[str, Any], panel: int = 0, kind: str = "draw", **more: Any) -> Any:
        reply = self.page.ask(panel, type=kind, id="", state=state, width=_WIDTH, **more)
        if reply["type"] == "error" or reply["notices"]:
            raise RuntimeError(f"the panel refused: {reply}")
        return reply

    def work(self, until: float) -> list[float]:
        """Move the call rate until the given time, and return each frame's milliseconds."""
        time.sleep(self.random.uniform(0, _PACE))  # A class does not move in step.
        self.draw(self.mark)
        rate, times = 4.0, []
        while (start := time.monotonic()) < until:
            rate = min(8, max(2, rate * self.random.choice((1.03, 1 / 1.03))))
            frames = [self.draw({"demand_rate": rate})]
            times.append(1000 * (time.monotonic() - start))
            for step in (1, -1, 2):
                guesses = [{"demand_rate": rate * 1.027**step}]
                frames.append(self.draw({"demand_rate": rate}, kind="ahead", guesses=guesses))
            if any(
                not (self.mark | {"demand_rate": rate}).items() <= each["state"].items() for each in frames
            ):
                raise RuntimeError("a student was shown a state that is not theirs")
            if not self.page.has_kernel():
                raise RuntimeError("a page lost its kernel")
            time.sleep(max(0, start + _PACE * self.random.uniform(0.8, 1.2) - time.monotonic()))
        return times

    def overwork(self, until: float) -> int:
        """Keep a kernel busy with simulations, and return how many slices of work it did."""
        self.open(_HEAVY_LESSON, [])
        panels = [index for index, state in self.panels.items() if "demand_rate" in state["spec"]["defaults"]]
        slices = 0
        while time.monotonic() < until:
            panel = self.random.choice(panels)
            reply = self.draw({"demand_rate": self.random.uniform(3, 5)}, panel)
            while reply["pending"] and time.monotonic() < until:
                reply, slices = self.draw({}, panel, kind="work"), slices + 1
        self.page.leave()
        return slices


def work_in_chromium(
    page: Page, until: float, between_moves: Callable[[], None] = lambda: None
) -> list[float]:
    slider = page.locator(".irp-panel input[type=range]").first
    times: list[float] = []
    while (start := time.monotonic()) < until:
        page.wait_for_function("!document.querySelector('.irp-panel[data-busy=true]')")
        page.evaluate(_TIME_A_KEY)
        slider.press("ArrowRight" if len(times) % 10 < 5 else "ArrowLeft")
        times.append(page.evaluate("window.repaint"))
        if page.locator(".irp-banner").is_visible():
            raise RuntimeError("Chromium's page lost its kernel")
        between_moves()
        time.sleep(max(0, start + _PACE - time.monotonic()))
    return times


class Meter:
    """The server's memory and processor time."""

    def __init__(self, server: launch.Server) -> None:
        self.server, self.peak_mb, self._sampled = server, 0.0, 0.0

    def total(self, measure: Callable[[psutil.Process], float]) -> float:
        total = 0.0
        for process in self.server.processes():
            with suppress(psutil.NoSuchProcess):
                total += measure(process)
        return total

    def megabytes(self) -> float:
        return self.total(lambda process: process.memory_full_info().pss / 1e6)

    def cpu_seconds(self) -> float:
        return self.total(lambda process: sum(process.cpu_times()[:2]))

    def sample(self) -> None:
        if time.monotonic() - self._sampled > 5:
            self.peak_mb, self._sampled = max(self.peak_mb, self.megabytes()), time.monotonic()


def report(what: str, times: list[float], alone: list[float]) -> None:
    print(
        f"{what:34} median {median(times):4.0f} ms, 95th percentile {quantiles(times, n=20)[-1]:4.0f} ms, "
        f"{median(times) / median(alone):.2f} times alone ({len(times)} moves)"
    )


def pooled(futures: list[Future[list[float]]]) -> list[float]:
    return [milliseconds for future in futures for milliseconds in future.result()]


def in_seconds(seconds: float) -> float:
    return time.monotonic() + seconds


def run(
    server: launch.Server, page: Page, threads: ThreadPoolExecutor, options: argparse.Namespace
) -> tuple[float, float]:
    """Returns the peak megabytes and the cores in use."""
    meter, size, files = Meter(server), options.students, []
    print(f"Pool of {size} ready: {meter.megabytes():.0f} MB")
    page.on("request", lambda request: files.append(request.url) if "/static/" in request.url else None)
    page.goto(launch.lesson_url(server.url, _LESSON))
    page.wait_for_selector('.irp-panel[data-busy="false"]')
    alone_in_chromium = work_in_chromium(page, in_seconds(options.alone))
    students = [Student(server.url, number) for number in range(size - 1)]
    students[0].open(_LESSON, [])
    alone = students[0].work(in_seconds(options.alone))
    students[0].page.leave()
    server.wait_until_warm()
    report("Alone, Chromium", alone_in_chromium, alone_in_chromium)
    report("Alone, by messages", alone, alone)

    openings, end = [], in_seconds(options.arrive + options.work)

    def attend(number: int) -> list[float]:
        time.sleep(options.arrive * number / size)
        openings.append(students[number].open(_LESSON, files))
        return students[number].work(end)

    attending = [threads.submit(attend, number) for number in range(size - 1)]
    work_in_chromium(page, in_seconds(options.arrive), meter.sample)
    cpu = meter.cpu_seconds()
    report(f"Class of {size}, Chromium", work_in_chromium(page, end, meter.sample), alone_in_chromium)
    cores = (meter.cpu_seconds() - cpu) / options.work
    report(f"Class of {size}, by messages", pooled(attending), alone)
    print(f"Opening the lesson: median {median(openings):.1f} s, longest {max(openings):.1f} s")
    print(f"Peak memory: {meter.peak_mb:.0f} MB, or {meter.peak_mb / size:.0f} MB a student")
    print(f"Processor: {cores:.2f} cores, or {cores / size:.3f} a student")

    end = in_seconds(options.alone)
    heavy = threads.submit(Student(server.url, size).overwork, end)
    report(
        "Beside one student's simulations",
        pooled([threads.submit(each.work, end) for each in students]),
        alone,
    )
    print(f"That student was given {heavy.result()} slices of work")

    changes = list(threads.map(lambda student: student.change_to(_NEXT_LESSON), students))
    print(f"All change lesson at once: median {median(changes):.1f} s, longest {max(changes):.1f} s")
    page.close()
    for student in students[::2]:
        student.page.leave()
    start = time.monotonic()
    launch.wait_for(lambda: server.status()["in_use"] == 0, 150, "the vanished students' kernels to end")
    print(f"Every student's kernel had ended after {time.monotonic() - start:.0f} s")
    server.wait_until_warm()
    time.sleep(2)
    print(f"Kernels left: {len(server.kernels())}, for a pool of {size}")
    return meter.peak_mb, cores


@contextmanager
def checkout(commit: str) -> Iterator[str]:
    archive = subprocess.run(
        ["git", "archive", commit], cwd=Path(__file__).parents[1], check=True, stdout=subprocess.PIPE
    )
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
        yield folder


def change_at_once(pages: list[str], size: int, folder: str | None) -> dict[str, tuple[float, float, float]]:
    """For each page: the median seconds until it is live, and a student's processor seconds and megabytes."""
    place = {"cwd": folder, "env": {"PYTHONPATH": folder}} if folder else {}
    figures = {}
    with (
        launch.serve("--students", size, "--warm", _LESSON, token="classroom", **place) as server,
        ThreadPoolExecutor(size) as threads,
    ):
        server.wait_until_warm(600)
        meter, students = Meter(server), [Student(server.url, number) for number in range(size)]
        list(threads.map(lambda student: student.open(_LESSON, []), students))
        for page in pages:
            if not all(student.page.has_kernel() for student in students):  # also their sign of life
                raise RuntimeError("a page lost its kernel")
            server.wait_until_warm(600)
            old = {kernel.pid for kernel in server.kernels()}

            def cpu(old: set[int] = old) -> float:
                return meter.total(lambda each: 0 if each.pid in old else sum(each.cpu_times()[:2]))

            before = cpu()
            live = list(threads.map(lambda student, page=page: student.change_to(page), students))
            spent, shown = (cpu() - before) / size, [student.shown_after for student in students]
            server.wait_until_warm(600)
            time.sleep(1)  # for the last old kernels to end
            figures[page] = median(live), spent, meter.megabytes() / size
            print(
                f"{page:18} pictures: median {median(shown):.1f} s, longest {max(shown):.1f} s;"
                f" live: median {median(live):.1f} s, longest {max(live):.1f} s;"
                f" a student: {spent:.2f} s of processor, {figures[page][2]:.0f} MB",
                flush=True,
            )
    return figures


def compare_changes(pages: list[str], size: int, commit: str | None) -> None:
    now = change_at_once(pages, size, None)
    if commit:
        print(f"At {commit}:")
        with checkout(commit) as folder:
            # An earlier start page may have had no controls.
            lessons = [page for page in pages if page != "0-start"]
            before = change_at_once(lessons, size, folder)
        for page in lessons:
            live, cpu, memory = (ours / theirs for ours, theirs in zip(now[page], before[page], strict=True))
            print(f"{page:18} live {1 / live:.1f}× sooner; processor {cpu:.2f}×, memory {memory:.2f}×")


def run_at(commit: str, options: argparse.Namespace) -> tuple[float, float]:
    """What `run` gives for the benchmark and the server of another commit."""
    same = [f"--{name}={getattr(options, name)}" for name in ("students", "arrive", "work", "alone")]
    with checkout(commit) as folder:
        command, env = (
            [sys.executable, "-m", "benchmarks.classroom", *same],
            os.environ | {"PYTHONPATH": folder},
        )
        said = subprocess.run(
            command, cwd=folder, env=env, check=True, stdout=subprocess.PIPE, text=True
        ).stdout
    print(textwrap.indent(said, f"{commit}: "))
    megabytes, cores = re.findall(r"(?:Peak memory|Processor): ([\d.]+)", said)
    return float(megabytes), float(cores)


def memory_of_a_server_for_one() -> float:
    with launch.serve("--warm", _LESSON) as server:
        student = Student(server.url, 0)
        student.open(_LESSON, [])
        student.work(in_seconds(10))
        server.wait_until_warm()
        return Meter(server).megabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=30, choices=range(3, 101), metavar="3..100")
    parser.add_argument("--arrive", type=float, default=60, help="seconds over which the class arrives")
    parser.add_argument("--work", type=float, default=180, help="seconds for which all of it works")
    parser.add_argument("--alone", type=float, default=30, help="seconds for each of the shorter trials")
    parser.add_argument("--against", metavar="COMMIT", help="an earlier version to compare with")
    parser.add_argument("--at-once", nargs="*", metavar="PAGE", help=f"by default {' '.join(_PAGES_AT_ONCE)}")
    options = parser.parse_args()
    if options.at_once is not None:
        compare_changes(options.at_once or _PAGES_AT_ONCE, options.students, options.against)
        return
    before = run_at(options.against, options) if options.against else None
    print(f"One student's own server, as on JupyterHub: {memory_of_a_server_for_one():.0f} MB")
    with (
        launch.serve("--students", options.students, "--warm", _LESSON, token="classroom") as server,
        launch.chromium() as browser,
        ThreadPoolExecutor(options.students) as threads,
    ):
        server.wait_until_warm(600)
        megabytes, cores = run(server, browser.new_page(viewport=launch.LAPTOP), threads, options)
        if complaints := server.log.partition("Press Ctrl-C to stop.\n")[2]:
            sys.exit(f"The server complained:\n{complaints}")
        print("No error, no lost page, and nobody saw another's state.")
    if before:
        print(
            f"Against {options.against}: memory {megabytes / before[0]:.2f}×,"
            f" processor {cores / before[1]:.2f}×"
        )


if __name__ == "__main__":
    main()
