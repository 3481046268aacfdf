// The button that sends a file to the panel.

import { button, h } from "./dom.js";

/** @import { Control, ControlView } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */

/**
 * @param {Control} control
 * @param {PanelView} panel
 * @returns {ControlView}
 */
export function Upload({ name, most_bytes: most }, panel) {
  const send = async () => {
    const file = chooser.files?.[0];
    if (!file) return;
    // Checked here, because a message that is too large would silently cut the connection.
    const size = `${(file.size / 2 ** 20).toFixed(1)} MB`;
    if (file.size > most) panel.notify([`${file.name} is too large: it has ${size}, and the limit is ${most / 2 ** 20} MB.`]);
    else panel.ask({ type: "upload", name: file.name, buffers: [await file.arrayBuffer()] });
    chooser.value = "";
  };
  const chooser = h("input", { type: "file", hidden: true, accept: ".csv,.tsv,.txt,.xlsx,.xls,.ods", onchange: send });
  return { element: h("div", { class: "irp-row" }, button(name, () => chooser.click(), { class: "irp-primary" }), chooser), show() {} };
}
