// What a served page does besides Voila: it places the outputs, watches its kernel and says goodbye.

import { h, setText } from "../../widgets/kit/static/dom.js";
import { ENDED, watchConnection } from "./connection.js";
import { buildPanel } from "./panels.js";

/** @import { PanelOutput } from "./panels.js" */

const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
const { baseUrl, kernelId, xsrf } = JSON.parse(find("#jupyter-config-data").textContent ?? "");
let needsKernel = true;

/** @param {string} trouble */
function announce(trouble) {
  if (!needsKernel) return;
  find(".irp-banner").hidden = !trouble;
  if (trouble) setText(find(".irp-banner span"), trouble);
  document.body.classList.toggle("irp-troubled", Boolean(trouble));
}

// Voila says goodbye on "beforeunload", which phones skip and which also fires when nobody leaves.
function sayGoodbyeOnLeaving() {
  addEventListener("beforeunload", (event) => event.stopImmediatePropagation());
  addEventListener("pagehide", () => {
    navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`, new URLSearchParams({ _xsrf: xsrf }));
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());
}

// anywidget gives a widget's script two seconds to load, and after that never shows it. A busy laptop needs more.
function giveWidgetsTime() {
  const timeout = AbortSignal.timeout.bind(AbortSignal);
  AbortSignal.timeout = (ms) => timeout(ms === 2000 && new Error().stack?.includes("/extensions/anywidget/") ? 120000 : ms);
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
 * @param {Record<string, (PanelOutput | { data: object })[]>} outputs by the index of their cell
 * @param {"live" | "lost" | "unneeded"} kernel
 */
export function place(outputs, kernel) {
  let building = Promise.resolve();
  for (const cell of document.querySelectorAll("[data-cell]")) {
    for (const output of outputs[cell.getAttribute("data-cell") ?? ""] ?? []) {
      const holder = cell.appendChild(h("div"));
      if ("module" in output) building = building.then(() => buildPanel(holder, output)).catch(reportError);
      else holder.append(h("script", { type: "application/vnd.voila.cell-output+json" }, JSON.stringify(output)));
    }
    building.then(() => cell.classList.remove("irp-waiting"));
  }
  needsKernel = kernel !== "unneeded";
  if (kernel === "lost") announce(ENDED);
}

keepTokenInAddress();
letKeyboardScroll();
find(".irp-banner button").onclick = () => location.reload();
// A button, because a link to an anchor would replace the panels' state in the address.
find(".irp-skip").onclick = () => find("main").focus();
if (kernelId) {
  sayGoodbyeOnLeaving();
  giveWidgetsTime();
  watchConnection(`${baseUrl}api/kernels/${kernelId}`, xsrf, announce);
}
