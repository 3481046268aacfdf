// The teacher's page: it keeps asking for the counts, and passes on the teacher's orders.

import { setAttribute, setText } from "../../../widgets/kit/static/dom.js";
import { overview, vote } from "./views.js";

/** @import { State } from "./state.d.ts" */

const ASK_EVERY = 500; // ms
const UNREACHABLE = "The server is not answering, so these counts may be old. Still trying…";
const RESTARTED = "The server has been restarted. Open the new teacher's link, from its terminal.";
const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
const screen = find("#vote");
const marks = /** @type {HTMLInputElement} */ (find("#marks"));
const trouble = find(".trouble");
let newest = 0;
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
  if (state.vote && lesson && exercise) update(screen, vote(lesson, exercise, state.vote.stage));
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

addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement)) return;
  if (screen.hidden) opener = target;
  if (target.dataset.order) ask(target.dataset.order);
  else if (target === marks) ask();
  else if (target.id === "fill" && document.fullscreenElement) document.exitFullscreen();
  else if (target.id === "fill") document.documentElement.requestFullscreen?.();
});
// A presenter's remote sends these keys.
addEventListener("keydown", ({ key }) => {
  if (!screen.hidden && ["ArrowRight", "PageDown"].includes(key)) find("#vote .primary").click();
});

for (;;) {
  await ask();
  await new Promise((resume) => setTimeout(resume, ASK_EVERY));
}
