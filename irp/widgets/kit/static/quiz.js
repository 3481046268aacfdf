// Exercises, beside a figure or in a list. Answers are checked in the kernel; the page never holds them.

import { button, h, setAttribute, uniqueId } from "./dom.js";
import { NO_STANDING, watchStanding } from "./standings.js";

/** @import { Model, Question, Verdict } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */

const KINDS = { predict: "Predict", number: "Calculate", reach: "Try it" };
const LOST = "The kernel has been restarted or shut down. Run the cells again.";
const UNANSWERED = "Python has not replied, so your answer may not have arrived. Press Check to try again.";
const COUNTED = "Your teacher sees class totals only: no names, nothing you type.";
const ONE_VOTE = "A browser has one vote in each round, and its choice is kept only for that round.";
const ADVICE = ["Hint.", "Solution."]; // the lines that hold for any answer
const DOUBLE_CLICK = 500; // ms
const PATIENCE = 4000; // ms, after which an answer with no reply is said to be unchecked

/**
 * @param {Question[]} questions
 * @param {number} index
 */
function tabName(questions, index) {
  const alike = questions.filter(({ kind }) => kind === questions[index].kind);
  return `${KINDS[questions[index].kind]}${alike.length > 1 ? ` ${alike.indexOf(questions[index]) + 1}` : ""}`;
}

export class Quiz {
  element = h("div", { class: "irp-quiz" });
  /** @type {ExerciseForm[]} */
  #forms = [];
  /** @type {HTMLElement[]} */
  #tabs = [];

  /**
   * @param {Model} model
   * @param {(question: Question) => PanelView | undefined} findPanel
   * @param {PanelView | null} host the panel that it stands in, where there is room for one exercise at a time
   */
  constructor(model, findPanel, host = null) {
    this.model = model;
    this.findPanel = findPanel;
    this.host = host;
  }

  /** @param {Question[]} questions */
  pose(questions) {
    this.#forms = questions.map((question, index) => new ExerciseForm(this, question, index));
    this.#tabs = this.host ? questions.map((_, index) => button(tabName(questions, index), () => this.#turnTo(index))) : [];
    const tabs = this.host ? [h("div", { class: "irp-tabs", role: "group", "aria-label": "Exercises" }, this.#tabs)] : [];
    this.element.replaceChildren(...tabs, ...this.#forms.map((form) => form.element));
    this.element.hidden = !questions.length;
    if (this.host) this.#turnTo(0);
  }

  /** @param {Verdict} verdict */
  receive(verdict) {
    this.#forms[verdict.index]?.receive(verdict);
  }

  /** @param {number} index */
  markSolved(index) {
    this.#tabs[index]?.classList.add("irp-solved");
  }

  /** @param {number} index */
  #turnTo(index) {
    this.#forms.forEach(({ element }, at) => (element.hidden = at !== index));
    this.#tabs.forEach((tab, at) => setAttribute(tab, "aria-current", at === index));
  }
}

/**
 * An answer that has been sent to be checked.
 * @typedef {object} Attempt
 * @property {string} id of its request
 * @property {string} answer as `#answer` gave it
 * @property {number} time
 * @property {boolean} replied
 */

class ExerciseForm {
  #field = uniqueId();
  #feedback = h("div", { class: "irp-feedback", role: "status" });
  #ownVote = h("small", { class: "irp-vote", hidden: true });
  #quiz;
  #question;
  #index;
  /** @type {Attempt | null} */
  #attempt = null;
  #overdue = 0;
  /** @type {Verdict | null} */
  #verdict = null; // on screen
  #judged = ""; // the answer that the feedback is about
  /** The server's newest word on this browser's vote, and the last that the kernel has put into words. */
  #standing = { newest: "", explained: NO_STANDING };
  #voteShown = "";

  /**
   * @param {Quiz} quiz
   * @param {Question} question
   * @param {number} index
   */
  constructor(quiz, question, index) {
    const { id, kind, prompt, options, unit, panel, setup, counted } = question;
    this.#quiz = quiz;
    this.#question = question;
    this.#index = index;
    const onsubmit = (/** @type {SubmitEvent} */ event) => (event.preventDefault(), this.#submit(event.timeStamp));
    const onkeydown = (/** @type {KeyboardEvent} */ event) => event.repeat && event.key === "Enter" && event.preventDefault();
    const typed = h("input", { type: "text", name: this.#field, autocomplete: "off", "aria-label": `Your answer${unit && `, in ${unit}`}` });
    const elsewhere = panel && question.panel_serial !== quiz.host?.spec.serial;
    this.element = h("form", { class: "irp-exercise", onsubmit, onkeydown, oninput: this.#onChange, "data-kind": kind, "data-id": id },
      h("fieldset", {},
        h("legend", {}, quiz.host ? null : h("strong", {}, `${index + 1}. ${KINDS[kind]}. `), prompt),
        options.map((option) => h("label", {}, h("input", { type: "radio", name: this.#field, value: option }), option)),
        h("div", { class: "irp-answer" },
          kind === "number" ? h("span", {}, typed, ` ${unit}`) : null,
          setup || elsewhere ? button(setup ? "Set up the panel" : "Go to the panel", () => this.#visit(setup)) : null,
          h("button", { class: "irp-primary" }, kind === "reach" ? "Check the panel" : "Check"))),
      this.#feedback,
      this.#ownVote,
      counted ? h("small", {}, kind === "predict" ? `${COUNTED} ${ONE_VOTE}` : COUNTED) : null);
    if (counted && kind === "predict") this.#followVotes();
  }

  /** @param {Verdict} verdict */
  receive(verdict) {
    const isAwaited = verdict.id === this.#attempt?.id;
    const isRecalled = verdict.id === this.#standing.newest;
    if (isRecalled) this.#standing.explained = verdict.id;
    if (!isAwaited && !isRecalled) return;
    const isNews = this.#showOwnVote(verdict);
    if (isAwaited) this.#receiveReply(verdict);
    else if (isNews) this.#receiveNews(verdict);
  }

  /** @param {Verdict} verdict on the newest attempt */
  #receiveReply(verdict) {
    const attempt = /** @type {Attempt} */ (this.#attempt);
    clearTimeout(this.#overdue);
    attempt.replied = true;
    this.#standing.explained = ""; // The page may never hear of the standing in which this reply was given.
    if (verdict.held || attempt.answer === this.#answer()) this.#show(verdict);
  }

  /** @param {Verdict} verdict on the vote that counted, whatever has been clicked since */
  #receiveNews(verdict) {
    if (!verdict.lines.length && !verdict.held && !this.#verdict?.held) return;
    if (verdict.vote) {
      clearTimeout(this.#overdue);
      for (const option of this.element.querySelectorAll("input")) option.checked = option.value === verdict.vote;
    }
    this.#show(verdict);
  }

  async #followVotes() {
    await this.#quiz.model.ready;
    watchStanding(this.#question.id, (standing) => {
      this.#standing.newest = standing;
      if (standing !== this.#standing.explained && this.element.isConnected) this.#send({ id: standing, waiting: true });
    });
  }

  /**
   * Returns whether the vote stands otherwise than the page knew.
   * @param {Verdict} verdict
   */
  #showOwnVote({ round, vote, held }) {
    const shown = JSON.stringify([round, vote, held]);
    if (!round || shown === this.#voteShown) return false;
    this.#voteShown = shown;
    this.#ownVote.hidden = !vote || held; // a receipt names the vote itself
    this.#ownVote.textContent = this.#ownVote.hidden ? "" : `Your vote in this round: “${vote}”.`;
    return true;
  }

  /** What Check would now send, to tell whether the answer has changed. A zoom changes none. */
  #answer() {
    if (this.#question.kind !== "reach") return String(new FormData(this.element).get(this.#field) ?? "");
    return JSON.stringify({ ...this.#panel()?.state, window: null });
  }

  #panel() {
    return this.#quiz.findPanel(this.#question);
  }

  /** @param {number} time */
  async #submit(time) {
    clearTimeout(this.#overdue);
    this.#overdue = setTimeout(() => this.#sayUnchecked(UNANSWERED), PATIENCE);
    const panel = this.#panel();
    const isReach = this.#question.kind === "reach";
    if (isReach) {
      panel?.element.addEventListener("irp-state", this.#onChange);
      await panel?.requests.settled(); // a box that was just left is still being read
    }
    const answer = this.#answer();
    const last = this.#attempt;
    // The kernel counts one try for one id.
    const isRepeat = last?.answer === answer && (!last.replied || time - last.time < DOUBLE_CLICK);
    const id = isRepeat ? last.id : uniqueId();
    this.#attempt = { id, answer, time, replied: false };
    if (!this.#send({ id, answer: isReach ? "" : answer, state: panel?.state })) this.#sayUnchecked(LOST);
  }

  /**
   * Returns whether it could be sent.
   * @param {object} request
   */
  #send(request) {
    try {
      this.#quiz.model.send({ type: "check", index: this.#index, ...request });
      return true;
    } catch {
      return false; // Jupyter throws once the kernel has been restarted or shut down
    }
  }

  /** A verdict goes with its answer. A receipt stays, since the vote stands. */
  #onChange = () => {
    if (this.#verdict?.held || !this.#feedback.hasChildNodes() || this.#answer() === this.#judged) return;
    this.#judged = this.#answer();
    delete this.element.dataset.right;
    const advice = (this.#verdict?.lines ?? []).filter(([lead]) => ADVICE.includes(lead));
    if (advice.length !== this.#feedback.childElementCount) this.#say(advice);
  };

  /** @param {Verdict} verdict */
  #show(verdict) {
    const { right, lines, shows, held, read_as } = verdict;
    this.#verdict = verdict;
    this.#judged = this.#answer();
    this.element.dataset.right = held ? "held" : String(right);
    this.#say(lines);
    if (read_as) this.#feedback.firstElementChild?.append(h("small", { class: "irp-read-as" }, ` Read as ${read_as}.`));
    if (shows) this.#feedback.append(button("Show it in the figure", () => this.#visit(shows)));
    if (right) this.#quiz.markSolved(this.#index);
  }

  /** @param {string} cause */
  #sayUnchecked(cause) {
    clearTimeout(this.#overdue);
    this.#verdict = null;
    this.#judged = this.#answer();
    delete this.element.dataset.right;
    this.#say([["Not checked.", cause]]);
  }

  /** @param {Question["setup"]} state */
  #visit(state) {
    const panel = this.#panel();
    if (state) panel?.change(state);
    if (panel !== this.#quiz.host) panel?.reveal();
    else panel?.element.querySelector(".irp-stage")?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Verdict["lines"]} lines */
  #say(lines) {
    this.#feedback.replaceChildren(...lines.map(([lead, text]) => h("p", {}, h("strong", {}, `${lead} `), text)));
  }
}
