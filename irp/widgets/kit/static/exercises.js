// A list of exercises that stands on its own.

import { h } from "./dom.js";
import { shareKeys } from "./jupyter.js";
import { Quiz } from "./quiz.js";
import { panelOf } from "./registry.js";

/** @import { Model, Verdict } from "./messages.d.ts" */

/** @param {{ model: Model, el: HTMLElement }} widget */
function render({ model, el }) {
  const quiz = new Quiz(model, (question) => panelOf(model, question));
  const onMessage = (/** @type {Verdict} */ verdict) => quiz.receive(verdict);
  quiz.pose(model.get("questions"));
  el.append(h("div", { class: "irp-exercises irp" }, quiz.element));
  model.on("msg:custom", onMessage);
  const ended = new AbortController();
  shareKeys(el, ended.signal);
  return () => {
    model.off("msg:custom", onMessage);
    ended.abort();
  };
}

export default { render };
