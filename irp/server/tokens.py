"""The token in the link that a teacher hands out."""

import re
import secrets
import time
from contextlib import suppress
from pathlib import Path

from jupyter_core.paths import jupyter_runtime_dir, secure_write

from irp.server.options import Options

_TOKEN_REUSE_SECONDS = 12 * 3600


def choose_token(options: Options, port: int) -> str:
    """The teacher's token; else none on loopback; else a generated one."""
    if options.token is None:
        return "" if options.on_loopback else _generated_token(port)
    if not re.fullmatch(r"[\w-]*", options.token, re.ASCII):
        raise ValueError("the token goes into a link, so it may hold only letters, digits, '-' and '_'")
    return options.token


def _generated_token(port: int) -> str:
    """A random token, kept for the day so that restarting the server does not lock the class out."""
    kept = Path(jupyter_runtime_dir()) / f"irp-token-{port}"
    with suppress(OSError):
        if time.time() - kept.stat().st_mtime < _TOKEN_REUSE_SECONDS and (token := kept.read_text()):
            return token
    token = secrets.token_hex(12)
    with suppress(OSError):  # With nowhere to keep it, the token lasts for this run.
        kept.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with secure_write(str(kept)) as file:
            file.write(token)
    return token
