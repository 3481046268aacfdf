// The chart beside the depot. Python draws it; this reveals its lines and fills its cells as the calls come.

import { draw } from "./depot-art.js";
import { passed } from "./depot-batches.js";
import { h, setAttribute, setText } from "./dom.js";
import { Painter } from "./painter.js";
import { View } from "./view.js";

/** @import { Batch, Tally } from "./depot.d.ts" */

export class Chart {
  #painter = new Painter();
  element = h("div", { class: "irp-chart" }, this.#painter.element);
  #over = draw(this.element, "svg", { class: "irp-tally irp-drawn", "aria-hidden": "true" });
  #layers = draw(this.#over, "g");
  #moves = draw(this.#over, "g");
  #lit = draw(this.#over, "circle", { class: "lit", r: 0 });
  /** @type {[Batch | null, number]} */
  #shown = [null, 0];

  /**
   * @param {Batch} batch
   * @param {number} seen how many of its calls have come
   * @param {number} now in beats
   * @param {string} alt
   */
  show(batch, seen, now, alt) {
    const { picture, tally } = batch;
    const events = tally ? passed(tally.at, now) : seen;
    if (this.#shown[0] === batch && this.#shown[1] === events) return;
    this.#shown = [batch, events];
    this.#painter.paint(picture, alt, (batch.clock[seen] + 1e-3) / batch.rate);
    if (!tally) return;
    setAttribute(this.#over, "viewBox", `0 0 ${picture.width} ${picture.height}`);
    const view = new View(picture.plots[0], null);
    this.#showCells(tally, totalsAfter(tally, events), view);
    if (!tally.bars) this.#showState(tally, tally.cells[events - 1] ?? -1, view);
  }

  /**
   * @param {Tally} tally
   * @param {number[]} totals
   * @param {View} view
   */
  #showCells({ x, y, reach: [across, up], layers, shades, bars, marked }, totals, view) {
    const all = totals.reduce((sum, total) => sum + total) || 1;
    const fullest = Math.max(...totals.slice(0, -1));
    const paths = layers.map(() => "");
    x.forEach((middle, cell) => {
      const [left, right] = [middle - across, middle + across];
      if (bars) {
        paths[Number(cell === marked)] += bar(view, left, right, totals[cell] / all);
      } else if (totals[cell]) {
        const shade = shades.findIndex((most) => totals[cell] / fullest <= most);
        paths[shade] += rectangle(view, left, right, y[cell] - up, y[cell] + up);
      }
    });
    layers.forEach((style, layer) => {
      const node = this.#layers.children[layer] ?? draw(this.#layers, "path", { style });
      setAttribute(node, "d", paths[layer]);
    });
  }

  /**
   * Lights the present state, with an arrow for each move that it allows.
   * @param {Tally} tally
   * @param {number} cell
   * @param {View} view
   */
  #showState({ x, y, moves }, cell, view) {
    const state = [x[cell] ?? 0, y[cell] ?? 0];
    const [left, top] = view.toPixel(state);
    for (const [name, value] of Object.entries({ cx: left, cy: top, r: cell < 0 ? 0 : 7 })) setAttribute(this.#lit, name, value);
    const allowed = moves.filter(({ barred }) => cell >= 0 && !barred.includes(cell));
    while (this.#moves.children.length > 2 * allowed.length) this.#moves.lastChild?.remove();
    allowed.forEach(({ name, step: [across, up] }, index) => {
      const arrow = this.#moves.children[2 * index] ?? draw(this.#moves, "path", { class: "move" });
      const label = this.#moves.children[2 * index + 1] ?? draw(this.#moves, "text");
      const [toLeft, toTop] = view.toPixel([state[0] + across, state[1] + up]);
      const angle = Math.atan2(toTop - top, toLeft - left);
      const length = Math.max(Math.hypot(toLeft - left, toTop - top), 18);
      setAttribute(arrow, "d", `M0 0H${length}m-6-4 6 4-6 4`);
      setAttribute(arrow, "transform", `translate(${left} ${top}) rotate(${(180 * angle) / Math.PI})`);
      setAttribute(label, "class", ["end", "middle", "start"][across + 1]);
      setAttribute(label, "x", left + (length + 4) * Math.cos(angle));
      setAttribute(label, "y", top + (length + 8) * Math.sin(angle) + 4);
      setText(label, name);
    });
  }
}

/**
 * What each cell holds after so many of the batch's events, and last what is out of view.
 * @param {Tally} tally
 * @param {number} events
 */
function totalsAfter({ before, cells, weights }, events) {
  const totals = [...before];
  for (let event = 0; event < events; event++) {
    const cell = cells[event] < 0 ? totals.length - 1 : cells[event];
    totals[cell] += weights[event];
  }
  return totals;
}

/** @type {(view: View, left: number, right: number, bottom: number, top: number) => string} */
function rectangle(view, left, right, bottom, top) {
  const [[x0, y0], [x1, y1]] = [view.toPixel([left, bottom]), view.toPixel([right, top])];
  return `M${x0.toFixed(1)} ${y0.toFixed(1)}H${x1.toFixed(1)}V${y1.toFixed(1)}H${x0.toFixed(1)}z`;
}

/**
 * A bar that is too tall for the plot ends in a point, so that its top is not read as its value.
 * @param {View} view
 * @param {number} left
 * @param {number} right
 * @param {number} height
 */
function bar(view, left, right, height) {
  if (height <= view.y.high) return rectangle(view, left, right, 0, height);
  const shoulder = 0.93 * view.y.high;
  /** @type {[number, number][]} */
  const corners = [[left, 0], [left, shoulder], [(left + right) / 2, view.y.high], [right, shoulder], [right, 0]];
  return `M${corners.map((corner) => view.toPixel(corner).map((pixel) => pixel.toFixed(1)).join(" ")).join("L")}z`;
}
