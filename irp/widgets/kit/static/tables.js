// The tables under a figure.

import { button, h, setAttribute, setText } from "./dom.js";

/** @import { Table } from "./messages.d.ts" */

/**
 * Give `parent` a child for each item. Those that it has are kept, which holds the focus and saves a layout.
 * @template Item
 * @param {Element} parent
 * @param {Item[]} items
 * @param {(index: number) => Element} make
 * @param {(element: Element, item: Item, index: number) => void} fill
 */
function match(parent, items, make, fill) {
  while (parent.children.length > items.length) parent.lastChild?.remove();
  items.forEach((item, index) => fill(parent.children[index] ?? parent.appendChild(make(index)), item, index));
}

/**
 * @param {Element} holder
 * @param {Table[]} tables
 * @param {(index: number) => void} download
 */
export function showTables(holder, tables, download) {
  const make = (/** @type {number} */ index) => h("div", {},
    h("div", { class: "irp-tools" }, h("strong"), h("span", { class: "irp-gap" }), button("Download table", () => download(index))),
    h("div", { class: "irp-scroll", tabindex: 0, role: "group" }, h("table", {}, h("thead", {}, h("tr")), h("tbody"))));
  match(holder, tables, make, ({ children: [tools, box] }, { title, columns, rows, current, prose }) => {
    const [head, body] = box.children[0].children;
    setText(tools.children[0], title);
    setAttribute(box, "aria-label", title);
    box.children[0].classList.toggle("irp-words", prose);
    match(head.children[0], columns, () => h("th", { scope: "col" }), setText);
    match(body, rows, () => h("tr"), (line, cells, index) => {
      setAttribute(line, "aria-current", index === current);
      match(line, cells, () => h("td"), setText);
    });
  });
}
