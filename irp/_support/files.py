"""Writing files whole or not at all."""

import os
import secrets
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves the old file and no half of a new one."""
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        try:
            draft.write_bytes(content)
            os.replace(draft, path)
        finally:
            if draft.exists():
                draft.unlink()
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror}") from error


def make_folder(folder: Path) -> None:
    """Create `folder` if need be, and fail before any long work if it cannot take files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise OSError(f"cannot use {folder} as a folder: it is a file") from error
    except OSError as error:
        raise OSError(f"cannot create the folder {folder}: {error.strerror}") from error
    if not os.access(folder, os.W_OK):
        raise OSError(f"cannot write to the folder {folder}: permission denied")
