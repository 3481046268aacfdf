"""The ways to install. To need no network, an installed copy borrows this environment's libraries."""

import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml

from irp import __version__
from tests import launch
from tests.project.test_imports import imported_by
from tests.server.visitor import Visitor

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def committed(*paths):
    return run("git", "ls-files", *paths, cwd=ROOT).splitlines()


def install(source, target):
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--target", target]
    run(sys.executable, "-m", "pip", "install", *options, source)
    return target


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)  # By way of the sdist.
    return install(next(folder.glob("*.whl")), folder / "site")


@pytest.fixture(scope="module")
def from_git(tmp_path_factory):
    return install(f"git+{ROOT.as_uri()}", tmp_path_factory.mktemp("git"))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["from_wheel", "from_git"])
def test_an_installed_copy_has_every_file(source, request):
    site = request.getfixturevalue(source)
    expected = committed("irp") + [f"irp/{path}" for path in committed("notebooks")]
    assert [path for path in expected if not (site / path).is_file()] == []


@pytest.mark.live
def test_an_installed_copy_serves_opens_lab_and_exports_in_an_empty_folder(from_wheel, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(from_wheel))
    irp = (sys.executable, from_wheel / "bin" / "irp")
    assert str(from_wheel) in run(sys.executable, "-c", "import irp; print(irp.__file__)", cwd=tmp_path)

    with launch.serve(irp=irp, cwd=tmp_path) as server:
        assert Visitor(server.url).open("1-erlang-b").ask(type="draw")["type"] == "frame"
    assert not list(tmp_path.iterdir())

    port = launch.free_port()
    url = f"http://127.0.0.1:{port}/lab?token=abc"
    with launch.running(
        [*irp, "lab", "--no-browser", "--port", port], url, {"JUPYTER_TOKEN": "abc"}, tmp_path
    ):
        assert Visitor(url).get("api/contents/1-erlang-b.ipynb").json()["writable"]
    assert (tmp_path / "irp-lessons" / "0-start.ipynb").is_file()

    run(*irp, "export", "figures", "--format", "svg", "--cases", 0, cwd=tmp_path)
    assert len(list((tmp_path / "figures").glob("*.svg"))) >= 11


def test_the_conda_environment_asks_for_the_same_libraries():
    *packages, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"], "pip", "."]
    assert sorted(package.replace("_", "-") for package in packages + from_pip["pip"]) == sorted(wanted)


def canonical(requirement):
    return re.match(r"[\w-]+", requirement).group().lower().replace("_", "-")


@pytest.mark.parametrize(("folder", "extras"), [("irp", []), ("tests", ["test"])])
def test_every_library_that_is_imported_is_declared(folder, extras):
    wanted = PROJECT["dependencies"] + [
        name for extra in extras for name in PROJECT["optional-dependencies"][extra]
    ]
    # The hub's module is loaded by JupyterHub alone, which then is there.
    declared = {*map(canonical, wanted), "jupyterhub"}
    imported = {name.split(".")[0] for path in (ROOT / folder).rglob("*.py") for name in imported_by(path)}
    libraries, providers = (
        imported - sys.stdlib_module_names - {"benchmarks", "irp", "tests"},
        packages_distributions(),
    )
    assert "numpy" in libraries
    assert {
        name for name in libraries if declared.isdisjoint(map(canonical, providers.get(name, [])))
    } == set()


def test_the_package_its_command_and_its_wheel_give_one_version(from_wheel):
    assert run(sys.executable, "-m", "irp", "--version") == f"irp {__version__}\n"
    assert [path.name for path in from_wheel.glob("*.dist-info")] == [f"irp-{__version__}.dist-info"]


def test_the_citation_credits_the_thesis_and_the_paper():
    references = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["references"]
    credited = [(work["type"], work["authors"][0]["family-names"], work["year"]) for work in references]
    assert credited == [("thesis", "Widyadari", 2016), ("article", "Rahimi-Ghahroodi", 2017)]


def test_no_committed_file_holds_a_package_download_address():
    address = re.compile(rb"index[-_]url\b|find[-_]links\b|://\S+(\.whl|\.tar\.gz|\.tgz|\.conda|/simple)\b")
    paths = {ROOT / name for name in committed()} - {Path(__file__)}
    assert [path for path in paths if path.is_file() and address.search(path.read_bytes())] == []
