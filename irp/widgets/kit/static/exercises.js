// The exercises. Answers are checked in the kernel; the page never holds them.

import { button, h, uniqueId } from "./dom.js";
import { panels } from "./registry.js";

/** @import { Model, State } from "./messages.d.ts" */
/** @typedef {{ kind: keyof typeof KINDS, prompt: string, options: string[], panel: string | null, setup: State | null }} Question */

const KINDS = { predict: "Predict", number: "Calculate", reach: "Try it" };
const LOST = "The kernel has been restarted or shut down. Run the cells again.";

/**
 * @param {HTMLElement} form
 * @param {string[][]} lines each a lead word and its text
 */
function respond(form, lines) {
  form.lastElementChild?.replaceChildren(...lines.map(([lead, text]) => h("p", {}, h("strong", {}, `${lead} `), text)));
}

/**
 * @param {Model} model
 * @param {Question} question
 * @param {number} index
 */
function exerciseForm(model, { kind, prompt, options, panel: panelName, setup }, index) {
  const group = uniqueId();
  const findPanel = () => [...panels].findLast((panel) => panel.name === panelName);
  const visit = () => {
    const panel = findPanel();
    if (setup) panel?.change(setup);
    panel?.reveal();
  };
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    try {
      model.send({ index, answer: new FormData(form).get(group) ?? "", state: findPanel()?.state });
    } catch {
      respond(form, [["Not checked.", LOST]]);
    }
  };
  const form = h("form", { class: "irp-exercise", onsubmit, "data-kind": kind },
    h("fieldset", {},
      h("legend", {}, h("strong", {}, `${index + 1}. ${KINDS[kind]}. `), prompt),
      options.map((option) => h("label", {}, h("input", { type: "radio", name: group, value: option }), option)),
      h("div", { class: "irp-answer" },
        kind === "number" ? h("input", { type: "text", inputmode: "decimal", name: group, autocomplete: "off", "aria-label": `Your answer to exercise ${index + 1}` }) : null,
        h("button", { class: "irp-primary" }, kind === "reach" ? "Check the panel" : "Check"),
        panelName ? button(setup ? "Set up the panel" : "Go to the panel", visit) : null)),
    h("div", { class: "irp-feedback", role: "status" }));
  return form;
}

/** @param {{ model: Model, el: HTMLElement }} widget */
function render({ model, el }) {
  /** @type {Question[]} */
  const questions = model.get("questions");
  const forms = questions.map((question, index) => exerciseForm(model, question, index));
  const onMessage = (/** @type {{ index: number, right: boolean, lines: string[][] }} */ { index, right, lines }) => {
    forms[index].dataset.right = String(right);
    respond(forms[index], lines);
  };
  el.append(h("div", { class: "irp-exercises irp" }, forms));
  model.on("msg:custom", onMessage);
  return () => model.off("msg:custom", onMessage);
}

export default { render };
