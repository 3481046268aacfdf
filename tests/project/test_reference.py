"""The reference page names everything public, and `help` is enough to use each name."""

import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

from irp import solvers
from irp.figures.drawing.marks import Mark

ROOT = Path(__file__).parents[2]
# A new lesson's module becomes public once it is listed here and on the page.
LESSONS = [
    "barrier_method",
    "dashboard",
    "depot",
    "erlang_b",
    "feasible_region",
    "many_parts",
    "non_convexity",
    "own_parts",
    "simulation",
    "waiting_times",
]
# The modules that have a section on the page, and whose functions and classes must have full docstrings.
DOCUMENTED = [
    "irp",
    "irp.cases",
    "irp.textbook",
    "irp.convexity",
    "irp.edges",
    "irp.solvers",
    "irp.solvers.barrier",
    "irp.solvers.exact",
    "irp.solvers.greedy",
    "irp.simulation",
    "irp.markov",
    "irp.parts_list",
    "irp.figures",
    *(f"irp.widgets.kit.{name}" for name in ("panel", "controls", "exercises")),
    *(f"irp.widgets.{name}" for name in LESSONS),
]

PAGE = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^## `([\w.]+)`\n(.*?)(?=^## |\Z)", PAGE, re.MULTILINE | re.DOTALL))


def public_names(module):
    """Those in `__all__`; without one, the functions and classes that the module defines."""
    if hasattr(module, "__all__"):
        return module.__all__
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__
    ]


def public_callables():
    for module in map(import_module, DOCUMENTED):
        yield from filter(callable, (getattr(module, name) for name in public_names(module)))


CALLABLES = {f"{value.__module__}.{value.__name__}": value for value in public_callables()}
METHODS = {
    f"{owner}.{name}": getattr(value, name)
    for owner, value in CALLABLES.items()
    if inspect.isclass(value)
    for base in value.__mro__
    if base.__module__.startswith("irp.")
    and not issubclass(value, Mark)  # only painters call a mark's methods
    for name in vars(base)
    if not name.startswith("_") and inspect.isroutine(getattr(base, name)) and name != "send"  # the host's
}


def is_an_error(value):
    return inspect.isclass(value) and issubclass(value, Exception)


def arguments_left_out(value):
    """The arguments that the docstring's prose does not name."""
    prose = (inspect.getdoc(value) or "").split(">>>")[0]
    names = [] if is_an_error(value) else inspect.signature(value).parameters
    return [
        name
        for name in names
        if name != "self" and not name.startswith("_") and not re.search(rf"\b{name}\b", prose)
    ]


def test_the_page_has_a_section_for_each_public_module():
    assert sorted(SECTIONS) == sorted(DOCUMENTED)


@pytest.mark.parametrize("module", DOCUMENTED)
def test_the_page_lists_exactly_the_public_names(module):
    first_cells = " ".join(re.findall(r"^\|([^|]*)\|", SECTIONS[module], re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", first_cells)) == sorted(public_names(import_module(module)))


@pytest.mark.parametrize("name", CALLABLES | METHODS)
def test_a_docstring_names_every_argument(name):
    value = (CALLABLES | METHODS)[name]
    assert inspect.getdoc(value)
    assert arguments_left_out(value) == []


@pytest.mark.parametrize("name", [name for name, value in CALLABLES.items() if not is_an_error(value)])
def test_a_docstring_has_an_example_and_needs_no_file_of_the_repository(name):
    text = CALLABLES[name].__doc__
    assert any(example.want for example in doctest.DocTestParser().get_examples(text))
    assert not re.search(r"\w\.md\b", text)


def test_the_help_of_solve_names_every_method_and_option():
    arguments = [name for solver in solvers.METHODS.values() for name in inspect.signature(solver).parameters]
    for word in [*solvers.METHODS, *arguments, *vars(solvers.barrier.Settings())]:
        assert re.search(rf'^ *{word}:|"{word}"', solvers.solve.__doc__, re.MULTILINE), word
