"""The web application: Voila, with our own pages, pool and addresses."""

import asyncio
import gc
import logging
import re
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import zmq
from jupyter_server.auth.identity import IdentityProvider
from jupyterlab_server.config import get_federated_extensions
from tornado.httpserver import HTTPServer
from tornado.web import Application, RedirectHandler
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.paths import collect_static_paths
from voila.utils import get_page_config

from irp.pages.lessons import Lesson
from irp.server import access, assets, handlers, hub, network, teacher
from irp.server.channels import ChannelsHandler
from irp.server.files import LinkedFiles
from irp.server.options import KERNEL_BUDGET_MB, MAX_MESSAGE_BYTES, Options
from irp.server.pool import Pool
from irp.server.teacher.class_file import ClassFile

# Whatever else is installed for JupyterLab would only slow the page down.
_EXTENSIONS = ["@jupyter-widgets/jupyterlab-manager", "@voila-dashboards/widgets-manager8", "anywidget"]
# A page may talk to its widgets and nothing more: above all, it cannot ask for code to be run.
_MESSAGES = ["comm_open", "comm_close", "comm_msg", "comm_info_request", "kernel_info_request"]
_KERNEL_ID = r"([\w-]+)"
_ROUTES = [
    (rf"/api/kernels/{_KERNEL_ID}", handlers.KernelHandler),
    (rf"/api/kernels/{_KERNEL_ID}/channels", ChannelsHandler),
    (rf"/voila/api/shutdown/{_KERNEL_ID}", handlers.GoodbyeHandler),
    (r"/api/status", handlers.StatusHandler),
    (r"/static/\w+/(.+)", handlers.AssetHandler),
    (r"/(.*)", handlers.PageHandler),
]
# A browser loads a page over six connections and then leaves five idle, which count against Windows' limit.
_IDLE_SECONDS = 15 if sys.platform == "win32" else 3600


async def run(
    options: Options,
    lessons: list[Lesson],
    warm: Lesson | None,
    sockets: list[socket.socket],
    token: str,
    scratch: str,
) -> None:
    """Serve until a signal comes, then end every kernel. `scratch` holds the kernels' connection files."""
    voila = _voila(options, token, scratch)
    settings = voila.init_settings() | _front_end(voila, token) | _web_settings(options, token)
    voila.kernel_manager.allowed_message_types = _MESSAGES
    voila.kernel_manager.context.set(zmq.MAX_SOCKETS, 1024 + 16 * options.cap)
    files, activity = LinkedFiles(options.folder, options.base_url), hub.Activity()
    pool = Pool(voila.kernel_manager, options, lessons, warm, files)
    settings |= {"options": options, "lessons": lessons, "pool": pool, "files": files, "activity": activity}
    application = Application(_routes(options.base_url, voila.identity_provider, files), **settings)
    port = sockets[0].getsockname()[1]
    class_file = teacher.start(application, port)
    server = HTTPServer(
        application,
        idle_connection_timeout=_IDLE_SECONDS,
        max_body_size=2**16,
        xheaders=hub.is_present(),
    )
    gc.freeze()  # A full collection of all that was imported would stop every page for a quarter of a second.
    server.add_sockets(sockets)
    tending = asyncio.create_task(pool.tend())
    reporting = asyncio.create_task(activity.report())
    _cancel_on_signals(tending)
    if not hub.is_present():
        _announce(options, warm, port, token, class_file)
    try:
        with suppress(asyncio.CancelledError):
            await tending
    finally:
        reporting.cancel()
        server.stop()
        if class_file:
            class_file.save()  # The disk may have room again.
            class_file.close()
        await pool.close()


def _voila(options: Options, token: str, scratch: str) -> Voila:
    config = Config()
    config.VoilaConfiguration.extension_allowlist = _EXTENSIONS
    config.MultiKernelManager.kernel_manager_class = "irp.server.launching.LessonKernelManager"
    config.VoilaConfiguration.multi_kernel_manager_class = "irp.server.launching.Kernels"
    # What a kernel says to a page that is cut off would pile up. The page asks again when it is back.
    config.MappingKernelManager.buffer_offline_messages = False
    config.MappingKernelManager.root_dir = str(options.folder.resolve())
    # A restarted kernel would have no widgets: the page asks for a reload instead.
    config.KernelManager.autorestart = False
    config.ZMQChannelsWebsocketConnection.limit_rate = False  # A dropped frame would leave a stale picture.
    if sys.platform == "linux":  # Sockets in a private folder: no race for ports, and no listening in.
        config.KernelManager.transport = "ipc"
    voila = Voila(
        config=config,
        root_dir=str(options.folder),
        base_url=options.base_url,
        connection_dir=scratch,
        token=token,
        identity_provider_class=hub.identity_class() if hub.is_present() else access.ClassIdentity,
        log_level=logging.ERROR,
    )
    voila.voila_configuration = VoilaConfiguration(parent=voila)
    return voila


def _front_end(voila: Voila, token: str) -> dict[str, Any]:
    """Voila's scripts and ours, and the configuration that tells a page where they are."""
    no_cdn = {"mathjax_url": None, "mathjax_config": None}  # Voila then uses the MathJax that it bundles.
    config = get_page_config(voila.base_url, no_cdn, voila.log, voila.voila_configuration)
    installed = get_federated_extensions(voila.labextensions_path)
    files = assets.Assets(
        # Ours lie as they do in the package, so that the page's module can import the panel's painter.
        [(f"irp/{folder}", assets.PACKAGE / folder) for folder in ("pages/static", "widgets/kit/static")]
        + [("voila", Path(folder)) for folder in collect_static_paths(["voila"], "base")]
        + [(f"extensions/{name}", Path(installed[name]["ext_path"])) for name in _EXTENSIONS]
    )
    static = f"{voila.base_url}static/{files.version}"
    config |= {"fullStaticUrl": f"{static}/voila", "fullLabextensionsUrl": f"{static}/extensions"}
    modules = [name for name in files.files if name.startswith("irp/") and name.endswith(".js")]
    site = {"base_url": voila.base_url, "static": static, "token": token, "modules": modules}
    return {"assets": files, "page_config": config, "site": site}


def _web_settings(options: Options, token: str) -> dict[str, Any]:
    return {
        "headers": hub.headers(),
        "websocket_max_message_size": MAX_MESSAGE_BYTES,
        "ws_ping_interval": 0,  # We send our own pings, and the pool alone judges when a page has gone.
        "ws_ping_timeout": 0,
        # With no token, a web site could reach a loopback server by pointing its own name at 127.0.0.1.
        "allow_remote_access": bool(token) or not options.on_loopback or hub.is_present(),
        "allow_unauthenticated_access": True,  # Our handlers turn visitors away themselves.
        "log_function": lambda handler: None,  # Addresses hold the token.
    }


def _routes(base_url: str, identity: IdentityProvider, files: LinkedFiles) -> list[Any]:
    prefix = base_url.removesuffix("/")
    routes: list[Any] = [*identity.get_handlers(), *_ROUTES]
    under_prefix = [(re.escape(prefix) + pattern, *rest) for pattern, *rest in routes]
    return [
        (files, handlers.FileHandler, {"path": str(files.folder)}),
        *under_prefix,
        (re.escape(prefix), RedirectHandler, {"url": base_url, "permanent": False}),
    ]


def _announce(
    options: Options, warm: Lesson | None, port: int, token: str, class_file: ClassFile | None
) -> None:
    query = f"?token={token}" if token else ""
    link, *others = (
        f"http://{host}:{port}{options.base_url}{query}" for host in network.hosts_for_links(options.ip)
    )
    _say("The lessons are at:" if options.on_loopback else "Hand out this link:")
    print(link, flush=True)
    for other in others:
        _say(f"On this machine's other network: {other}")
    if not (token or options.on_loopback):
        _say("There is no token: anyone who can reach this machine can open the lessons.")
    if class_file:
        _say("\n".join(teacher.announcement(class_file, link)))
    if warm and options.students > 1:
        _say(
            f"Warming {options.students} kernels for {warm.name}. At most {options.cap} will run at once: "
            f"allow {options.cap * KERNEL_BUDGET_MB / 1000:.1f} GB of memory."
        )
    if options.cap < 2 * options.students:
        _say(f"On Windows at most {options.cap} pages can be open at once. Linux has no such limit.")
    _say("Press Ctrl-C to stop.")
    if options.open_browser:
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _cancel_on_signals(task: asyncio.Task[None]) -> None:
    if sys.platform != "win32":  # There, Ctrl-C cancels the main task, which has the same effect.
        for signum in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signum != signal.SIGHUP or signal.getsignal(signum) != signal.SIG_IGN:  # Respect nohup.
                asyncio.get_running_loop().add_signal_handler(signum, task.cancel)
