"""The widgets' scripts and styles. They travel with the widget, so a page needs no network."""

import hashlib
import json
import os
import re
from pathlib import Path

STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^import [^"]*"\./([\w-]+\.js)";$', re.MULTILINE)


def script(entry: str) -> str:
    """One module that loads `entry` and all that it imports, since a widget's module has no neighbours."""
    if os.environ.get("SERVER_SOFTWARE") == "voila/irp":  # its pages have the files, and read the first line
        address = f'new URL(document.body.dataset.kit + "{entry}.js", location.href)'
        return f"// irp kit: {entry}.js\nexport default (await import({address})).default;\n"
    modules: dict[str, str] = {}

    def gather(name: str) -> None:
        source = _read(name)
        for needed in _IMPORT.findall(source):
            if needed not in modules:
                gather(needed)
        modules[name] = source

    gather(f"{entry}.js")
    listed = json.dumps(list(modules.items()), ensure_ascii=False)
    version = hashlib.sha256(listed.encode()).hexdigest()[:12]
    return f'{_read("loader.js")}\nexport default await load("{version}", {listed});\n'


def stylesheet(*names: str) -> str:
    return "\n".join(_read(f"{name}.css") for name in ("base", *names))


def _read(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")
