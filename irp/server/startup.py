"""`irp serve` up to the first request. Mistakes are caught here, before the slow imports."""

import asyncio
import logging
import os
import sys
import tempfile
from contextlib import suppress

from irp.pages.lessons import Lesson, list_pages
from irp.server import hub, kernel_process, network, tokens
from irp.server.options import ONE_BLAS_THREAD, Options

_USUAL_PORT = 8866
_LONGEST_FOLDER = 40  # of the 107 bytes that a socket's path may have


def serve(options: Options) -> None:
    """Serve the lessons until interrupted."""
    options = hub.adapt(options)
    lessons = list_pages(options.folder, _skip)
    if not lessons:
        raise ValueError(f"{options.folder} holds no lessons: no notebook there can be read")
    warm = _lesson_to_warm(lessons, options.warm)
    sockets = network.listen(options.ip, options.port, _USUAL_PORT)
    token = tokens.choose_token(options, sockets[0].getsockname()[1])
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S", level=logging.WARNING)
    # pyzmq remarks on this when a page leaves in mid-message, which is nothing for a teacher to mend.
    logging.getLogger("tornado.general").addFilter(lambda record: "for closed stream" not in str(record.msg))
    os.environ.update(ONE_BLAS_THREAD | kernel_process.ENVIRONMENT)
    _allow_many_open_files()
    tempfile.tempdir = _folder_for_sockets()
    with (
        tempfile.TemporaryDirectory(prefix="irp-") as scratch,
        suppress(KeyboardInterrupt),
        # ZeroMQ cannot work with Windows' default loop. Elsewhere this one is the default.
        asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
    ):
        asyncio.set_event_loop(runner.get_loop())
        kernel_process.start_preloading()  # On another core, while this process imports Voila.
        from irp.server import app

        runner.run(app.run(options, lessons, warm, sockets, token, scratch))


def _folder_for_sockets() -> str:
    """The usual temporary folder, unless the kernels' sockets in it would have too long a path."""
    usual = tempfile.gettempdir()
    for folder in (usual, "/tmp", "/var/tmp"):
        fits = sys.platform != "linux" or len(os.fsencode(folder)) <= _LONGEST_FOLDER
        if fits and os.access(folder, os.W_OK):
            return folder
    raise OSError(f"{usual} is too long for sockets: give TMPDIR at most {_LONGEST_FOLDER} bytes")


def _skip(cause: str) -> None:
    print(f"Skipped: {cause}", file=sys.stderr)


def _lesson_to_warm(lessons: list[Lesson], wanted: str | None) -> Lesson | None:
    live = [lesson for lesson in lessons if lesson.number != 0]
    for lesson in live:
        if wanted in (None, str(lesson.number or lesson.name), lesson.name, lesson.path.name):
            return lesson
    if wanted is None:
        return None
    names = ", ".join(lesson.name for lesson in live)
    raise ValueError(f"--warm is {wanted!r}, but must be the number or the name of one of: {names}")


def _allow_many_open_files() -> None:
    """A kernel takes some twenty descriptors, and the usual limit of 256 or 1,024 is less than a class."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 10240 if hard == resource.RLIM_INFINITY else min(hard, 65536)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))
