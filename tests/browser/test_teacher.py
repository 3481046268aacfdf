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
        orders = []
        teacher.on("request", lambda sent: sent.post_data and orders.append(sent.post_data_json.get("stage")))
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

        forward = screen.locator(".primary")

        def press(key, next_step):
            expect(forward).to_be_enabled(**PATIENT)
            teacher.keyboard.press(key)
            expect(forward).to_have_text(next_step, **PATIENT)

        def vote(option):
            form.get_by_label(option).check()
            form.get_by_role("button", name="Check").click()
            expect(form).to_contain_text(f"You voted “{option}”", **PATIENT)
            expect(screen.get_by_role("status")).to_contain_text("1 vote ", **PATIENT)

        vote("It rises")
        expect(screen.locator(".count")).to_have_text(["", "", ""])
        screen.get_by_role("button", name="Show the bars").dblclick(delay=150)
        expect(screen.locator(".count")).to_have_text(["0 0%", "1 100%", "0 0%"], **PATIENT)
        press("PageUp", "Show the bars")
        for key in ("ArrowRight", "Enter"):
            forward.focus()
            expect(forward).to_be_enabled(**PATIENT)
            for _ in range(3):  # held down, for longer than any pause
                teacher.keyboard.down(key)
                expect(forward).to_have_text("Show the answer", **PATIENT)
                expect(forward).to_be_enabled(**PATIENT)
            teacher.keyboard.up(key)
            press("ArrowLeft", "Show the bars")
        assert orders == ["count", "bars", "count", "bars", "count", "bars", "count"]

        screen.get_by_role("button", name="Clear for a new round").click()
        expect(form).to_contain_text("Vote again.", **PATIENT)
        vote("It falls")
        student.reload()
        expect(form).to_contain_text("You voted “It falls”", **PATIENT)
        form.get_by_label("It rises").check()
        form.get_by_role("button", name="Check").click()
        expect(form).to_contain_text("“It falls”, stands", **PATIENT)
        for after in ("Show the answer", "End the vote"):
            assert "Right." not in form.inner_text()
            press("PageDown", after)
        expect(screen.locator(".right")).to_contain_text("It falls ✓ right")
        expect(screen.locator(".before").nth(1)).to_have_text("100% in round 1")
        expect(form).to_contain_text("Right. A full shelf is seldom empty.", **PATIENT)
        expect(form.get_by_label("It falls")).to_be_checked()
        second_tab = student.context.new_page()
        second_tab.goto(student.url)
        for text in ("Right. A full shelf", "Your vote in this round: “It falls”"):
            expect(second_tab.locator(".irp-exercise").first).to_contain_text(text, **PATIENT)
        second_tab.close()
        assert faults(teacher) == []
        assert link.split("=")[1] not in student.content() + student.url

        screen.get_by_role("button", name="End the vote").click()
        expect(teacher.locator("article .figures").first).to_have_text("1 tried0 right first time", **PATIENT)
        teacher.get_by_label("Mark the right answers").check()
        teacher.reload()
        expect(teacher.get_by_text("✓ right")).to_have_count(1, **PATIENT)

        teacher.get_by_role("button", name="Clear and vote").click()
        expect(form).to_contain_text("Vote again.", **PATIENT)
        assert "Right." not in form.inner_text()
        screen.get_by_role("button", name="Close").click()
        teacher.once("dialog", lambda question: question.accept())
        teacher.get_by_role("button", name="Begin a new class").click()
        expect(teacher.locator("article .figures").first).to_have_text("0 tried0 right first time", **PATIENT)
