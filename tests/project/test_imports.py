"""Imports point one way: widgets, figures, applications, core."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import irp

PACKAGE = Path(irp.__file__).parent
CORE = {"cases", "convexity", "edges", "erlang", "model", "sensitivity", "textbook"}
LAYERS = [
    CORE | {"_support", "solvers"},
    {"parts_list", "simulation", "study"},
    {"figures"},
    {"widgets", "pages"},
    {"server"},
]
# The route of a file through irp.parts_list, with the modules that its stages share.
READER = [
    "phrases",
    "errors",
    "files",
    "cells",
    "options",
    "layout",
    "quantities",
    "parts",
    "draft",
    "reader",
]
READER += ["output", "example"]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports_of(names):
    files = [
        path
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0].removesuffix(".py") in names
    ]
    assert files
    return {module for path in files for module in imported_by(path)}


@pytest.mark.parametrize("level", range(len(LAYERS)))
def test_a_layer_imports_none_above_it(level):
    own = {module.split(".")[1] for module in imports_of(LAYERS[level]) if module.startswith("irp.")}
    assert own - {"__version__"} <= set().union(*LAYERS[: level + 1])


def test_a_stage_of_the_reader_imports_only_earlier_ones():
    folder = PACKAGE / "parts_list"
    backwards = []
    for path in set(folder.rglob("*.py")) - {folder / "__init__.py"}:
        stage = path.relative_to(folder).parts[0].removesuffix(".py")
        allowed = READER[: READER.index(stage) + 1]
        for name in imported_by(path):
            if name.startswith("irp.parts_list.") and name.split(".")[2] not in allowed:
                backwards.append(f"{path.relative_to(folder)} imports {name}")
    assert backwards == []


def test_the_top_level_is_the_core_and_nothing_else():
    assert {path.stem for path in PACKAGE.glob("*.py")} == CORE | {"__init__", "__main__"}


def test_the_core_needs_only_numpy_and_scipy():
    packages = {module.split(".")[0] for module in imports_of(LAYERS[0])}
    assert packages - sys.stdlib_module_names == {"irp", "numpy", "scipy"}


def test_nothing_uses_pyplot():
    assert not [module for module in imports_of(set().union(*LAYERS)) if "pyplot" in module]


def test_importing_irp_loads_no_other_package():
    # SciPy itself loads a few optional packages where they are installed.
    script = """
import sys, numpy, scipy.special, scipy.optimize, scipy.sparse.linalg
before = {name.split(".")[0] for name in sys.modules}
import irp
print(*{name.split(".")[0] for name in sys.modules} - before - sys.stdlib_module_names)
"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert loaded.split() == ["irp"]
