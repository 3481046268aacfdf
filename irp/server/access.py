"""Who may come in: anyone with the class's token. Each browser is then a visitor of its own."""

import hashlib
import re
import secrets
import time
from contextlib import suppress
from pathlib import Path

from jupyter_core.paths import jupyter_runtime_dir, secure_write
from jupyter_server.auth.identity import IdentityProvider, User
from tornado.web import RequestHandler

from irp.server.options import Options

_TOKEN_REUSE_SECONDS = 12 * 3600
_VISITOR_COOKIE = "irp-visitor"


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


class ClassIdentity(IdentityProvider):
    """Takes the token from the link or from a cookie, and tells visitors apart by a second cookie."""

    def get_user(self, handler: RequestHandler) -> User | None:
        # Servers on one machine share their cookies, whatever their ports.
        token_cookie = "irp-token-" + hashlib.sha256(handler.request.host.encode()).hexdigest()[:8]
        if self.token and not self._is_token(handler.get_cookie(token_cookie) or ""):
            if not self._is_token(handler.get_query_argument("token", "")):
                return None
            _remember(handler, token_cookie, self.token)
        visitor = handler.get_cookie(_VISITOR_COOKIE)
        if not visitor:
            visitor = secrets.token_hex(16)
            _remember(handler, _VISITOR_COOKIE, visitor)
        return User(visitor)

    def get_handlers(self) -> list[tuple[str, object]]:
        return []

    def _is_token(self, offered: str) -> bool:
        return secrets.compare_digest(offered.encode(), self.token.encode())


def _remember(handler: RequestHandler, name: str, value: str) -> None:
    path = handler.settings["base_url"]
    handler.set_cookie(name, value, path=path, expires_days=30, httponly=True, samesite="Lax")
