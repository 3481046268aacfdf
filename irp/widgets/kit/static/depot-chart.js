// The chart beside the depot. Python draws it; this reveals its lines and fills its cells as the calls come.

import { draw } from "./depot-art.js";
import { passed } from "./depot-world.js";
import { clamp, h, setAttribute, setText } from "./dom.js";
import { Painter } from "./painter.js";
import { View } from "./view.js";

/** @import { Batch, Tally } from "./depot.d.ts" */

const SHADES = 8;
/** From a state of the chain: the way across and up, what happens, and where its name stands. */
const MOVES = /** @type {const} */ ([[1, 1, "call", "start"], [-1, 0, "delivery", "end"], [0, -1, "repair", "middle"]]);

export class Chart {
  #painter = new Painter();
  element = h("div", { class: "irp-chart" }, this.#painter.element);
  #over = draw(this.element, "svg", { class: "irp-tally irp-drawn", "aria-hidden": "true" });
  #cells = Array.from({ length: SHADES }, () => draw(this.#over, "path", { class: "stock" }));
  #moves = MOVES.map(([, , , anchor]) => [draw(this.#over, "path", { class: "move" }), draw(this.#over, "text", { class: anchor })]);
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
    const totals = [...tally.before];
    for (let event = 0; event < events; event++) totals[(tally.cells[event] + totals.length) % totals.length] += tally.weights[event];
    if (tally.bars) return this.#showBars(tally, totals, view);
    this.#showShades(tally, totals, view);
    this.#showState(tally, tally.cells[events - 1] ?? -1, view, batch.stock);
  }

  /**
   * @param {Tally} tally
   * @param {number[]} totals
   * @param {View} view
   */
  #showBars({ x, size, marked }, totals, view) {
    const all = totals.reduce((sum, total) => sum + total) || 1;
    const bars = x.map((at, cell) => bar(view, at - 0.45 * size[0], at + 0.45 * size[0], totals[cell] / all));
    const [plain, last] = this.#cells;
    setAttribute(plain, "d", bars.filter((_, cell) => cell !== marked).join(""));
    setAttribute(plain, "opacity", 0.55);
    setAttribute(last, "d", marked == null ? "" : bars[marked]);
    setAttribute(last, "class", "emergency");
    setAttribute(last, "opacity", 0.8);
  }

  /**
   * @param {Tally} tally
   * @param {number[]} totals
   * @param {View} view
   */
  #showShades({ x, y, size: [wide, tall] }, totals, view) {
    const most = Math.max(...totals.slice(0, -1));
    const paths = this.#cells.map(() => "");
    x.forEach((at, cell) => {
      if (!totals[cell]) return;
      const shade = clamp(Math.ceil(SHADES * Math.sqrt(totals[cell] / most)), 1, SHADES);
      paths[shade - 1] += rectangle(view, at - 0.45 * wide, at + 0.45 * wide, y[cell] - 0.45 * tall, y[cell] + 0.45 * tall);
    });
    this.#cells.forEach((node, shade) => {
      setAttribute(node, "d", paths[shade]);
      setAttribute(node, "opacity", (0.7 * (shade + 1)) / SHADES);
    });
  }

  /**
   * Lights the present state, with an arrow for each move that it allows.
   * @param {Tally} tally
   * @param {number} cell
   * @param {View} view
   * @param {number} stock
   */
  #showState({ x, y, size }, cell, view, stock) {
    const state = [x[cell] ?? 0, y[cell] ?? 0];
    const [left, top] = view.toPixel(state);
    for (const [name, value] of Object.entries({ cx: left, cy: top, r: cell < 0 ? 0 : 7 })) setAttribute(this.#lit, name, value);
    const allowed = [state[0] < stock, state[0] > 0, state[1] > 0];
    MOVES.forEach(([across, up, name], move) => {
      const [arrow, label] = this.#moves[move];
      const shown = cell >= 0 && allowed[move] && size[0] === 1 && size[1] === 1;
      const [toLeft, toTop] = view.toPixel([state[0] + across, state[1] + up]);
      const angle = Math.atan2(toTop - top, toLeft - left);
      const length = Math.max(Math.hypot(toLeft - left, toTop - top), 18);
      setAttribute(arrow, "d", shown ? `M0 0H${length}m-6-4 6 4-6 4` : "");
      setAttribute(arrow, "transform", `translate(${left} ${top}) rotate(${(180 * angle) / Math.PI})`);
      setAttribute(label, "x", left + (length + 4) * Math.cos(angle));
      setAttribute(label, "y", top + (length + 8) * Math.sin(angle) + 4);
      setText(label, shown ? name : "");
    });
  }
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
