"""Who may come in: anyone with the class's token. Each browser is then a visitor of its own."""

import hashlib
import secrets

from jupyter_server.auth.identity import IdentityProvider, User
from tornado.escape import to_unicode
from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler

VISITOR_COOKIE = "irp-visitor"


class ClassIdentity(IdentityProvider):
    """Takes the token from the link or from a cookie, and tells visitors apart by a second cookie."""

    def get_user(self, handler: RequestHandler) -> User | None:
        # Servers on one machine share their cookies, whatever their ports.
        token_cookie = "irp-token-" + hashlib.sha256(handler.request.host.encode()).hexdigest()[:8]
        if self.token and not self._is_token(handler.get_cookie(token_cookie) or ""):
            if not self._is_token(handler.get_query_argument("token", "")):
                return None
            _remember(handler, token_cookie, self.token)
        visitor = handler.get_cookie(VISITOR_COOKIE)
        if not visitor:
            visitor = secrets.token_hex(16)
            _remember(handler, VISITOR_COOKIE, visitor)
        return User(visitor)

    def get_handlers(self) -> list[tuple[str, object]]:
        return []

    def _is_token(self, offered: str) -> bool:
        return secrets.compare_digest(offered.encode(), self.token.encode())


def is_framed(request: HTTPServerRequest) -> bool:
    """Browsers say so only over HTTPS and on loopback, which is also where they accept `framed_cookie`."""
    return request.headers.get("Sec-Fetch-Dest") == "iframe"


def framed_cookie(name: str, value: str | bytes, path: str) -> str:
    """A cookie that a browser sends from a frame, and keeps apart for the site around that frame."""
    return f"{name}={to_unicode(value)}; Path={path}; HttpOnly; Secure; SameSite=None; Partitioned"


def _remember(handler: RequestHandler, name: str, value: str) -> None:
    path = handler.settings["base_url"]
    handler.set_cookie(name, value, path=path, expires_days=30, httponly=True, samesite="Lax")
