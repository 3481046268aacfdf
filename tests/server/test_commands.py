"""`irp serve` and `irp lab` at the command line."""

import errno
import os
import socket
import subprocess

import pytest
from nbformat.v4 import new_code_cell

from irp.server import network, tokens
from irp.server.options import Options
from tests import launch
from tests.server import sample
from tests.server.visitor import Visitor


def failure(*arguments):
    run = subprocess.run(
        [*launch.IRP, *map(str, arguments), "--no-browser"], capture_output=True, text=True, timeout=120
    )
    assert run.returncode != 0
    assert "Traceback" not in run.stderr
    assert not run.stdout
    return run.stderr


@pytest.mark.parametrize("command", ["serve", "lab"])
def test_a_port_in_use_is_named(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port} is already in use" in failure(command, "--port", port)


def test_with_no_port_given_a_taken_one_is_passed_over():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        usual = taken.getsockname()[1]
        (listener,) = network.listen("127.0.0.1", None, usual)
        with listener:
            assert listener.getsockname()[1] > usual


@pytest.mark.parametrize("refusal", [errno.EACCES, 10013])
def test_ports_that_windows_reserves_are_passed_over_unless_asked_for(monkeypatch, refusal):
    def bind(port, *_, **__):
        if port < 9000:
            raise OSError(refusal, "forbidden")
        return [port]

    monkeypatch.setattr(network, "bind_sockets", bind)
    assert network.listen("127.0.0.1", None, 8866) == [9000]
    with pytest.raises(OSError, match="port 8866: forbidden"):
        network.listen("127.0.0.1", 8866, 8866)


def test_on_windows_the_cap_keeps_within_the_512_sockets_of_its_loop(folder, monkeypatch):
    monkeypatch.setattr("irp.server.options.sys.platform", "win32")
    assert Options(folder, students=15).cap == 30
    assert 11 * Options(folder, students=500).cap < 512


def test_a_study_whose_output_has_a_code_page_writes_its_figures(tmp_path):
    command = [*launch.IRP, "study", "--cases", "2", "--out", tmp_path, "--format", "svg"]
    run = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert run.returncode == 0, run.stderr
    assert b"greedy" in run.stdout
    assert list(tmp_path.glob("figure-*.svg"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--warm", "nine"], "1-erlang-b"),
        (["--students", 0], "--students"),
        (["--token", "a&b"], "only letters, digits"),
        (["--token", ""], "--no-token"),
        (["--token", "abc", "--no-token"], "contradicts"),
        (["--base-url", "a?b"], "--base-url"),
        (["--embed-in", "*"], "--embed-in is '*'"),
        (["--embed-in", "https://a.example; script-src *"], "must be an origin"),
        (["no-such-folder"], "no-such-folder holds no lessons"),
    ],
)
def test_a_mistake_is_named(arguments, cause):
    assert cause in failure("serve", "--port", 0, *arguments)


def test_lab_names_a_folder_that_it_cannot_use(tmp_path):
    (tmp_path / "file").touch()
    assert "it is a file" in failure("lab", tmp_path / "file")


def test_a_class_gets_one_link_with_a_token_and_addresses_stay_as_they_are(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    port = launch.free_port()
    token = tokens.choose_token(Options(folder, ip="0.0.0.0"), port)  # As by a run earlier in the day.
    command = [
        *launch.IRP,
        "serve",
        folder,
        "--no-browser",
        "--port",
        port,
        "--ip",
        "0.0.0.0",
        "--students",
        30,
    ]
    # The printed link names this machine on its network; the test keeps to loopback.
    url = f"http://127.0.0.1:{port}/?token={token}"
    with launch.running(command, url, {"JUPYTER_RUNTIME_DIR": str(tmp_path)}) as server:
        launch.wait_for(lambda: "Ctrl-C" in server.log)
        assert (
            f"http://{network.hosts_for_links('0.0.0.0')[0]}:{port}/?token={token}" in server.log.splitlines()
        )
        assert "At most 60 will run at once" in server.log
        assert Visitor(url.split("?")[0]).get("").status_code == 403
        visitor = Visitor(url)
        assert 'href="2-second"' in visitor.get("").text
        aliases = {"2-second.ipynb": "2-second", "2-second/": "2-second", "2": "2-second", "0-start": ""}
        for alias, address in aliases.items():
            assert (
                visitor.get(alias, allow_redirects=False).headers["Location"] == f"/{address}?token={token}"
            )


def test_a_lesson_with_an_output_widget_opens_every_time(tmp_path):
    # If the executor waits for a reply in one long turn, about one visit in ten hangs.
    code = "import ipywidgets\nfrom irp import cases, figures\n"
    code += "ipywidgets.interact(figures.erlang_curve, problem=ipywidgets.fixed(cases.CASE_1));"
    sample.write_lesson(tmp_path / "1-own.ipynb", "Own", new_code_cell(code))
    with launch.serve(tmp_path) as server:
        for _ in range(25):
            page = Visitor(server.url).fetch("1-own")
            assert page.widgets
            page.leave()
