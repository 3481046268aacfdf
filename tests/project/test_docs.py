"""The docs lead nowhere that does not exist, and the tutorial does what it says."""

import re
from pathlib import Path
from pkgutil import resolve_name
from urllib.parse import parse_qsl

import pytest

from irp.widgets import feasible_region

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def text_of(path):
    return path.read_text(encoding="utf-8")


def prose_of(page):
    return re.sub(r"```.*?```", "", text_of(page), flags=re.DOTALL)


def links_of(page):
    """The file and the anchor of each relative link or picture."""
    for address in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
        name, _, anchor = address.partition("#")
        yield (page.parent / name).resolve() if name else page.resolve(), anchor


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def paths_named_in(text):
    return re.findall(r"(?<![\w/.-])(?:irp|tests|docs|benchmarks|deploy|notebooks)/[\w/.-]*[\w/]", text)


def paths_in_trees(page):
    """A tree is a block of text that begins with a folder, and indents each level by two spaces."""
    for tree in re.findall(r"```text\n([\w/]+/\s.*?)```", text_of(page), re.DOTALL):
        folders = []
        for indent, name in re.findall(r"^( {0,8})(\S+)", tree, re.MULTILINE):
            folders[len(indent) // 2 :] = [name]
            yield "".join(folders)


@each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target, anchor in links_of(page):
        assert target.exists()
        assert not anchor or anchor in anchors_of(target), target


@each_page
def test_every_path_that_a_page_names_exists(page):
    paths = [*paths_named_in(prose_of(page)), *paths_in_trees(page)]
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_page_that_the_code_names_exists():
    folders = [ROOT / name for name in ("irp", "tests", "notebooks", "benchmarks", "deploy")]
    files = [path for folder in folders for path in folder.rglob("*")]
    sources = [path for path in files if path.suffix in (".py", ".js", ".ts", ".ipynb")]
    named = {name for path in sources for name in re.findall(r"\bdocs/[\w/-]+\.md", text_of(path))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


@pytest.mark.parametrize("index", [ROOT / "README.md", DOCS / "README.md"], ids=["readme", "index"])
def test_every_page_is_listed(index):
    listed = {target for target, _ in links_of(index)}
    assert [page for page in PAGES if page.resolve() not in listed and page.name != "README.md"] == []


def test_the_tree_of_the_architecture_has_every_package_and_the_whole_core():
    tree = {ROOT / path for path in paths_in_trees(DOCS / "changing" / "architecture.md")}
    packages = {path.parent for path in ROOT.glob("irp/*/__init__.py")}
    core = set(ROOT.glob("irp/[a-z]*.py"))
    assert (packages | core) - tree == set()


def exists_in_code(dotted_name):
    try:
        resolve_name(dotted_name)
    except AttributeError:  # A dataclass has no attribute for a field without a default.
        owner, _, name = dotted_name.rpartition(".")
        return name in getattr(resolve_name(owner), "__dataclass_fields__", {})
    return True


def test_every_name_in_the_glossary_exists():
    names = re.findall(r"`([^`]+)`", text_of(DOCS / "glossary.md"))
    assert names
    assert [name for name in names if name != "irp" and not exists_in_code(f"irp.{name}")] == []


def tutorial_cells():
    """Each block of Python, with the output that the tutorial shows under it."""
    cell = r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?"
    return re.findall(cell, text_of(DOCS / "tutorial.md"), re.DOTALL)


def test_the_tutorials_code_does_what_the_tutorial_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    notebook = {}
    for code, output in tutorial_cells():
        exec(code, notebook)
        assert capsys.readouterr().out == output
    assert (tmp_path / "my-depot.png").read_bytes().startswith(b"\x89PNG")

    notebook["panel"].set(engineers=2)
    limit, wait = notebook["panel"].scene().plots[0].marks
    assert wait.y.argmin() == 8  # "Beyond 8 parts, more stock now makes the wait longer"
    assert wait.y.min() > limit.y


def test_the_tutorials_link_makes_the_lessons_plan_too_slow():
    (fragment,) = re.findall(r"^#(v=1&.*)", text_of(DOCS / "tutorial.md"), re.MULTILINE)
    link, panel = dict(parse_qsl(fragment)), feasible_region.panel()
    prefix = f"{panel.name}."
    values = {key.removeprefix(prefix): value for key, value in link.items() if key.startswith(prefix)}
    assert link["at"] == panel.name
    assert panel.problem.is_feasible(*panel.state["plan"])
    panel.set(**values)
    assert not panel.problem.is_feasible(*panel.state["plan"])
