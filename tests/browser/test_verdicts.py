"""What stands under an answer is about that answer."""

from nbformat.v4 import new_code_cell
from playwright.sync_api import expect

from tests import launch
from tests.server import teacher_sample

PATIENT = {"timeout": 60_000}
# Keeps what the page says to its kernel from leaving, until `release()` is called.
HOLD_BACK = """() => {
    const send = WebSocket.prototype.send, kept = [];
    WebSocket.prototype.send = function (data) { kept.push(() => send.call(this, data)); };
    window.release = () => { WebSocket.prototype.send = send; kept.forEach((each) => each()); };
}"""
RECORD = """element => {
    window.said = [];
    new MutationObserver(() => said.push(element.textContent)).observe(element, { childList: true });
}"""


def test_a_typed_answer_is_read_back_and_each_try_counts_once(page, served):
    page.goto(launch.lesson_url(*served(new_code_cell(teacher_sample.SUMS))))
    box, feedback = page.get_by_label("Your answer"), page.locator(".irp-feedback")
    check = page.get_by_role("button", name="Check")

    def answer(typed, said):
        box.fill(typed)
        check.click()
        expect(feedback).to_contain_text(said, **PATIENT)

    answer("1/(5*", "Not checked.")
    assert "Read as" not in feedback.inner_text()
    box.fill("8/5")
    check.dblclick()
    expect(feedback).to_contain_text("Not yet. Divide, do not multiply. Read as 1.6.", **PATIENT)
    box.fill("8/")
    expect(feedback).to_be_empty()

    page.evaluate(HOLD_BACK)
    answer("20", "may not have arrived")
    check.click()
    page.evaluate("release()")
    expect(feedback).to_have_text("Not yet. That is too high. Read as 20.Hint. Hm.", **PATIENT)  # 2 misses
    box.fill("2")
    expect(feedback).to_have_text("Hint. Hm.")
    answer("2*5", "Right. It is ten. Read as 10.")

    page.evaluate(HOLD_BACK)
    box.fill("10")
    check.click()
    box.fill("11")  # while the verdict on 10 is still to come
    feedback.evaluate(RECORD)
    page.evaluate("release()")
    answer("12", "Solution.")
    assert "Right." not in page.evaluate("said.join()")


def test_a_verdict_goes_with_its_choice_or_its_state(page, served):
    page.goto(launch.lesson_url(*served(new_code_cell(teacher_sample.SHELF))))
    form = page.locator(".irp-exercise:visible")
    form.get_by_label("It falls").check()
    form.get_by_role("button", name="Check").click()
    expect(form).to_contain_text("Right.", **PATIENT)
    form.get_by_label("It rises").check()
    expect(form.locator(".irp-feedback")).to_be_empty()

    page.get_by_role("button", name="Try it").click()
    form.get_by_role("button", name="Check the panel").click()
    expect(form).to_contain_text("Not yet.", **PATIENT)
    page.get_by_role("slider").press("ArrowRight")
    expect(form.locator(".irp-feedback")).to_be_empty()
