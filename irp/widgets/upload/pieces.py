"""Joining the pieces in which kit/static/upload.js sends a file."""

from collections.abc import Mapping, Sequence
from typing import Any

MAX_UPLOAD = 20 * 2**20  # a class shares one machine's memory; the command takes larger files


class PartialUpload:
    """The part of an upload that has come so far."""

    def __init__(self) -> None:
        self._content = b""

    def add(self, request: Mapping[str, Any], buffers: Sequence[bytes]) -> bytes | None:
        """The whole file, once this piece completes it. A list that lacks a piece must never be planned."""
        piece = b"".join(buffers[:1])
        start = request.get("start", 0)
        before, self._content = self._content, b""
        if start == 0:
            before = b""
        if start != len(before):
            raise ValueError("A part of the file was lost on its way. Upload it again.")
        content = before + piece
        if len(content) > MAX_UPLOAD:
            raise ValueError(f"The file is too large: the limit is {MAX_UPLOAD >> 20} MB.")
        if request.get("more"):
            self._content = content
            return None
        return content
