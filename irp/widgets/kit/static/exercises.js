// A list of exercises that stands on its own.

import { h } from "./dom.js";
import { Quiz } from "./quiz.js";
import { panels } from "./registry.js";

/** @import { Model, Verdict } from "./messages.d.ts" */

/** @param {{ model: Model, el: HTMLElement }} widget */
function render({ model, el }) {
  const quiz = new Quiz(model, (name) => [...panels].findLast((panel) => panel.name === name));
  const onMessage = (/** @type {Verdict} */ verdict) => quiz.receive(verdict);
  quiz.pose(model.get("questions"));
  el.append(h("div", { class: "irp-exercises irp" }, quiz.element));
  model.on("msg:custom", onMessage);
  return () => model.off("msg:custom", onMessage);
}

export default { render };
