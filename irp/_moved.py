"""Modules that have moved stay importable from where programs found them."""

import sys
from importlib import import_module


def keep_importable(package: str, **moved: str) -> None:
    """Make each old name in `package` a second name for the module at its new place there."""
    for old, new in moved.items():
        module = sys.modules[f"{package}.{old}"] = import_module(f"{package}.{new}")
        setattr(sys.modules[package], old, module)
