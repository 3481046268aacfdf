"""The teacher's addresses. Each asks for the teacher's key, and knows nothing of the class's token."""

import hashlib
import json
import secrets
from functools import cache
from pathlib import Path
from typing import Any

from tornado.web import HTTPError, RequestHandler

from irp.server import assets, pages
from irp.server.teacher.classroom import Classroom

_FOLDERS = ("server/teacher/static", "server/static", "widgets/kit/static")
_LOCKED = "Open the teacher's link, from the terminal that runs the server. It is new after each restart."


class Handler(RequestHandler):
    def initialize(self, classroom: Classroom, key: str) -> None:
        self.classroom, self.key = classroom, key
        # Servers on one machine share their cookies, whatever their ports.
        self.cookie = "irp-teacher-" + hashlib.sha256(self.request.host.encode()).hexdigest()[:8]

    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.set_header("X-Content-Type-Options", "nosniff")

    def prepare(self) -> None:
        if not self.is_key(self.get_cookie(self.cookie) or ""):
            raise HTTPError(403)

    def is_key(self, offered: str) -> bool:
        return secrets.compare_digest(offered.encode(), self.key.encode())

    def check_xsrf_cookie(self) -> None:
        """Nothing: an order must be JSON, which a browser lets no other site post."""

    def log_exception(self, typ: Any, value: BaseException | None, tb: Any) -> None:
        if not isinstance(value, HTTPError):
            super().log_exception(typ, value, tb)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.finish({"message": self._reason})


class PageHandler(Handler):
    def prepare(self) -> None:
        if self.is_key(self.get_query_argument("key", "")):
            # The key leaves the address bar at once, since this page goes on the projector.
            folder = f"{self.settings['base_url']}class/"
            self.set_cookie(self.cookie, self.key, path=folder, httponly=True, samesite="Lax")
            self.redirect(f"{folder}teacher")
        else:
            super().prepare()

    def get(self) -> None:
        self.classroom.survey.retry()
        self.finish((Path(__file__).parent / "static" / "teacher.html").read_bytes())

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        notice = {"status": None, "title": "This page is the teacher's", "text": _LOCKED}
        self.finish(pages.render("notice.html", **notice, **self.settings["site"]))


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
    def get(self) -> None:
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", 'attachment; filename="class-counts.csv"')
        self.finish(self.classroom.to_csv())


class FileHandler(Handler):
    def get(self, name: str) -> None:
        if (path := _files().get(name)) is None:
            raise HTTPError(404)
        self.set_header("Content-Type", assets.content_type(path))
        self.finish(path.read_bytes())


@cache
def _files() -> dict[str, Path]:
    return assets.Assets((folder, assets.PACKAGE / folder) for folder in _FOLDERS).files


ROUTES = [
    ("teacher", PageHandler),
    ("tally", TallyHandler),
    (r"counts\.csv", CsvHandler),
    ("irp/(.+)", FileHandler),
]
