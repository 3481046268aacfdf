"""The files beside the notebooks. Only those that a page has referred to have an address."""

import html
import mimetypes
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher

_REFERENCES = [
    re.compile(r"""\b(?:src|href|poster|data)\s*=\s*(?:"([^"]{1,999})"|'([^']{1,999})'|([^\s"'>]{1,999}))"""),
    re.compile(r"""\burl\(\s*["']?([^"')]{1,999})"""),  # in a style
    re.compile(r"\]\(\s*(?:<([^>]{1,999})>|([^\s)]{1,999}))"),  # in Markdown that a cell displays
]


class LinkedFiles(Matcher):
    """A route that matches the files referred to so far, and gives its handler their path in the folder."""

    def __init__(self, folder: Path, base_url: str) -> None:
        self.folder, self._base_url = folder.resolve(), base_url
        self._names: set[str] = set()

    def note(self, content: Any, only_pictures: bool = False) -> None:
        """Let pages fetch what `content` refers to: HTML or Markdown, at any depth in lists and dicts."""
        if isinstance(content, str):
            for pattern in _REFERENCES:
                for match in pattern.finditer(content):
                    self.allow(html.unescape(match[match.lastindex or 0]), only_pictures)
        elif isinstance(content, dict):
            self.note([value for key, value in content.items() if key not in _UNSEEN], only_pictures)
        elif isinstance(content, list):
            for item in content:
                self.note(item, only_pictures)

    def allow(self, address: str, only_pictures: bool = False) -> None:
        try:
            parts = urlsplit(address)
        except ValueError:
            return
        name = "/".join(part for part in unquote(parts.path).split("/") if part != ".")
        if only_pictures and not (mimetypes.guess_type(name)[0] or "").startswith("image/"):
            return
        if not (parts.scheme or parts.netloc) and self._inside(name):
            self._names.add(name)

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        name = unquote(request.path.removeprefix(self._base_url))
        # Checked again, since a file may have become a link to somewhere else.
        if name in self._names and (inside := self._inside(name)):
            return {"path_args": [inside.encode()]}
        return None

    def _inside(self, name: str) -> str | None:
        """The file's true path in the folder, unless it lies outside, is hidden or is a notebook's code."""
        try:
            path = (self.folder / name).resolve(strict=True).relative_to(self.folder)
        except (OSError, ValueError, RuntimeError):
            return None
        hidden = any(part.startswith(".") for part in (*path.parts, *name.split("/")))
        if hidden or path.suffix.lower() == ".ipynb" or not (self.folder / path).is_file():
            return None
        return path.as_posix()


# Text that a page shows as text, or not at all, refers to nothing.
_UNSEEN = {"text/plain", "traceback", "first_frame", "image/png", "image/jpeg"}
