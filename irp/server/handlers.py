"""Every address that the server answers. There is none that lists, starts or reads anything else."""

import logging
from http.client import responses
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import JupyterHandler
from markupsafe import Markup
from tornado.web import HTTPError, StaticFileHandler

from irp.pages import rendering
from irp.pages.lessons import Lesson
from irp.server import access, assets, hub
from irp.server.notebooks import RunOutputs, page_blocks
from irp.server.pool import NoRoomError, PageKernel, Pool

log = logging.getLogger(__name__)
_RETRY_SECONDS = 10
_EXPLANATIONS = {
    403: ("This class needs its link", "Open the link that your teacher gave you, or enter its token here."),
    404: ("There is no such page", "The start page lists every lesson."),
}


class Handler(JupyterHandler):
    """Turns away whoever may not come in, whatever they ask for."""

    async def prepare(self, **_: Any) -> None:
        await super().prepare()
        if self.current_user is None:
            self.turn_away()

    def turn_away(self) -> None:
        raise HTTPError(403)

    @property
    def content_security_policy(self) -> str:
        return " ".join(["frame-ancestors 'self'", *self.settings["options"].embed_in])

    def set_cookie(self, name: str, value: str | bytes, *more: Any, **options: Any) -> None:
        if self.settings["options"].embed_in and access.is_framed(self.request):
            self.add_header("Set-Cookie", access.framed_cookie(name, value, self.base_url))
        else:
            super().set_cookie(name, value, *more, **options)

    @property
    def pool(self) -> Pool:
        return self.settings["pool"]

    def own_kernel(self, kernel_id: str) -> PageKernel:
        """The visitor's kernel. Another's gets the same answer as one that does not exist."""
        kernel = self.pool.kernels.get(kernel_id)
        if kernel is None or kernel.visitor != self.current_user.username:
            raise HTTPError(404)
        return kernel

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.finish({"message": responses.get(status_code, "Error")})


class PageHandler(Handler):
    _kernel: PageKernel | None = None

    def turn_away(self) -> None:
        if not hub.is_present():
            raise HTTPError(403)
        if "own" in self.request.query_arguments:
            self.redirect(self.get_login_url())
        else:
            self.redirect(hub.on_own_server(self.request.path.removeprefix(self.base_url)))

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.set_header("Cache-Control", "no-store")  # A page holds a kernel that is good for one visit.
        self.set_header("Referrer-Policy", "same-origin")  # Its address may hold the token.

    async def get(self, name: str) -> None:
        lessons: list[Lesson] = self.settings["lessons"]
        wanted = name.removesuffix("/").removesuffix(".ipynb") or lessons[0].name
        by_number = {str(each.number): each for each in reversed(lessons) if each.number is not None}
        lesson = (by_number | {each.name: each for each in lessons}).get(wanted)
        if lesson is None:
            raise HTTPError(404)
        proper_name = rendering.address(lesson).removeprefix("./")
        if quote(name) == proper_name:
            await self._show(lesson)
        else:
            query = f"?{self.request.query}" if self.request.query else ""
            self.redirect(self.base_url + proper_name + query)

    def on_connection_close(self) -> None:
        if self._kernel:  # The visitor left while the page was on its way.
            self.pool.end(self._kernel)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        fault = ("Something went wrong", "The terminal that runs the server says what.")
        self._notice(status_code, *_EXPLANATIONS.get(status_code, fault))

    async def _show(self, lesson: Lesson) -> None:
        self.settings["activity"].note()
        try:  # before a kernel is taken, so that a page that cannot be made keeps none
            notebook = self.pool.notebooks.of(lesson)
            blocks = page_blocks(notebook, tuple(self.settings["lessons"]))
        except Exception as error:
            log.error("%s cannot be shown: %s", lesson.path.name, error)
            raise HTTPError(500) from None
        self.settings["files"].note([html for _, html in blocks])
        if not notebook.code:
            self._write_prose(lesson, blocks, kernel_id="")
            self._finish_with(None, "unneeded")
            return
        try:
            kernel = self.pool.take(notebook, self.current_user.username, self._notebooks_query())
        except NoRoomError as refusal:
            self.set_header("Retry-After", _RETRY_SECONDS)
            self._notice(503, "One moment, please", f"{refusal} This page tries again by itself.")
            return
        self._write_prose(lesson, blocks, kernel.kernel_id)
        if kernel.outputs is None:
            self._kernel = kernel
            self.flush()
            await kernel.ready
            self._kernel = None
        if kernel.kernel_id in self.pool.kernels:
            self._finish_with(kernel.outputs, "live")
        elif kernel.outputs:
            self._finish_with(kernel.outputs, "unneeded")
        else:
            self._finish_with(None, "lost")

    def _notebooks_query(self) -> str:
        """The address's query, without the parts that are the server's own."""
        parts = self.request.query.split("&")
        return "&".join(part for part in parts if part.partition("=")[0] not in ("token", "own"))

    def _write_prose(self, lesson: Lesson, blocks: list[tuple[str, Markup]], kernel_id: str) -> None:
        lessons = self.settings["lessons"]
        config = {**self.settings["page_config"], "kernelId": kernel_id, "xsrf": self.xsrf_token.decode()}
        if not kernel_id:
            config["federated_extensions"] = []  # Without the widget manager, nothing asks for a kernel.
        self.write(
            rendering.render(
                "lesson.html", lesson=lesson, lessons=lessons, blocks=blocks, config=config, **self._site()
            )
        )

    def _finish_with(self, outputs: RunOutputs | None, kernel_status: str) -> None:
        outputs_json = outputs.as_json if outputs else "{}"
        self.finish(
            rendering.render("outputs.html", outputs=outputs_json, kernel=kernel_status, **self._site())
        )

    def _notice(self, status: int, title: str, text: str) -> None:
        self.set_status(status)
        page = rendering.render(
            "notice.html", status=status, title=title, text=text, retry=_RETRY_SECONDS, **self._site()
        )
        self.finish(page)

    def _site(self) -> dict[str, Any]:
        return self.settings["site"]


class AssetHandler(Handler):
    async def prepare(self, **_: Any) -> None:
        # The Hub would refuse fonts, which cannot send its XSRF token. These files are anyone's to download.
        if not hub.is_present():
            await super().prepare()

    def get(self, name: str) -> None:
        path = self.settings["assets"].files.get(name)
        if path is None:
            raise HTTPError(404)
        self.set_header("Content-Type", assets.content_type(path))
        self.set_header("Cache-Control", "private, max-age=31536000, immutable")
        self.set_header("Vary", "Accept-Encoding")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.finish(assets.compressed(path))
        else:
            self.finish(path.read_bytes())

    def compute_etag(self) -> None:
        """None: the address changes whenever the file does."""


class FileHandler(Handler, StaticFileHandler):
    """A file that a page refers to; `LinkedFiles` decides which those are."""

    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "private, no-cache")

    def compute_etag(self) -> None:
        """None: Tornado would remember a file's for good, though the teacher may replace the file."""


class StatusHandler(Handler):
    """Counts only, for a teacher who wonders whether the pool is warm or the cap near."""

    def get(self) -> None:
        warm = self.pool.warm
        self.set_header("Cache-Control", "no-store")
        self.finish(
            {
                "in_use": len(self.pool.kernels) - len(warm),
                "warm": sum(kernel.ready.done() for kernel in warm),
                "warm_target": self.pool.warm_target,
                "cap": self.settings["options"].cap,
            }
        )


class KernelHandler(Handler):
    """Tells a page that its kernel is there. Asking is also the page's sign of life."""

    def get(self, kernel_id: str) -> None:
        kernel = self.own_kernel(kernel_id)
        kernel.touch()
        self.set_header("Cache-Control", "no-store")
        state = {"connections": len(kernel.sockets), "starting": not kernel.ready.done()}
        self.finish({"id": kernel_id, "name": "python3", **state})


class GoodbyeHandler(Handler):
    def post(self, kernel_id: str) -> None:
        self.pool.end(self.own_kernel(kernel_id))
        self.set_status(204)
