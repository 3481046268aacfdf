// Shared links: "#v=1&at=panel&panel.key=value&…". A fragment never reaches the server; the kernel checks each value.

/** @import { State } from "./messages.d.ts" */
/** @typedef {{ name: string, state: State, spec: { defaults: State } }} Shared */

const VERSION = "1";
const SETTLING = 15000; // ms for which a page that is still loading keeps the linked panel in view

/**
 * @param {unknown} value
 * @returns {string}
 */
export function spell(value) {
  if (!Array.isArray(value)) return String(value ?? "");
  return value.map(spell).join(Array.isArray(value[0]) ? ";" : ",");
}

/**
 * What differs from each panel's defaults.
 * @param {Shared} shared the panel that the link opens at
 * @param {Shared[]} panels
 * @param {string[][]} more entries
 */
export function fragmentFor(shared, panels, more = []) {
  const changed = panels.flatMap(({ name, state, spec }) =>
    Object.keys(state).filter((key) => spell(state[key]) !== spell(spec.defaults[key])).map((key) => [`${name}.${key}`, spell(state[key])]),
  );
  const entries = new URLSearchParams([["v", VERSION], ["at", shared.name], ...changed, ...more]);
  return `#${entries}`.replaceAll("%2C", ",").replaceAll("%3B", ";");
}

/**
 * What a link says of one panel, or null if nothing.
 * @param {string} name
 * @param {string} fragment
 * @returns {{ values: State, shared: boolean, notices: string[] } | null}
 */
export function readLink(name, fragment) {
  const entries = new URLSearchParams(fragment.slice(1));
  const own = [...entries].filter(([key]) => key.startsWith(`${name}.`));
  const shared = entries.get("at") === name;
  if (!own.length && !shared) return null;
  if (entries.get("v") !== VERSION) {
    return { values: {}, shared, notices: ["This link is in a format that this version of irp does not know, so the panel shows its defaults."] };
  }
  return { values: Object.fromEntries(own.map(([key, value]) => [key.slice(name.length + 1), value])), shared, notices: [] };
}

/** @param {string} fragment */
export function isLink(fragment) {
  return new URLSearchParams(fragment.slice(1)).has("v");
}

/**
 * The fragment of the link that was clicked, if that is in the prose around `panel` and opens at it.
 * @param {MouseEvent} click
 * @param {{ name: string, element: Element }} panel
 */
export function linkInProse({ target, ctrlKey, metaKey, shiftKey }, { name, element }) {
  const anchor = target instanceof Element && !(ctrlKey || metaKey || shiftKey) ? target.closest('a[href^="#"]') : null;
  const fragment = anchor?.getAttribute("href") ?? "";
  const isNear = anchor?.closest(".jp-NotebookPanel") === element.closest(".jp-NotebookPanel");
  return isNear && readLink(name, fragment)?.shared ? fragment : null;
}

/**
 * Rewrites one panel's values in the address bar, and leaves those of panels that are still loading.
 * @param {Shared} panel
 */
export function rememberInAddress(panel) {
  const entries = new URLSearchParams(location.hash.slice(1));
  const others = entries.get("v") === VERSION ? [...entries].filter(([key]) => key.includes(".") && !key.startsWith(`${panel.name}.`)) : [];
  history.replaceState(history.state, "", location.pathname + location.search + fragmentFor(panel, [panel], others));
}

/**
 * Scroll to `element`, and again as formulas and panels above it take their size, until the reader takes over.
 * @param {Element} element
 */
export function keepInView(element) {
  const growth = new ResizeObserver(() => element.scrollIntoView({ block: "start" }));
  const done = new AbortController();
  const letGo = () => (growth.disconnect(), done.abort());
  for (let box = element.parentElement; box; box = box.parentElement) growth.observe(box);
  for (const event of ["wheel", "keydown", "pointerdown"]) addEventListener(event, letGo, { capture: true, signal: done.signal });
  setTimeout(letGo, SETTLING);
}
