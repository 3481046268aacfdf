"""Running as a student's own server under JupyterHub, which then says where to listen and who comes in."""

import asyncio
import json
import logging
import os
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from urllib.parse import urlsplit

from traitlets import Unicode

from irp.server.options import Options

log = logging.getLogger(__name__)
_USUAL_PACE = 300  # seconds between reports of activity


def is_present() -> bool:
    return "JUPYTERHUB_SERVICE_URL" in os.environ


def adapt(options: Options) -> Options:
    if not is_present():
        return options
    url = urlsplit(os.environ["JUPYTERHUB_SERVICE_URL"])
    base_url = os.environ["JUPYTERHUB_SERVICE_PREFIX"]
    return replace(
        options, ip=url.hostname or "", port=url.port, base_url=base_url, token="", open_browser=False
    )


def headers() -> dict[str, str]:
    """The Hub checks that a student's server speaks its version."""
    return {"X-JupyterHub-Version": version("jupyterhub")} if is_present() else {}


def on_own_server(page: str) -> str:
    """Where the Hub sends each student to `page` on their own server, so that classmates can share links."""
    hub_prefix = os.environ.get("JUPYTERHUB_HOST", "") + os.environ.get("JUPYTERHUB_BASE_URL", "/")
    return f"{hub_prefix}hub/user-redirect/{page}?own=1"


class Activity:
    """When the student last opened a page or used a widget. A Hub's culler ends servers that report none."""

    def __init__(self) -> None:
        self.note()

    def note(self) -> None:
        self._last = datetime.now(UTC)

    async def report(self) -> None:
        """For ever, at the pace that the Hub sets for its own servers."""
        url = os.environ.get("JUPYTERHUB_ACTIVITY_URL")
        pace = float(os.environ.get("JUPYTERHUB_ACTIVITY_INTERVAL") or _USUAL_PACE)
        reported = None
        while is_present() and url and pace > 0:
            if (last := self._last) != reported:
                try:
                    await _tell_hub(url, last.isoformat())
                    reported = last
                except Exception as error:
                    log.error("The Hub was not told of this student's activity: %s", error)
            await asyncio.sleep(pace)


async def _tell_hub(url: str, when: str) -> None:
    from jupyterhub.services.auth import HubAuth
    from tornado.httpclient import AsyncHTTPClient

    auth = HubAuth()
    server = os.environ.get("JUPYTERHUB_SERVER_NAME", "")
    await AsyncHTTPClient().fetch(
        url,
        method="POST",
        headers={"Authorization": f"token {auth.api_token}", "Content-Type": "application/json"},
        body=json.dumps({"last_activity": when, "servers": {server: {"last_activity": when}}}),
        # A Hub with `internal_ssl` gives these.
        client_key=auth.keyfile or None,
        client_cert=auth.certfile or None,
        ca_certs=auth.client_ca or None,
    )


def identity_class() -> type:
    from jupyterhub.singleuser.extension import JupyterHubIdentityProvider

    class HubIdentity(JupyterHubIdentityProvider):
        token = Unicode()  # Voila sets this, and the Hub's own class allows only reading it.

    return HubIdentity
