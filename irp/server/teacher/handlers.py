"""The teacher's addresses, which ask for the teacher's key alone, and one for students' pages."""

import asyncio
import hashlib
import json
import secrets
from functools import cache
from http.client import responses
from pathlib import Path
from typing import Any

from tornado.web import HTTPError, RequestHandler

from irp.pages import rendering
from irp.server import access, assets, handlers
from irp.server.teacher.classroom import Classroom
from irp.server.teacher.tally import browser_id

_FOLDERS = ("server/teacher/static", "pages/static", "widgets/kit/static")
_LOCKED = "Open the teacher's link, from the terminal that runs the server."


def _key_cookie(handler: RequestHandler) -> str:
    # Servers on one machine share their cookies, whatever their ports.
    return "irp-teacher-" + hashlib.sha256(handler.request.host.encode()).hexdigest()[:8]


def _is_key(offered: str, classroom: Classroom) -> bool:
    return secrets.compare_digest(offered.encode(), classroom.file.teacher_key.encode())


def _recognise_teacher(handler: RequestHandler, classroom: Classroom) -> bool:
    """Whether the request is the teacher's. If so, its browser is no student from now on."""
    if not _is_key(handler.get_cookie(_key_cookie(handler)) or "", classroom):
        return False
    if visitor := handler.get_cookie(access.VISITOR_COOKIE):
        classroom.tally.teachers.add(browser_id(visitor))
    return True


class Handler(RequestHandler):
    def initialize(self, classroom: Classroom) -> None:
        self.classroom = classroom

    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.set_header("X-Content-Type-Options", "nosniff")

    def prepare(self) -> None:
        if not _recognise_teacher(self, self.classroom):
            raise HTTPError(403)

    def check_xsrf_cookie(self) -> None:
        """Nothing: an order must be JSON, which a browser lets no other site post."""

    def log_exception(self, typ: Any, value: BaseException | None, tb: Any) -> None:
        if not isinstance(value, HTTPError):
            super().log_exception(typ, value, tb)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.finish({"message": responses.get(status_code, "Error")})


class PageHandler(Handler):
    def prepare(self) -> None:
        if _is_key(key := self.get_query_argument("key", ""), self.classroom):
            # The key leaves the address bar at once, since this page goes on the projector.
            folder = f"{self.settings['base_url']}class/"
            self.set_cookie(_key_cookie(self), key, path=folder, httponly=True, samesite="Lax")
            self.redirect(f"{folder}teacher")
        else:
            super().prepare()

    def get(self) -> None:
        self.classroom.catalogue.retry()
        self.finish((Path(__file__).parent / "static" / "teacher.html").read_bytes())

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        notice = {"status": None, "title": "This page is the teacher's", "text": _LOCKED}
        self.finish(rendering.render("notice.html", **notice, **self.settings["site"]))


class TallyHandler(Handler):
    def get(self) -> None:
        self.finish(self.classroom.watch() | {"token": self.settings["site"]["token"]})

    def post(self) -> None:
        if self.request.headers.get("Content-Type") != "application/json":
            raise HTTPError(415)
        try:
            self.classroom.order(json.loads(self.request.body))
        except (ValueError, RecursionError) as error:
            self.set_status(400)
            self.finish({"message": str(error)})
        else:
            self.get()


class CsvHandler(Handler):
    async def get(self) -> None:
        # Just after a restart there are counts whose exercises have not been read yet.
        await asyncio.shield(self.classroom.catalogue.refresh(self.classroom.lessons))
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", 'attachment; filename="class-counts.csv"')
        self.finish(self.classroom.to_csv())


class FileHandler(Handler):
    def get(self, name: str) -> None:
        if (path := _files().get(name)) is None:
            raise HTTPError(404)
        self.set_header("Content-Type", assets.content_type(path))
        self.finish(path.read_bytes())


class StandingsHandler(handlers.Handler):
    """A student's page keeps asking this, which is far cheaper than asking its kernel."""

    def initialize(self, classroom: Classroom) -> None:
        self.classroom = classroom

    def get(self) -> None:
        _recognise_teacher(self, self.classroom)
        self.set_header("Cache-Control", "no-store")
        self.finish({"standings": self.classroom.standings(browser_id(self.current_user.username))})


@cache
def _files() -> dict[str, Path]:
    return assets.Assets((folder, assets.PACKAGE / folder) for folder in _FOLDERS).files


ROUTES = [
    ("teacher", PageHandler),
    ("tally", TallyHandler),
    (r"counts\.csv", CsvHandler),
    ("irp/(.+)", FileHandler),
    ("standings", StandingsHandler),
]
