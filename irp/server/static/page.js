// What a served page does besides Voila: it places the outputs, watches its kernel and says goodbye.

import { h, setText } from "../../widgets/kit/static/dom.js";
import { keepInView, readLink } from "../../widgets/kit/static/link.js";
import { Painter } from "../../widgets/kit/static/painter.js";
import { ENDED, watchConnection } from "./connection.js";

/** @import { Picture } from "../../widgets/kit/static/picture.d.ts" */
/** @typedef {{ name: string, picture: Picture, alt: string, step: number | null }} Still */

const STARTING = "Starting the controls…";
const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
const { baseUrl, kernelId, xsrf } = JSON.parse(find("#jupyter-config-data").textContent ?? "");

/** @param {string} trouble */
function announce(trouble) {
  find(".irp-banner").hidden = !trouble;
  if (trouble) setText(find(".irp-banner span"), trouble);
  for (const line of document.querySelectorAll(".irp-still p")) setText(line, trouble ? "The controls could not start." : STARTING);
}

// Voila says goodbye on "beforeunload", which phones skip and which also fires when nobody leaves.
function sayGoodbyeOnLeaving() {
  addEventListener("beforeunload", (event) => event.stopImmediatePropagation());
  addEventListener("pagehide", () => {
    navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`, new URLSearchParams({ _xsrf: xsrf }));
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());
}

// With the token in every address, a copied link opens for a classmate who has not been here yet.
function keepTokenInAddress() {
  const url = new URL(location.href);
  if (document.body.dataset.token) url.searchParams.set("token", document.body.dataset.token);
  url.searchParams.delete("own"); // JupyterHub's detour to the student's own server leaves this behind.
  history.replaceState(history.state, "", url);
}

// Whatever scrolls sideways must be within reach of the keyboard.
function letKeyboardScroll() {
  const observer = new ResizeObserver(() => {
    for (const box of document.querySelectorAll('.irp-prose :is(.irp-table, pre, mjx-container[display="true"])')) {
      if (box.scrollWidth > box.clientWidth + 1) box.setAttribute("tabindex", "0");
    }
  });
  document.querySelectorAll(".irp-prose").forEach((prose) => observer.observe(prose));
}

/**
 * Holds a panel's place with its first picture, unless the link asks for another state.
 * @param {HTMLElement} holder
 * @param {Still} still
 */
function holdPlace(holder, { name, picture, alt, step }) {
  const painter = new Painter();
  const link = readLink(name, location.hash);
  painter.paint(picture, alt, step ?? Infinity);
  if (Object.keys(link?.values ?? {}).length) painter.element.style.visibility = "hidden";
  holder.append(h("div", { class: "irp-still" }, h("p", {}, STARTING), h("div", {}, painter.element)));
  if (link?.shared) keepInView(holder);
}

/**
 * @param {Record<string, { metadata: { still?: Still } }[]>} outputs by the index of their cell
 * @param {boolean} failed
 */
export function place(outputs, failed) {
  for (const cell of document.querySelectorAll("[data-cell]")) {
    for (const output of outputs[cell.getAttribute("data-cell") ?? ""] ?? []) {
      const { still, ...metadata } = output.metadata;
      const holder = cell.appendChild(h("div"));
      if (still) holdPlace(holder, still);
      holder.append(h("script", { type: "application/vnd.voila.cell-output+json" }, JSON.stringify({ ...output, metadata })));
    }
    cell.classList.remove("irp-waiting");
  }
  if (failed) announce(ENDED);
}

keepTokenInAddress();
letKeyboardScroll();
find(".irp-banner button").onclick = () => location.reload();
// A button, because a link to an anchor would replace the panels' state in the address.
find(".irp-skip").onclick = () => find("main").focus();
if (kernelId) {
  sayGoodbyeOnLeaving();
  watchConnection(`${baseUrl}api/kernels/${kernelId}`, xsrf, announce);
}
