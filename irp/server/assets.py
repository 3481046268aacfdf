"""The scripts, styles and fonts of the pages: compressed once, and kept by browsers for good."""

import gzip
import hashlib
import mimetypes
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# The system's table of types cannot be trusted with these: Windows may call a script plain text.
_TEXT_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class Assets:
    """The files under some folders, listed once: a request names an entry, never a path on disk."""

    def __init__(self, folders: Iterable[tuple[str, Path]]) -> None:
        self.files: dict[str, Path] = {}
        for prefix, folder in folders:
            for path in sorted(folder.rglob("*")):
                if path.is_file():
                    self.files.setdefault(f"{prefix}/{path.relative_to(folder).as_posix()}", path)
        stamps = [(name, path.stat().st_size, path.stat().st_mtime) for name, path in self.files.items()]
        # Part of every address, so that no browser keeps a file from before an upgrade.
        self.version = hashlib.sha256(repr(stamps).encode()).hexdigest()[:10]


def content_type(path: Path) -> str:
    return _TEXT_TYPES.get(path.suffix) or mimetypes.guess_type(path)[0] or "application/octet-stream"


@cache
def compressed(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), compresslevel=4)
