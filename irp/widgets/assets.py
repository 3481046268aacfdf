"""The widgets' scripts and styles. They travel with the widget, so a page needs no network."""

from pathlib import Path

_STATIC = Path(__file__).parent / "static"


def script(*names: str) -> str:
    """The named files joined into one module, since a widget's module cannot import its neighbours."""
    return "\n".join((_STATIC / f"{name}.js").read_text(encoding="utf-8") for name in names)


def stylesheet(name: str) -> str:
    return "\n".join((_STATIC / f"{file}.css").read_text(encoding="utf-8") for file in ("base", name))
