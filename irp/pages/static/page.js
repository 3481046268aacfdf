// What a served page does besides Voila: it places the outputs, watches its kernel and says goodbye.

/* global irpWatchdog */

import { h } from "../../widgets/kit/static/dom.js";
import { watchConnection } from "./connection.js";
import { connected, voilaStarted } from "./kernel.js";
import { buildPanel } from "./panels.js";
import { keepWidgetsInStep } from "./widgets.js";

/** @import { PanelOutput } from "./panels.js" */

const WIDGET = "application/vnd.jupyter.widget-view+json";
const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
const { baseUrl, kernelId, xsrf } = JSON.parse(find("#jupyter-config-data").textContent ?? "");
const watching = new AbortController();

/** @param {unknown} error */
function fail(error) {
  reportError(error);
  irpWatchdog.failed();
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
      if ("module" in output) building = building.then(() => buildPanel(holder, output)).catch(fail);
      else holder.append(h("script", { type: "application/vnd.voila.cell-output+json" }, JSON.stringify(output)));
    }
    building.then(() => cell.classList.remove("irp-waiting"));
  }
  if (kernel !== "live") watching.abort();
  if (kernel === "lost") irpWatchdog.ended();
  const hasWidgets = Object.values(outputs).flat().some((output) => "data" in output && WIDGET in output.data);
  const started = kernel === "live" ? joinKernel(hasWidgets) : voilaStarted;
  Promise.all([building, started]).then(irpWatchdog.live, fail);
}

/** @param {boolean} hasWidgets whether there are any besides panels */
async function joinKernel(hasWidgets) {
  const manager = await voilaStarted;
  if (!manager) throw new Error("Voila has started without its kernel");
  await keepWidgetsInStep(manager, hasWidgets);
  await connected;
}

keepTokenInAddress();
letKeyboardScroll();
// A button, because a link to an anchor would replace the panels' state in the address.
find(".irp-skip").onclick = () => find("main").focus();
if (kernelId) {
  sayGoodbyeOnLeaving();
  giveWidgetsTime();
  watchConnection(`${baseUrl}api/kernels/${kernelId}`, xsrf, watching.signal);
}
