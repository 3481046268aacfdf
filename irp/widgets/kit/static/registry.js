// What the widgets of one page share. Each kind of widget loads its own copy of this module.

/** @import { Model, NotebookContext } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */
/** @typedef {WeakMap<NotebookContext, Set<() => Promise<boolean>>>} Notebooks */

const page = /** @type {{ irpPanels?: Set<PanelView>, irpNotebooks?: Notebooks }} */ (globalThis);

/** The panels on the page, which links and exercises reach by name. */
export const panels = (page.irpPanels ??= new Set());

/** In JupyterLab, what renews the stills of each open notebook. */
export const notebooks = (page.irpNotebooks ??= new WeakMap());

/**
 * The panels in the same notebook as the widget of `model`. JupyterLab can have several open.
 * @param {Model} model
 */
export function panelsBeside(model) {
  return [...panels].filter((panel) => panel.model.widget_manager?.context === model.widget_manager?.context);
}

/**
 * A panel's name in links: its own, or "region-2" where another has taken that.
 * @param {Model} model
 * @returns {string}
 */
export function freeName(model) {
  const { name, serial } = model.get("spec");
  const others = panelsBeside(model).filter(({ spec }) => spec.serial !== serial);
  let candidate = name;
  for (let count = 2; others.some((other) => other.name === candidate); count++) candidate = `${name}-${count}`;
  return candidate;
}

/**
 * The panel that an exercise is about. If its cell has run again, that is the newest of its name.
 * @param {Model} model of the widget that holds the exercise
 * @param {{ panel: string | null, panel_serial?: number | null }} question
 */
export function panelOf(model, { panel: name, panel_serial: serial }) {
  const named = panelsBeside(model).filter(({ spec }) => spec.name === name);
  return named.findLast(({ spec }) => spec.serial === serial) ?? named.at(-1);
}
