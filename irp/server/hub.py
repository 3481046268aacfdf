"""Running as a student's own server under JupyterHub, which then says where to listen and who comes in."""

import os
from dataclasses import replace
from importlib.metadata import version
from urllib.parse import urlsplit

from traitlets import Unicode

from irp.server.options import Options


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


def identity_class() -> type:
    from jupyterhub.singleuser.extension import JupyterHubIdentityProvider

    class HubIdentity(JupyterHubIdentityProvider):
        token = Unicode()  # Voila sets this, and the Hub's own class allows only reading it.

    return HubIdentity
