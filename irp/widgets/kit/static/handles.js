// Setting controls from the picture: a click on a plot, and the handles of points.

import { clamp, h, setAttribute, mirror } from "./dom.js";
import { contains } from "./painter.js";

/** @import { Axis, Picture } from "./picture.d.ts" */
/** @import { PanelView } from "./panel.js" */
/** @import { Pair, View } from "./view.js" */
/** @typedef {{ index: number, key: string }} Grip a control, and the plot by which it is held */

/** @type {Record<string, Pair>} */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/**
 * A round step near a two-hundredth of the axis, so that clicks give readable numbers.
 * @param {Axis} axis
 */
function grain(axis) {
  return Math.min(1, 10 ** Math.round(Math.log10((axis.high - axis.low) / 200)));
}

/**
 * @param {number} value
 * @param {number | null} step
 */
function snapped(value, step) {
  return Number(step ? (Math.round(value / step) * step).toPrecision(13) : value.toPrecision(3));
}

export class Handles {
  element = h("div");
  /** @type {Map<string, { button: HTMLElement, grip: Grip }>} */
  #handles = new Map();
  /** @type {View[]} */
  #views = [];
  #panel;

  /** @param {PanelView} panel */
  constructor(panel) {
    this.#panel = panel;
  }

  /**
   * @param {Picture} picture
   * @param {View[]} views
   */
  follow({ width, height }, views) {
    this.#views = views;
    const unused = new Set(this.#handles.keys());
    views.forEach((view, index) => {
      for (const key of view.plot.picks.filter((key) => this.#panel.controls[key]?.kind === "Point")) {
        const id = `${index} ${key}`;
        const handle = this.#handles.get(id) ?? this.#add({ index, key });
        this.#handles.set(id, handle);
        unused.delete(id);
        const [x, y] = this.pixelOf(handle.grip);
        const opacity = contains(view.plot, ...view.toPixel(this.#panel.state[key]), 20) ? 1 : 0.35;
        setAttribute(handle.button, "style", `left:${(100 * x) / width}%;top:${(100 * y) / height}%;opacity:${opacity}`);
      }
    });
    for (const id of unused) {
      this.#handles.get(id)?.button.remove();
      this.#handles.delete(id);
    }
  }

  /** @param {EventTarget | null} target */
  gripOf(target) {
    return [...this.#handles.values()].find(({ button }) => button === target)?.grip;
  }

  /**
   * The nearest thing that the plot under `pixel` picks.
   * @param {Pair} pixel
   * @returns {Grip | undefined}
   */
  gripAt(pixel) {
    const index = this.#views.findIndex(({ plot }) => contains(plot, ...pixel, 8));
    const grips = (this.#views[index]?.plot.picks ?? []).filter((key) => key in this.#panel.controls).map((key) => ({ index, key }));
    const distance = (/** @type {Grip} */ grip) => Math.hypot(...this.pixelOf(grip).map((place, at) => place - pixel[at]));
    return grips.sort((first, second) => distance(first) - distance(second))[0];
  }

  /**
   * Where a point's handle is: on the plot's edge, if the point is out of view.
   * @param {Grip} grip
   */
  pixelOf({ index, key }) {
    const view = this.#views[index];
    return view.toPixel(view.toData(view.toPixel(this.#panel.state[key])));
  }

  /**
   * @param {Grip} grip
   * @param {Pair} pixel
   * @param {number} pull how near to a whole-number plan a magnetic point lands on it, in pixels
   */
  move({ index, key }, pixel, pull) {
    const view = this.#views[index];
    if (!view) return;
    const place = view.toData(pixel);
    const { kind, magnetic, step, low, high } = this.#panel.controls[key];
    if (kind !== "Point") {
      const most = Math.min(high, this.#panel.frame.ranges[key] ?? Infinity);
      return this.#panel.change({ [key]: mirror(this.#panel.controls[key], clamp(snapped(place[0], step), low, most)) });
    }
    const whole = place.map(Math.round);
    const away = Math.hypot(...view.toPixel(whole).map((dot, at) => dot - view.toPixel(place)[at]));
    this.#setPoint(key, view, magnetic && away < pull ? whole : place);
  }

  /**
   * @param {string} key
   * @param {View} view
   * @param {number[]} place
   */
  #setPoint(key, { x, y }, place) {
    const { most } = this.#panel.controls[key];
    this.#panel.change({ [key]: [x, y].map((axis, at) => clamp(snapped(place[at], grain(axis)), 0, most[at])) });
  }

  /** @param {Grip} grip */
  #add(grip) {
    const { name, letter, magnetic } = this.#panel.controls[grip.key];
    const onkeydown = (/** @type {KeyboardEvent} */ event) => {
      const move = ARROWS[event.key];
      if (!move) return;
      event.preventDefault();
      event.stopPropagation();
      const view = this.#views[grip.index];
      const step = (/** @type {Axis} */ axis) => (magnetic && !event.shiftKey ? 1 : grain(axis) * (event.shiftKey ? 1 : 10));
      this.#setPoint(grip.key, view, [view.x, view.y].map((axis, at) => this.#panel.state[grip.key][at] + move[at] * step(axis)));
    };
    const label = `${name}: drag, or use the arrow keys`;
    const button = h("button", { class: "irp-handle", type: "button", "aria-label": label, onkeydown }, letter);
    return { button: this.element.appendChild(button), grip };
  }
}
