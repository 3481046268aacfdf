// The overview and the vote, each made afresh from the state. A button carries its order as data.

import { h } from "../../../widgets/kit/static/dom.js";

/** @import { Exercise, Lesson, Stage, State } from "./state.d.ts" */

const KINDS = { predict: "Predict", number: "Calculate", reach: "Try it" };
const NO_EXERCISES = { reading: "Reading the exercises…", read: "No exercises.", failed: "Its exercises could not be read. The terminal says why; reload to try again." };
const CLOSING = "Close the vote? Each student who voted then gets their verdict.";
const MOST_MISTAKES = 3;
const sum = (/** @type {number[]} */ counts) => counts.reduce((total, count) => total + count, 0);
const nameOf = (/** @type {Lesson} */ { number }) => (number ? `Lesson ${number}` : number === 0 ? "Start page" : "Notebook");

/**
 * @param {State} state
 * @param {boolean} marked whether to give the right answers away
 */
export function overview({ present, lessons, token }, marked) {
  const places = lessons.map((lesson, place) =>
    h("a", { href: `#lesson-${place}`, class: lesson.present ? "busy" : null, title: lesson.title },
      h("b", {}, String(lesson.present)),
      h("span", {}, lesson.number === 0 ? "Start page" : `${lesson.number ?? ""} ${lesson.short_title}`.trim()),
      bar(lesson.present, present)));
  const sections = lessons.map((lesson, place) =>
    h("section", { id: `lesson-${place}`, hidden: lesson.status === "read" && !lesson.exercises.length },
      h("p", { class: "kicker" }, `${nameOf(lesson)} · ${lesson.present} here`),
      h("h2", {}, h("a", { href: `../${lesson.address}${token && `?token=${token}`}`, target: "_blank" }, lesson.title)),
      h("p", { class: "quiet" }, lesson.status === "read" ? "" : NO_EXERCISES[lesson.status]),
      h("div", { class: "cards" }, lesson.exercises.map((exercise, index) => card(lesson, exercise, index + 1, marked)))));
  return [h("nav", { "aria-label": "How many are in each lesson" }, h("p", {}, h("b", {}, String(present)), h("span", {}, "in class")), places), ...sections];
}

/**
 * @param {Lesson} lesson
 * @param {Exercise} exercise
 * @param {number} number
 * @param {boolean} marked
 */
function card(lesson, exercise, number, marked) {
  const { kind, prompt, tried, right_first, round, rounds, mistakes } = exercise;
  const order = orderer(lesson, exercise);
  const commonest = mistakes.slice(0, MOST_MISTAKES).map(([text, count]) => h("li", {}, h("b", {}, String(count)), h("span", {}, text)));
  return h("article", {},
    h("p", { class: "kicker" }, `${number} · ${KINDS[kind]}${round > 1 ? ` · round ${round}` : ""}`),
    h("h3", {}, prompt),
    h("p", { class: "figures" },
      h("span", {}, h("b", {}, String(tried)), " tried"),
      h("span", {}, h("b", {}, String(right_first)), " right first time")),
    kind === "predict" ? spread(exercise, true, marked) : bar(right_first, tried),
    commonest.length ? h("div", { class: "mistakes" }, h("h4", {}, "Commonest mistakes"), h("ul", {}, commonest)) : null,
    kind === "predict"
      ? h("p", { class: "actions" }, order("Put to the vote", "count"), sum(rounds[rounds.length - 1]) ? order("Clear and vote", "again") : null)
      : null);
}

/**
 * @param {Lesson} lesson
 * @param {Exercise} exercise
 * @param {Stage} stage
 * @param {boolean} isPaused whether the step forward must wait
 */
export function vote(lesson, exercise, stage, isPaused) {
  const order = orderer(lesson, exercise);
  const votes = sum(exercise.rounds[exercise.rounds.length - 1]);
  const [label, next] = { count: ["Show the bars", "bars"], bars: ["Show the answer", "answer"], answer: ["End the vote", "end"] }[stage];
  const previous = { count: "", bars: "count", answer: "bars" }[stage];
  const words = exercise.prompt.length + exercise.solution.length / 2 + 60 * exercise.options.length;
  return [
    h("div", { class: "sheet", "data-stage": stage, style: `--scale: ${Math.min(1, Math.max(0.6, Math.sqrt(310 / words)))}` },
      h("p", { class: "kicker" }, `${nameOf(lesson)} · ${lesson.short_title} · round ${exercise.round}`),
      h("h2", {}, exercise.prompt),
      h("div", { class: "ballot" },
        spread(exercise, stage !== "count", stage === "answer"),
        h("p", { class: "turnout", role: "status" },
          h("b", {}, String(votes)), votes === 1 ? " vote" : " votes", h("small", {}, ` ${lesson.present} in this lesson`))),
      h("p", { class: "solution" }, stage === "answer" ? exercise.solution : "")),
    h("p", { class: "actions" },
      h("span", { class: "quiet" }, "Answer on your own page. It is anonymous."),
      order("Close", "end", { hidden: stage === "answer", "data-confirm": votes ? CLOSING : null }),
      h("button", { type: "button", id: "fill" }, "Full screen"),
      order("Back", previous, { id: "back", disabled: !previous }), // not beside the button that shows the answer
      order("Clear for a new round", "again"),
      order(label, next, { class: "primary", "aria-disabled": String(isPaused) })),
  ];
}

/**
 * This round's votes for each option, over the last round's.
 * @param {Exercise} exercise
 * @param {boolean} shown
 * @param {boolean} marked
 */
function spread({ options, right, round, rounds }, shown, marked) {
  const [now, before] = rounds.map((votes) => (shown ? votes : votes.map(() => 0))).reverse();
  const percent = (/** @type {number[]} */ votes, /** @type {number} */ place) => `${Math.round((100 * votes[place]) / sum(votes))}%`;
  return h("ul", { class: "spread" }, options.map((option, place) => {
    const isRight = marked && right.includes(place);
    return h("li", { class: isRight ? "right" : marked ? "wrong" : null },
      h("span", { class: "option" }, option, h("strong", {}, isRight ? " ✓ right" : "")),
      h("span", { class: "count" }, h("b", {}, shown ? String(now[place]) : ""), sum(now) ? ` ${percent(now, place)}` : ""),
      bar(now[place], sum(now)),
      shown && before ? h("span", { class: "before" }, bar(before[place], sum(before)), `${percent(before, place)} in round ${round - 1}`) : null);
  }));
}

/**
 * @param {number} part
 * @param {number} whole
 */
function bar(part, whole) {
  return h("i", { class: "bar", style: `--share: ${whole ? part / whole : 0}` });
}

/**
 * @param {Lesson} lesson
 * @param {Exercise} exercise
 */
function orderer(lesson, exercise) {
  return (/** @type {string} */ label, /** @type {string} */ stage, attributes = {}) =>
    h("button", { type: "button", "data-order": JSON.stringify({ lesson: lesson.name, exercise: exercise.id, stage }), ...attributes }, label);
}
