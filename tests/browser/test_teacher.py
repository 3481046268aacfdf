"""A vote from start to end, on the projector and on a student's page."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import launch
from tests.server import teacher_sample

PATIENT = {"timeout": 60_000}


def faults(page):
    return [each["id"] for each in Axe().run(page).response["violations"]]


def test_a_vote_in_two_rounds(tmp_path, new_page):
    with launch.serve(teacher_sample.write_lessons(tmp_path), "--students", 2, token="class") as server:
        teacher, student = new_page(), new_page()
        teacher.goto(link := teacher_sample.teachers_link(server))
        assert "key" not in teacher.url
        expect(teacher.locator("article h3").first).to_have_text("More stock: what of <b>B</b>?", **PATIENT)
        expect(teacher.get_by_text("✓ right")).to_have_count(0)
        assert faults(teacher) == []
        teacher.get_by_role("button", name="Put to the vote").click()
        screen = teacher.get_by_role("dialog")
        expect(screen.get_by_role("status")).to_contain_text("0 votes", **PATIENT)

        student.goto(launch.lesson_url(server.url, "1-shelf"))
        form = student.locator(".irp-exercise").first
        expect(form).to_contain_text("class totals only", **PATIENT)

        def vote(option):
            form.get_by_label(option).check()
            form.get_by_role("button", name="Check").click()
            expect(form).to_contain_text(f"You voted “{option}”", **PATIENT)
            expect(screen.get_by_role("status")).to_contain_text("1 vote ", **PATIENT)

        vote("It rises")
        expect(screen.locator(".count")).to_have_text(["", "", ""])
        screen.get_by_role("button", name="Show the bars").click()
        expect(screen.locator(".count")).to_have_text(["0 0%", "1 100%", "0 0%"], **PATIENT)
        assert "seldom empty" not in screen.inner_text()

        screen.get_by_role("button", name="Clear for a new round").click()
        expect(form).to_contain_text("Vote again.", **PATIENT)
        vote("It falls")
        form.get_by_label("It rises").check()
        for after in ("Show the answer", "End the vote"):
            assert "Right." not in form.inner_text()
            teacher.keyboard.press("PageDown")
            expect(screen.get_by_role("button", name=after)).to_be_visible(**PATIENT)
        expect(screen.locator(".right")).to_contain_text("It falls ✓ right")
        expect(screen.locator(".before").nth(1)).to_have_text("100% in round 1")
        expect(form).to_contain_text("Right. A full shelf is seldom empty.", **PATIENT)
        expect(form.get_by_label("It falls")).to_be_checked()
        assert faults(teacher) == []
        assert link.split("=")[1] not in student.content() + student.url

        screen.get_by_role("button", name="End the vote").click()
        expect(teacher.locator("article .figures").first).to_have_text("1 tried0 right first time", **PATIENT)
