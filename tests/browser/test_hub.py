"""The shipped configuration under a real JupyterHub on loopback, with two students."""

import os
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests import launch

CONFIGURATION = Path(__file__).parents[2] / "deploy" / "jupyterhub_config.py"
SLOW = {"timeout": 120_000}


@pytest.fixture
def hub(tmp_path):
    public, internal, proxy = (f"http://127.0.0.1:{launch.free_port()}" for _ in range(3))
    # Only what depends on the site is replaced: the accounts and the addresses.
    command = [
        *(sys.executable, "-m", "jupyterhub", "-f", CONFIGURATION),
        "--JupyterHub.authenticator_class=dummy",
        "--JupyterHub.spawner_class=simple",
        "--Spawner.environment=JUPYTERHUB_ACTIVITY_INTERVAL=1",
        f"--SimpleLocalProcessSpawner.home_dir_template={tmp_path}/{{username}}",
        f"--JupyterHub.bind_url={public}/campus/",
        f"--JupyterHub.hub_bind_url={internal}",
        f"--TraefikFileProviderProxy.traefik_api_url={proxy}",
    ]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with launch.running(command, f"{public}/campus/hub/login", {"PATH": path}, tmp_path) as server:
        try:
            yield server
        finally:
            print(server.log)


def sign_in(page, hub, name):
    page.goto(hub.url)
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill("any")
    page.get_by_role("button", name="Sign in").click(**SLOW)
    expect(page.locator(".irp-card").first).to_be_visible(**SLOW)
    page.wait_for_url(f"**/campus/user/{name}/")


def last_activity(folder, name):
    """What the Hub's idle culler would go by. Traefik reports no traffic, so only the server can move it."""
    query = (
        "SELECT spawners.last_activity FROM spawners JOIN users ON users.id = user_id WHERE users.name = ?"
    )
    with closing(sqlite3.connect(folder / "jupyterhub.sqlite")) as database:
        return datetime.fromisoformat(database.execute(query, [name]).fetchone()[0]).replace(tzinfo=UTC)


def settled_sentence(page):
    return page.locator(".irp-panel").first.locator(':scope[data-busy="false"] .irp-sentence')


def test_two_students_each_get_their_own_lessons(hub, new_page, tmp_path):
    first, second, stranger = new_page(), new_page(), new_page()
    sign_in(first, hub, "student-a")
    sign_in(second, hub, "student-b")

    first.evaluate("Promise.all([...document.images].map((image) => image.decode()))")
    first.locator('.irp-card[href^="3-"]').click()
    first.wait_for_url("**/3-feasible-region")
    opening = settled_sentence(first).inner_text()
    first.wait_for_function("[...document.fonts].some((font) => font.status === 'loaded')")
    moved_at = datetime.now(UTC)
    first.locator(".irp-panel input[type=range]").first.press("PageUp")
    expect(settled_sentence(first)).not_to_have_text(opening, **SLOW)
    link = first.evaluate("location.href")
    launch.wait_for(
        lambda: last_activity(tmp_path, "student-a") > moved_at, 30, "the Hub to hear of the move"
    )

    second.goto(link)
    expect(settled_sentence(second)).to_have_text(settled_sentence(first).inner_text(), **SLOW)
    assert second.url == link.replace("student-a", "student-b")

    lesson = link.split("#")[0]
    assert second.goto(f"{lesson}?own=1").status == 403
    stranger.goto(lesson)
    expect(stranger.get_by_label("Username")).to_be_visible()

    expect(first.locator(".irp-banner")).to_be_hidden()
    first.get_by_role("link", name="Previous").click()
    first.wait_for_url("**/2-*")
    status = lesson.rsplit("/", 1)[0] + "/api/status"
    launch.wait_for(
        lambda: first.goto(status).json()["in_use"] == 0, 30, "the goodbye to pass the Hub's checks"
    )
