// The depot's drawings, and what it takes to place them. Each stands on its origin. Colours are in depot.css.

import { setAttribute } from "./dom.js";

const WHEELS = (/** @type {number[]} */ ...places) =>
  places.map((x) => `<circle class="ink" cx="${x}" cy="-3" r="4.2"/><circle class="paper" cx="${x}" cy="-3" r="1.6"/>`).join("");
const box = (/** @type {number} */ x, /** @type {number} */ y, /** @type {number} */ side) =>
  `<rect class="stock" x="${x}" y="${y}" width="${side}" height="${side}" rx="1.2"/>` +
  `<rect class="tape" x="${x + 0.4 * side}" y="${y}" width="${0.2 * side}" height="${0.45 * side}"/>`;
const BODY = "M-6.5-10v-9a5.5 5.5 0 0 1 5.5-5h2a5.5 5.5 0 0 1 5.5 5v9z";

export const ART = {
  caller: `<path class="legs"/><path class="coat" d="${BODY}"/><circle class="skin" cy="-30" r="5.4"/>
    <path class="hair" d="M-5.6-29a5.7 5.7 0 0 1 10.8-3.6q-4.5 1.2-7-.6-.4 3.2-3.8 4.2z"/><g>${box(1, -20, 11)}</g>`,
  part: box(-6, -12, 12),
  lorry: `<path class="steel" d="M-8-8h28v4h-28z"/>${box(-1, -23, 15)}
    <path class="steel" d="M-20-4v-9l4.5-8h10v17z"/><path class="glass" d="M-17.5-13l3.2-5.8h5.8v5.8z"/>${WHEELS(-12, 12)}`,
  van: `<rect class="optimum" x="3" y="-31" width="8" height="5" rx="2"/>
    <path class="emergency" d="M-26-4v-20a3 3 0 0 1 3-3h36l8 11 5 2v10z"/><path class="glass" d="M5-24h6.5l5.8 8h-12.3z"/>
    <path fill="#fff" d="M-8-25l-8 11h5l-2 8 9-11.5h-5.2z"/>${WHEELS(-16, 15)}`,
  station: `<g><path class="legs" d="M58-11v11M64-11v11"/><g transform="translate(61)"><path class="engineers" d="${BODY}"/>
    <circle class="skin" cy="-30" r="5.4"/><path class="helmet" d="M-8.5-30.5v-1.5h2.5a6 6 0 0 1 12 0v1.5z"/></g></g>
    <path class="wood" d="M14-14h39v3.5h-3v10.5h-3v-10.5h-27v10.5h-3v-10.5h-3z"/>
    <g><rect class="steel" x="18" y="-30" width="21" height="16" rx="2"/><rect class="glass" x="21" y="-27" width="10" height="6" rx="1"/>
    <circle class="optimum" cx="35" cy="-25" r="1.6"/>
    <g><path class="arm" d="M59-20l-10-2"/><path class="tool" d="M49-22l-6-5m-3.5 0a2.6 2.6 0 1 0 3-3.5"/></g></g>`,
  supplier: `<path class="wall" d="M0 0v-34l20-11v11l20-11v11l20-11v11h8v-22h9v22h7v34z"/><path class="stock" d="M0-34l20-11v11l20-11v11l20-11v11h24v4h-84z"/>`,
};

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, unknown>} [attributes]
 */
export function draw(parent, tag, attributes = {}) {
  const node = /** @type {SVGElement} */ (parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag)));
  for (const name in attributes) setAttribute(node, name, attributes[name]);
  return node;
}

/**
 * @param {Element} parent
 * @param {keyof typeof ART} name
 */
export function sprite(parent, name) {
  const node = draw(parent, "g", { "data-sprite": name });
  node.innerHTML = ART[name]; // only ever the constants above
  return node;
}

/**
 * @param {Element} node
 * @param {number} x
 * @param {number} y
 */
export function put(node, x, y, scale = 1, opacity = 1) {
  setAttribute(node, "transform", `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${scale.toFixed(2)})`);
  setAttribute(node, "opacity", opacity.toFixed(2));
  return node;
}

/** Sprites of one kind. Each picture takes those that it needs, by a key of its own, and the rest go. */
export class Cast {
  /** @type {Map<number, SVGElement>} */
  #onStage = new Map();
  /** @type {Set<number>} */
  #taken = new Set();
  #layer;
  #model;

  /**
   * @param {Element} parent
   * @param {keyof typeof ART} name
   */
  constructor(parent, name) {
    this.#layer = draw(parent, "g");
    this.#model = sprite(this.#layer, name);
    this.#model.remove();
  }

  /** @param {number} key */
  take(key) {
    const node = this.#onStage.get(key) ?? this.#layer.appendChild(/** @type {SVGElement} */ (this.#model.cloneNode(true)));
    this.#onStage.set(key, node);
    this.#taken.add(key);
    return node;
  }

  dismissRest() {
    for (const [key, node] of this.#onStage) {
      if (this.#taken.has(key)) continue;
      node.remove();
      this.#onStage.delete(key);
    }
    this.#taken.clear();
  }
}
