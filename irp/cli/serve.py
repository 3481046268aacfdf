"""`irp serve`: the lessons as a Voila app."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def serve(
    folder: Annotated[
        Path | None, Argument(help="Serve its notebooks: your own, or copies from `irp lab FOLDER`.")
    ] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, metavar="N", help="By default, the first free port from 8866.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open the start page.")] = False,
    ip: Annotated[
        str, Option(metavar="ADDRESS", help="Where to listen; 0.0.0.0 lets other machines in, with a token.")
    ] = "127.0.0.1",
    students: Annotated[
        int, Option(min=1, max=500, metavar="N", help="Keep N kernels warm, and allow twice as many in all.")
    ] = 1,
    warm: Annotated[
        str | None,
        Option(metavar="LESSON", help="The lesson to keep warm, by number or name; else the first."),
    ] = None,
    token: Annotated[
        str | None,
        Option(envvar="IRP_TOKEN", metavar="TEXT", help="Require this token, not a generated one."),
    ] = None,
    no_token: Annotated[bool, Option("--no-token", help="Let in anyone who can reach the address.")] = False,
    base_url: Annotated[str, Option(metavar="PATH", help="Serve under this prefix, behind a proxy.")] = "/",
    embed_in: Annotated[
        list[str] | None,
        Option(metavar="ORIGIN", help="Let this site, such as https://course.example.edu, frame the pages."),
    ] = None,
    class_file: Annotated[
        Path | None,
        Option(
            envvar="IRP_CLASS_FILE",
            metavar="FILE",
            help="Keep the class's counts and votes here, not in the port's own file.",
        ),
    ] = None,
    patience: Annotated[float, Option(hidden=True, min=1)] = 90.0,
) -> None:
    """Serve the lessons as web pages, to yourself or to a class."""
    from irp.pages.lessons import bundled_folder
    from irp.server import startup
    from irp.server.options import Options

    if no_token and token:
        raise ValueError("--no-token contradicts the token given by --token or IRP_TOKEN")
    if token == "":
        raise ValueError("--token is empty; to serve without one, say --no-token")
    startup.serve(
        Options(
            folder=folder or bundled_folder(),
            ip=ip,
            port=port,
            base_url=_prefix(base_url),
            students=students,
            warm=warm,
            token="" if no_token else token,
            open_browser=not no_browser,
            patience=patience,
            embed_in=tuple(map(_origin, embed_in or ())),
            class_file=class_file.expanduser().absolute() if class_file else None,
        )
    )


def _origin(site: str) -> str:
    if not re.fullmatch(r"https?://[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*(:[0-9]{1,5})?/?", site):
        raise ValueError(f"--embed-in is {site!r}, but must be an origin such as https://course.example.edu")
    return site.removesuffix("/")


def _prefix(base_url: str) -> str:
    if not re.fullmatch(r"[\w/.~-]*", base_url, re.ASCII):
        raise ValueError(f"--base-url is {base_url!r}, but must be a path such as /irp/")
    return "/" + "".join(f"{part}/" for part in base_url.split("/") if part)
