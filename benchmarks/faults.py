"""How many deliberate faults the tests notice.

    python -m benchmarks.faults [--seed 1] [--each 25] [--seconds 20] [NUMBER ...]

A fault is one small edit of the syntax tree. The seed draws equally many in the core, in the verdicts of the
figures and in the marking of exercises. Give the numbers of some to try those alone.

All happens in a scratch copy. One run of the tests in `TESTS` notes which of them reach each fault. Each
fault then faces those, cheapest first, until one fails or `--seconds` of them have passed. A test that gets
its value from another's cache is not seen to reach the fault.

A fault that survives needs a test, unless it changes no behaviour. This runs on Linux and macOS.
"""

import argparse
import ast
import importlib
import multiprocessing
import os
import random
import re
import resource
import shutil
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import pytest

ROOT = Path(__file__).parents[1]
CORE = ["irp/erlang.py", "irp/model.py", "irp/edges.py", "irp/convexity.py", "irp/textbook.py"]
MARKING = [f"irp/widgets/kit/{name}.py" for name in ("marking", "typed/*", "quiz", "exercises")]
TESTS = [*CORE, "irp/solvers", "irp/figures", "irp/widgets"]  # for their doctests
TESTS += ["tests/test_*.py", "tests/solvers", "tests/lessons", "tests/widgets"]
# These tests work in other processes, where nothing sees what they reach.
LEFT_OUT = "not test_notebooks and not test_without_jupyter"
LIBRARIES = ["anywidget", "hypothesis", "matplotlib.figure", "mpmath", "scipy.optimize", "scipy.stats"]
VERDICT = re.compile(r"feasible|convex|converge|within|\bover\b|promise|stable|optim|too slow|too high")

OTHER_STRICTNESS = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
OTHER_SENSE = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Eq: ast.NotEq, ast.Is: ast.IsNot, ast.In: ast.NotIn}
OTHER_SENSE |= {other: one for one, other in OTHER_SENSE.items()}
OTHER_OPERATOR = {ast.Add: ast.Sub, ast.Mult: ast.Div, ast.And: ast.Or}
OTHER_OPERATOR |= {other: one for one, other in OTHER_OPERATOR.items()}

Edit = Callable[[Any], ast.expr]


class Fault(NamedTuple):
    area: str
    path: Path
    place: int  # of its expression, in the order of `ast.walk`
    edit: Edit
    description: str


# The kinds of fault.


def other_strictness(node: ast.Compare) -> ast.expr:
    first, *rest = node.ops
    return ast.Compare(node.left, [OTHER_STRICTNESS[type(first)](), *rest], node.comparators)


def other_sense(node: ast.Compare) -> ast.expr:
    first, *rest = node.ops
    return ast.Compare(node.left, [OTHER_SENSE[type(first)](), *rest], node.comparators)


def other_operator(node: ast.BinOp | ast.BoolOp) -> ast.expr:
    swapped = copy(node)
    swapped.op = OTHER_OPERATOR[type(node.op)]()
    return swapped


def a_little_off(node: Any) -> ast.expr:
    if isinstance(node.value, int):
        return ast.Constant(node.value + 1)
    return ast.Constant(float(f"{1.1 * node.value or 0.1:.6g}"))


def without_not(node: ast.UnaryOp) -> ast.expr:
    return node.operand


def negated(node: ast.expr) -> ast.expr:
    return ast.UnaryOp(ast.Not(), node)


def possible_edits(node: ast.AST) -> Iterator[tuple[ast.expr, Edit]]:
    match node:
        case ast.Compare(ops=[first, *_]):
            yield node, other_sense
            if type(first) in OTHER_STRICTNESS:
                yield node, other_strictness
        case ast.BinOp() | ast.BoolOp() if type(node.op) in OTHER_OPERATOR:
            yield node, other_operator
        case ast.Constant() if type(node.value) in (int, float):
            yield node, a_little_off
        case ast.UnaryOp(op=ast.Not()):
            yield node, without_not
        # Other conditions are reversed by the edits above.
        case ast.If() | ast.IfExp() if not isinstance(node.test, ast.Compare | ast.UnaryOp):
            yield node.test, negated


# Where they are made.


def verdicts(tree: ast.AST) -> Iterator[ast.AST]:
    """The functions that return the words of a verdict, and elsewhere the conditions that choose them."""
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(returns=ast.Name("str")) if has_verdict(node):
                yield from ast.walk(node)
            case ast.If() | ast.IfExp() if has_verdict(node):
                yield node
                yield from ast.walk(node.test)
            case ast.Subscript(value=ast.Dict()) if has_verdict(node):
                yield from ast.walk(node.slice)


def has_verdict(node: ast.AST) -> bool:
    constants = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
    return any(VERDICT.search(str(value)) for value in constants)


def mistakes(tree: ast.AST) -> Iterator[ast.AST]:
    """The functions with which a lesson marks the state of a panel."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and node.name == "mistake":
            yield from ast.walk(node)


AREAS: dict[str, dict[str, Callable[[ast.AST], Iterator[ast.AST]]]] = {
    "core": dict.fromkeys([*CORE, "irp/solvers/**/*.py"], ast.walk),
    "verdicts": {"irp/figures/**/*.py": verdicts},
    "marking": dict.fromkeys(MARKING, ast.walk) | {"irp/widgets/*.py": mistakes},
}


def possible_faults(area: str) -> Iterator[Fault]:
    for pattern, chosen_nodes in AREAS[area].items():
        for path in sorted(Path().glob(pattern)):
            tree = ast.parse(path.read_bytes())
            places = {node: place for place, node in enumerate(ast.walk(tree))}
            for chosen in dict.fromkeys(chosen_nodes(tree)):  # each once
                for node, edit in possible_edits(chosen):
                    change = f"{ast.unparse(node)}  →  {ast.unparse(edit(node))}"
                    yield Fault(area, path, places[node], edit, f"{path}:{node.lineno}  {change}")


def draw(seed: int, each: int) -> list[Fault]:
    generator = random.Random(seed)
    return [fault for area in AREAS for fault in generator.sample(list(possible_faults(area)), each)]


class Editor(ast.NodeTransformer):
    def __init__(self, tree: ast.AST, faults: Sequence[Fault]) -> None:
        nodes = list(ast.walk(tree))
        self.edits = [(nodes[fault.place], fault.edit) for fault in faults]

    def visit(self, node: ast.AST) -> ast.AST:
        edited = self.generic_visit(node)
        for target, edit in self.edits:
            if target is node:
                edited = edit(edited)
        return edited


@contextmanager
def applied(faults: Sequence[Fault]) -> Iterator[None]:
    """Have `faults` in the files of the current folder for a while."""
    originals = {fault.path: fault.path.read_bytes() for fault in faults}
    for path, source in originals.items():
        tree = ast.parse(source)
        editor = Editor(tree, [fault for fault in faults if fault.path == path])
        rewrite(path, ast.unparse(editor.visit(tree)).encode())
    try:
        yield
    finally:
        for path, source in originals.items():
            rewrite(path, source)


def rewrite(path: Path, source: bytes) -> None:
    path.write_bytes(source)
    # Python would trust the old bytecode if the file kept its size and the second of its last change.
    for bytecode in path.parent.glob(f"__pycache__/{path.stem}.*"):
        bytecode.unlink()


def probe(fault: Fault, number: int) -> Fault:
    """In place of `fault`, an edit that changes no value, and announces `number` each time it is reached."""
    announce = ast.parse(f"__import__('sys').audit('fault', {number})", mode="eval").body
    return fault._replace(edit=lambda node: ast.BoolOp(ast.Or(), [announce, node]))


# Running the tests.


class Run:
    """A plugin for pytest that runs the tests named in `order`, or all, and notes what happens."""

    def __init__(self, order: Sequence[str] = ()) -> None:
        self.order = order
        self.failed: list[str] = []
        self.seconds: dict[str, float] = {}
        self.reached: dict[str, set[int]] = defaultdict(set)  # by test, and under "" by the imports
        self.test = ""

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "fault":
            self.reached[self.test].add(arguments[0])

    def pytest_sessionstart(self) -> None:
        if not self.order:
            sys.addaudithook(self.hear)

    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> None:
        """Import a doctest's package first. Otherwise pytest may run its module twice."""
        if file_path.suffix == ".py" and parent.nodeid.startswith("irp/"):
            importlib.import_module(parent.nodeid.replace("/", "."))

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        if self.order:
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[test] for test in self.order if test in by_name]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, object, object]:
        self.test, start = item.nodeid, time.process_time()
        result = yield
        self.seconds[item.nodeid] = time.process_time() - start
        return result

    def pytest_exception_interact(self, node: pytest.Item | pytest.Collector) -> None:
        self.failed.append(node.nodeid)

    def reaching(self, number: int) -> list[str]:
        """The tests that reach a fault, cheapest first. All may depend on a line that runs on import."""
        direct = [test for test in self.seconds if number in self.reached[test]]
        others = self.seconds.keys() - direct if number in self.reached[""] else set()
        return sorted(direct, key=self.seconds.__getitem__) + sorted(others, key=self.seconds.__getitem__)


def run_tests(run: Run, arguments: Sequence[str], seconds: int) -> Run | None:
    """`run` after pytest, in a fork. None if that dies, as it does after `seconds` of processor time."""

    def work(sender: Connection) -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        for stream in sys.stdout, sys.stderr:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        pytest.main([*arguments, "-m", "not live", "--tb=no", "--assert=plain"], plugins=[run])
        sender.send(run)

    receiver, sender = multiprocessing.Pipe(duplex=False)
    fork = multiprocessing.get_context("fork").Process(target=work, args=[sender])
    fork.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return None
    finally:
        fork.join()


def survey(faults: Sequence[Fault]) -> Run:
    """Find which tests reach each fault, and how long they take."""
    paths = [str(path) for pattern in TESTS for path in sorted(Path().glob(pattern))]
    with applied([probe(fault, number) for number, fault in enumerate(faults)]):
        run = run_tests(Run(), ["-k", LEFT_OUT, *paths], seconds=3600)
    if run is None or run.failed or not run.seconds:
        sys.exit(f"The tests must pass without a fault. These did not: {run.failed if run else 'all'}")
    return run


def trial(fault: Fault, tests: Sequence[str], times: dict[str, float], seconds: float) -> tuple[str, str]:
    """The outcome of `fault` under the first `seconds` of `tests`: one word, and its details."""
    faced, spent = [], 0.0
    for test in tests:
        if spent > seconds:
            break
        faced.append(test)
        spent += times[test]
    if not faced:
        return "survived", "no test reaches it"
    files = sorted({test.partition("::")[0] for test in faced})
    limit = round(2 * spent + 15)
    with applied([fault]):
        run = run_tests(Run(faced), ["-x", *files], limit)
    if run is None:
        return "hung", f"stopped after at most {limit} s"
    if not run.failed:
        return "survived", f"{len(run.seconds)} of the {len(tests)} tests that reach it"
    control = run_tests(Run(faced[: len(run.seconds) or 1]), ["-x", *files], limit)
    if control is None or control.failed:
        return "unclear", f"since {run.failed[0]} fails without it too, in this order"
    return "caught", f"by {run.failed[0]}"


@contextmanager
def scratch_copy() -> Iterator[None]:
    """Work in a copy of the project, with the libraries imported once for all forks."""
    for library in LIBRARIES:
        importlib.import_module(library)
    with tempfile.TemporaryDirectory() as folder:
        ignored = shutil.ignore_patterns(".*", "node_modules", "__pycache__")
        shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)
        os.chdir(folder)
        os.environ["PYTHONPATH"] = folder
        sys.path.insert(0, folder)
        sys.dont_write_bytecode = False  # or each fork would compile the project anew
        yield
        os.chdir(ROOT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("numbers", nargs="*", type=int, help="the faults to try; all by default")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each", type=int, default=25, help="faults in each of the three areas")
    parser.add_argument("--seconds", type=float, default=20, help="of tests for each fault")
    options = parser.parse_args()

    outcomes: dict[str, Counter[str]] = defaultdict(Counter)
    with scratch_copy():
        faults = draw(options.seed, options.each)
        surveyed = survey(faults)
        for number in options.numbers or range(len(faults)):
            fault = faults[number]
            outcome, how = trial(fault, surveyed.reaching(number), surveyed.seconds, options.seconds)
            outcomes[fault.area][outcome] += 1
            print(f"{number:3} {fault.description}\n    {outcome} {how}", flush=True)
    for area, tally in outcomes.items():
        print(f"{area}:", ", ".join(f"{count} {outcome}" for outcome, count in sorted(tally.items())))


if __name__ == "__main__":
    main()
