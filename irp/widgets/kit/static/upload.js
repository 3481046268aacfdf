// The button that sends a file to the panel.

import { button, h } from "./dom.js";

/** @import { Control, ControlView } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */

const PIECE = 2 ** 20; // bytes; a stock Jupyter server cuts the connection at a message of 10 MB

/**
 * @param {PanelView} panel
 * @param {File} file
 */
async function sendInPieces(panel, file) {
  const content = await file.arrayBuffer();
  for (let start = 0, more = true; more; start += PIECE) {
    const end = start + PIECE;
    more = end < content.byteLength;
    panel.ask({ type: "upload", name: file.name, start, more, buffers: [content.slice(start, end)] });
  }
}

/**
 * @param {Control} control
 * @param {PanelView} panel
 * @returns {ControlView}
 */
export function Upload({ name, most_bytes: most }, panel) {
  const send = async () => {
    const file = chooser.files?.[0];
    if (!file) return;
    const size = `${(file.size / 2 ** 20).toFixed(1)} MB`;
    if (file.size > most) panel.notify([`${file.name} is too large: it has ${size}, and the limit is ${most / 2 ** 20} MB.`]);
    else await sendInPieces(panel, file).catch(() => panel.notify([`The browser could not read ${file.name}. Choose it again.`]));
    chooser.value = "";
  };
  const chooser = h("input", { type: "file", hidden: true, accept: ".csv,.tsv,.txt,.xlsx,.xls,.ods", onchange: send });
  return { element: h("div", { class: "irp-row" }, button(name, () => chooser.click(), { class: "irp-primary" }), chooser), show() {} };
}
