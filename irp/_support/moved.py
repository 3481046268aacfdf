"""Modules that have moved stay importable from where programs found them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_new_names: dict[str, str] = {}


def keep_importable(package: str, **moved: str) -> None:
    """Make each old name in `package` a second name for the module at its new place, given from `package`.

    None is imported until it is asked for, since some of them bring Jupyter with them.
    """
    _new_names.update({f"{package}.{old}": f"{package}.{new}" for old, new in moved.items()})

    def old_attribute(name: str) -> ModuleType:
        if name not in moved:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    vars(sys.modules[package])["__getattr__"] = old_attribute


class _OldNames(MetaPathFinder, Loader):
    """Answers the import of an old name with the module at its new place."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name in _new_names:
            return ModuleSpec(name, self)
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_new_names[module.__name__])


sys.meta_path.append(_OldNames())
