// The teacher's page: it keeps asking for the counts, and passes on the teacher's orders.

import { setAttribute, setText } from "../../../widgets/kit/static/dom.js";
import { overview, vote } from "./views.js";

/** @import { State } from "./state.d.ts" */

const ASK_EVERY = 500; // ms
const PAUSE = 1000; // ms after a press or a new stage, in which the vote takes no step forward
// A presenter's remote sends these keys.
const BUTTONS_BY_KEY = new Map([["ArrowRight", ".primary"], ["PageDown", ".primary"], ["ArrowLeft", "#back"], ["PageUp", "#back"]]);
const UNREACHABLE = "The server is not answering, so these counts may be old. Still trying…";
const RESTARTED = "The server no longer knows this link. Open the teacher's link from its terminal.";
const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
const screen = find("#vote");
const marks = /** @type {HTMLInputElement} */ (find("#marks"));
const trouble = find(".trouble");
let newest = 0;
let pausedUntil = 0;
let shownStep = "";
/** @type {HTMLElement | undefined} */
let opener;

/** @param {string} [order] */
async function ask(order) {
  const turn = ++newest;
  const posting = order ? { method: "POST", body: order, headers: { "Content-Type": "application/json" } } : {};
  const response = await fetch("tally", { ...posting, signal: AbortSignal.timeout(10000) }).catch(() => null);
  const state = response?.ok ? await response.json().catch(() => null) : null;
  if (turn !== newest) return; // A late reply would undo an order.
  if (state) show(state);
  else setText(trouble, response?.status === 403 ? RESTARTED : UNREACHABLE);
  trouble.hidden = Boolean(state);
}

/** @param {State} state */
function show(state) {
  const lesson = state.lessons.find(({ name }) => name === state.vote?.lesson);
  const exercise = lesson?.exercises.find(({ id }) => id === state.vote?.exercise);
  const wasVoting = !screen.hidden;
  const step = JSON.stringify([state.vote, exercise?.round]);
  if (step !== shownStep) pause();
  shownStep = step;
  setText(find("#unsaved"), state.trouble);
  find("#unsaved").hidden = !state.trouble;
  setText(find("footer time"), new Date(`${state.began}T12:00`).toLocaleDateString("en-GB", { dateStyle: "long" }));
  if (state.vote && lesson && exercise) update(screen, vote(lesson, exercise, state.vote.stage, performance.now() < pausedUntil));
  else update(find("#overview"), overview(state, marks.checked));
  screen.hidden = !exercise;
  find("main").inert = !screen.hidden;
  if (screen.hidden && wasVoting) opener?.focus();
  if (!screen.hidden && !wasVoting) find("#vote .primary").focus();
}

/**
 * Changes only what differs, so that bars slide, and neither the focus nor a click is lost.
 * @param {Element} parent
 * @param {ChildNode[]} wanted
 */
function update(parent, wanted) {
  const present = [...parent.childNodes];
  for (const spare of present.slice(wanted.length)) spare.remove();
  wanted.forEach((node, place) => {
    const old = present[place];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old instanceof Element && node instanceof Element) {
      for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) setAttribute(old, name, value);
      update(old, [...node.childNodes]);
    } else setText(old, node.textContent ?? "");
  });
}

/** A press that comes too soon starts the pause again, so that no run of presses gets through. */
function pause() {
  pausedUntil = performance.now() + PAUSE;
  screen.querySelector(".primary")?.setAttribute("aria-disabled", "true");
}

/** @param {HTMLElement} button */
function press(button) {
  const { order, confirm: question } = button.dataset;
  const isTooSoon = button.matches(".primary") && performance.now() < pausedUntil;
  pause();
  if (isTooSoon) return;
  if (question && !confirm(question)) return;
  ask(order);
}

addEventListener("click", (event) => {
  const { target } = event;
  if (!(target instanceof HTMLElement)) return;
  // The second click of a double one may land on whatever the first has brought up.
  if (event.detail > 1 && (target.dataset.order || performance.now() < pausedUntil)) return event.preventDefault();
  if (screen.hidden) opener = target;
  if (target.dataset.order) press(target);
  else if (target.id === "fill" && document.fullscreenElement) document.exitFullscreen();
  else if (target.id === "fill") document.documentElement.requestFullscreen?.();
});
addEventListener("keydown", (event) => {
  const selector = screen.hidden ? null : BUTTONS_BY_KEY.get(event.key);
  if (event.repeat && event.key === "Enter") event.preventDefault();
  if (selector && !event.repeat) find(`#vote ${selector}`).click();
});

// The tick lasts as long as the tab, so that another day does not open on the right answers.
marks.checked = sessionStorage.getItem("irp-marked") === "true";
marks.addEventListener("change", () => {
  sessionStorage.setItem("irp-marked", String(marks.checked));
  ask();
});

for (;;) {
  await ask();
  await new Promise((resume) => setTimeout(resume, ASK_EVERY));
}
