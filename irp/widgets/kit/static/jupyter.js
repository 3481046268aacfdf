// What a panel needs in JupyterLab alone: its share of the keyboard, and the still that the notebook saves.

import { notebooks } from "./registry.js";

/** @import { Message, Model, NotebookContext, Output } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */

const EDITING_KEYS = /^([acvxyz]|Arrow\w+|Home|End|Backspace|Delete)$/i;

/**
 * Leave JupyterLab its shortcuts, such as Ctrl+S, and keep the plain keys, which it would take too.
 * @param {Element} widget
 * @param {AbortSignal} signal
 */
export function shareKeys(widget, signal) {
  // JupyterLab listens on the way down, and heeds this attribute only on the focused element.
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const { target } = event;
    if (target instanceof Element && widget.contains(target)) target.toggleAttribute("data-lm-suppress-shortcuts", !isShortcut(event, target));
  };
  addEventListener("keydown", onKey, { capture: true, signal });
}

/**
 * @param {KeyboardEvent} event
 * @param {Element} focused
 */
function isShortcut({ key, ctrlKey, metaKey, altKey, shiftKey }, focused) {
  if (key === "Escape") return true;
  if (key === "Enter") return ctrlKey || metaKey || altKey || shiftKey;
  if (focused.matches("input[type=text]") && EDITING_KEYS.test(key)) return false;
  return ctrlKey || metaKey;
}

/** Whether this is a notebook that nbconvert has made into a page, where no kernel will ever answer. */
export function isExported() {
  return Boolean(document.querySelector('script[type="application/vnd.jupyter.widget-state+json"]'));
}

/**
 * Renew the panel's still when the reader leaves the panel, and when the notebook is saved.
 * Not at every move, since matplotlib would hold up the next.
 * @param {PanelView} panel
 * @param {Model} model
 * @param {AbortSignal} signal
 */
export function keepStill(panel, model, signal) {
  const notebook = model.widget_manager?.context;
  if (!notebook?.saveState || !panel.spec.still) return;
  let lastMoment = "";
  /** @type {Promise<boolean> | null} */
  let renewing = null;

  const renewIfStale = async () => {
    await panel.requests.settled();
    const moment = panel.moment();
    const { script, alt } = panel.frame;
    const isCurrent = (/** @type {Output} */ { metadata }) =>
      moment ? JSON.stringify(moment) === lastMoment : metadata.irp.script === script && metadata["image/png"].alt === alt;
    if (panel.requests.phase === "lost" || stillsOf(panel, notebook).every(({ output }) => isCurrent(output))) return false;
    lastMoment = JSON.stringify(moment);
    panel.requests.ask({ type: "still", moment });
    await panel.requests.settled();
    return true;
  };
  const renew = () => (renewing ??= renewIfStale().finally(() => (renewing = null)));
  const onMessage = (/** @type {Message} */ message) => {
    if (message.type !== "still") return;
    for (const { outputs, index } of stillsOf(panel, notebook)) outputs.set(index, { output_type: "display_data", ...message.output });
  };

  const renewals = notebooks.get(notebook) ?? watchSaves(notebook);
  renewals.add(renew);
  model.on("msg:custom", onMessage);
  panel.element.addEventListener("mouseleave", (event) => event.buttons || renew(), { signal });
  signal.addEventListener("abort", () => {
    renewals.delete(renew);
    model.off("msg:custom", onMessage);
  });
}

/**
 * @param {PanelView} panel
 * @param {NotebookContext} notebook
 */
function stillsOf(panel, notebook) {
  const stills = [];
  for (const { outputs } of notebook.model?.cells ?? []) {
    for (let index = 0; outputs && index < outputs.length; index++) {
      const output = outputs.get(index);
      if (output.metadata.irp?.panel === panel.spec.still) stills.push({ outputs, index, output });
    }
  }
  return stills;
}

/**
 * A save cannot wait for the kernel. So one that went with an old still is followed by another.
 * @param {NotebookContext} notebook
 * @returns {Set<() => Promise<boolean>>} to which each panel adds what renews its still, and says if it had to
 */
function watchSaves(notebook) {
  /** @type {Set<() => Promise<boolean>>} */
  const renewals = new Set();
  /** @type {Promise<boolean>[]} */
  let renewed = [];
  let isOwnSave = false;
  notebook.saveState.connect(async (_, stage) => {
    if (isOwnSave) return;
    if (stage === "started") renewed = [...renewals].map((renew) => renew());
    if (stage !== "completed" || !(await Promise.all(renewed)).includes(true)) return;
    if (isOwnSave || notebook.isDisposed) return;
    isOwnSave = true;
    await notebook.save().finally(() => (isOwnSave = false));
  });
  notebooks.set(notebook, renewals);
  return renewals;
}
