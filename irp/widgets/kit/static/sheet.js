// A list's first rows, with menus over each column, as in a spreadsheet's import. upload/preview.py fills it.

import { button, h } from "./dom.js";

/** @import { Control, ControlView } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */
/** @typedef {[value: string, label: string][]} Options */
/** @typedef {{ letter: string, header: string, meaning: string, typical?: string, unit?: string, units?: Options, unsure?: boolean }} Column */
/** @typedef {{ key: string, label: string, value: string, options: Options | null, example: string, wanted: boolean, rare: boolean }} Field */
/** @typedef {{ name: string, digest: string, stuck: boolean, confirms: boolean, meanings: Options, columns: Column[], rows: [number, string[]][], fields: Field[] }} Content */
/** @typedef {(what: string, which: string | number, value: string) => void} Choose */

/**
 * @param {Options} options
 * @param {string} value
 * @param {Record<string, unknown>} attributes
 * @param {(value: string) => void} choose
 */
function menu(options, value, attributes, choose) {
  const select = h("select", { ...attributes, onchange: () => choose(select.value) }, options.map(([key, label]) => h("option", { value: key }, label)));
  select.value = value;
  return select;
}

/**
 * @param {Content} content
 * @param {Choose} choose
 */
function table({ columns, rows, meanings }, choose) {
  /** @type {(heading: string, cell: (column: Column, place: number) => Node | string | undefined, tag?: "td" | "th") => HTMLElement} */
  const line = (heading, cell, tag = "td") =>
    h("tr", {}, h("th", { scope: "row" }, heading),
      columns.map((column, place) => h(tag, { scope: tag === "th" && "col", class: column.meaning && "irp-read" }, cell(column, place))));
  const named = (/** @type {Column} */ { letter, header }) => `column ${letter} ${header}`.trim();
  return h("table", {},
    h("thead", {},
      line("Means", (column, place) =>
        menu(meanings, column.meaning, { "aria-label": `Meaning of ${named(column)}`, "data-id": `meaning ${place}` }, (value) => choose("meaning", place, value))),
      line("Unit", (column, place) => column.units &&
        menu(column.units, column.unit ?? "", { "aria-label": `Unit of ${named(column)}`, "aria-invalid": column.unsure && "true", "data-id": `unit ${place}` }, (value) => choose("unit", place, value))),
      line("Gives", ({ typical }) => h("span", { class: "irp-typical" }, typical)),
      line("Row", ({ header, letter }) => header || `Column ${letter}`, "th")),
    h("tbody", {}, rows.map(([number, cells]) => line(String(number), (_, place) => cells[place]))));
}

/**
 * @param {Field} field
 * @param {Choose} choose
 */
function fieldOf({ key, label, value, options, example, wanted }, choose) {
  const attributes = { "data-id": key, "aria-invalid": wanted && "true" };
  if (options) return h("label", {}, h("span", {}, label), menu(options, value, attributes, (chosen) => choose("field", key, chosen)));
  let sent = value;
  const send = () => box.value !== sent && choose("field", key, (sent = box.value));
  // JupyterLab takes Enter on its way down, and with it the box's own "change".
  const onkeyup = (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && send();
  const box = h("input", { ...attributes, type: "text", value, placeholder: `e.g. ${example}`, maxlength: 200, onchange: send, onkeyup });
  return h("label", {}, h("span", {}, label), box);
}

/**
 * @param {Control} control
 * @param {PanelView} panel
 * @returns {ControlView}
 */
export function Preview({ name, first }, panel) {
  /**
   * A choice names the list that was on show, since another may be on its way to Python.
   * @type {(digest: string) => Choose}
   */
  const chooserFor = (digest) => (what, which, value) => panel.ask({ type: "choose", digest, what, which, value });
  let { digest } = first;
  const title = h("strong");
  const rows = h("div", { class: "irp-scroll", tabindex: 0, role: "group", "aria-label": name });
  const confirm = button("Use the columns as shown", () => chooserFor(digest)("confirm", 0, ""), { class: "irp-primary", "data-id": "confirm" });
  const [usual, rare] = [h("div", { class: "irp-fields" }), h("div", { class: "irp-fields", hidden: true })];
  // No <details>, which the panel opens on any failure: a field that can help has moved out of here by then.
  const more = button("More ways to read it", () => more.setAttribute("aria-expanded", String(!rare.toggleAttribute("hidden"))), { "aria-expanded": "false" });
  const element = h("div", { class: "irp-sheet" }, title, rows, confirm, usual, more, rare);
  let shown = "";

  /** @param {Content} content */
  function fill(content) {
    if (shown === (shown = JSON.stringify(content))) return;
    // Whoever has moved on to the next menu or box while Python read the file keeps their place and their text.
    const focused = /** @type {HTMLInputElement | null} */ (element.querySelector("[data-id]:focus"));
    const typed = focused?.type === "text" && focused.value !== focused.defaultValue ? focused.value : null;
    const isNew = content.digest !== digest;
    const left = isNew ? 0 : rows.scrollLeft;
    const choose = chooserFor(content.digest);
    digest = content.digest;
    title.textContent = `The first rows of ${content.name}`;
    element.toggleAttribute("data-stuck", content.stuck);
    title.hidden = rows.hidden = !content.columns.length;
    confirm.hidden = !content.confirms;
    rows.replaceChildren(table(content, choose));
    rows.scrollLeft = left;
    usual.replaceChildren(...content.fields.filter((field) => !field.rare).map((field) => fieldOf(field, choose)));
    rare.replaceChildren(...content.fields.filter((field) => field.rare).map((field) => fieldOf(field, choose)));
    const again = /** @type {HTMLInputElement[]} */ ([...element.querySelectorAll("[data-id]")]).find(({ dataset }) => dataset.id === focused?.dataset.id);
    if (again && typed != null && !isNew) again.value = typed;
    again?.focus({ preventScroll: true });
    if (!isNew || !content.stuck || !element.isConnected) return;
    // On a phone, both the cause and the menu that settles it would be off the screen.
    rows.querySelector("[aria-invalid]")?.scrollIntoView({ block: "nearest", inline: "center" });
    panel.reveal();
  }

  fill(first);
  return { element, underFigure: true, show() {}, hear: (reply) => "preview" in reply && fill(/** @type {Content} */ (reply.preview)) };
}

/** @returns {ControlView} for a value that the preview shows */
export function Stored() {
  return { element: h("div", { hidden: true }), show() {} };
}
