// Exercises, beside a figure or in a list. Answers are checked in the kernel; the page never holds them.

import { button, h, setAttribute, uniqueId } from "./dom.js";

/** @import { Model, Question, Verdict } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */

const KINDS = { predict: "Predict", number: "Calculate", reach: "Try it" };
const LOST = "The kernel has been restarted or shut down. Run the cells again.";
const COUNTED = "Your teacher sees class totals only: no names, nothing you type. One vote a browser in each round.";
const ASK_EVERY = 1500; // ms, while a verdict waits for the teacher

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
    if (verdict.right) this.#tabs[verdict.index]?.classList.add("irp-solved");
  }

  /** @param {number} index */
  #turnTo(index) {
    this.#forms.forEach(({ element }, at) => (element.hidden = at !== index));
    this.#tabs.forEach((tab, at) => setAttribute(tab, "aria-current", at === index));
  }
}

class ExerciseForm {
  #field = uniqueId();
  #feedback = h("div", { class: "irp-feedback", role: "status" });
  #quiz;
  #question;
  #index;
  #said = "";
  #asking = 0;

  /**
   * @param {Quiz} quiz
   * @param {Question & { counted?: boolean }} question
   * @param {number} index
   */
  constructor(quiz, question, index) {
    const { id, kind, prompt, options, unit, panel, setup, counted } = question;
    this.#quiz = quiz;
    this.#question = question;
    this.#index = index;
    const onsubmit = (/** @type {SubmitEvent} */ event) => (event.preventDefault(), this.#submit());
    const typed = h("input", { type: "text", name: this.#field, autocomplete: "off", "aria-label": `Your answer${unit && `, in ${unit}`}` });
    const elsewhere = panel && question.panel_serial !== quiz.host?.spec.serial;
    this.element = h("form", { class: "irp-exercise", onsubmit, "data-kind": kind, "data-id": id },
      h("fieldset", {},
        h("legend", {}, quiz.host ? null : h("strong", {}, `${index + 1}. ${KINDS[kind]}. `), prompt),
        options.map((option) => h("label", {}, h("input", { type: "radio", name: this.#field, value: option }), option)),
        h("div", { class: "irp-answer" },
          kind === "number" ? h("span", {}, typed, ` ${unit}`) : null,
          setup || elsewhere ? button(setup ? "Set up the panel" : "Go to the panel", () => this.#visit(setup)) : null,
          h("button", { class: "irp-primary" }, kind === "reach" ? "Check the panel" : "Check"))),
      this.#feedback,
      counted ? h("small", {}, COUNTED) : null);
  }

  /** @param {Verdict & { held?: boolean, vote?: string }} verdict it is `held` while the class votes */
  receive({ right, lines, shows, held, vote }) {
    clearInterval(this.#asking);
    if (held) this.#asking = setInterval(() => (this.element.isConnected ? this.#send({ waiting: true }) : clearInterval(this.#asking)), ASK_EVERY);
    // A late verdict is on the vote that was cast, whatever has been clicked since.
    else if (vote) for (const option of this.element.querySelectorAll("input")) option.checked = option.value === vote;
    if (held && this.#said === String(lines)) return; // or a screen reader would say it each time
    this.element.dataset.right = held ? "held" : String(right);
    this.#say(lines);
    if (shows) this.#feedback.append(button("Show it in the figure", () => this.#visit(shows)));
  }

  async #submit() {
    const answer = new FormData(this.element).get(this.#field) ?? "";
    const panel = this.#quiz.findPanel(this.#question);
    if (this.#question.kind === "reach") await panel?.requests.settled(); // a box that was just left is still being read
    this.#send({ answer, state: panel?.state });
  }

  /** @param {object} request */
  #send(request) {
    try {
      this.#quiz.model.send({ type: "check", index: this.#index, ...request });
    } catch {
      clearInterval(this.#asking);
      this.#say([["Not checked.", LOST]]);
    }
  }

  /** @param {Question["setup"]} state */
  #visit(state) {
    const panel = this.#quiz.findPanel(this.#question);
    if (state) panel?.change(state);
    if (panel !== this.#quiz.host) panel?.reveal();
    else panel?.element.querySelector(".irp-stage")?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Verdict["lines"]} lines */
  #say(lines) {
    this.#said = String(lines);
    this.#feedback.replaceChildren(...lines.map(([lead, text]) => h("p", {}, h("strong", {}, `${lead} `), text)));
  }
}
