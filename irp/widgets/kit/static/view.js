// A plot as it stands on the screen, perhaps zoomed: from pixels to data and back.

import { clamp } from "./dom.js";

/** @import { Axis, Plot, Window } from "./picture.d.ts" */
/** @typedef {[number, number]} Pair */

/**
 * @param {Axis} axis
 * @param {number} share
 */
export function valueAt({ low, high, log }, share) {
  return log ? low * (high / low) ** share : low + share * (high - low);
}

/**
 * @param {Axis} axis
 * @param {number} value
 */
function shareOf({ low, high, log }, value) {
  return log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

export class View {
  /**
   * @param {Plot} plot
   * @param {Window | null} window
   */
  constructor(plot, window) {
    const ends = plot.home && (window ?? plot.home);
    this.plot = plot;
    this.window = window;
    this.x = ends ? { ...plot.x, low: ends[0], high: ends[1] } : plot.x;
    this.y = ends ? { ...plot.y, low: ends[2], high: ends[3] } : plot.y;
  }

  /**
   * @param {number[]} point
   * @returns {Pair}
   */
  toPixel([x, y]) {
    const [left, top, width, height] = this.plot.box;
    return [left + shareOf(this.x, x) * width, top + (1 - shareOf(this.y, y)) * height];
  }

  /**
   * The nearest point in view.
   * @param {Pair} pixel
   * @returns {Pair}
   */
  toData([x, y]) {
    const [left, top, width, height] = this.plot.box;
    return [valueAt(this.x, clamp((x - left) / width, 0, 1)), valueAt(this.y, clamp(1 - (y - top) / height, 0, 1))];
  }

  /**
   * The window that is `factor` times closer and has `point` at `pixel`, by default in its middle. It stays
   * within the plot's home, and is null once it shows all of that.
   * @param {number} factor
   * @param {Pair} point
   * @param {Pair} [pixel]
   * @returns {Window | null}
   */
  moved(factor, point, pixel) {
    const { box: [left, top, width, height], home, narrowest } = this.plot;
    if (!home) return null;
    const axes = [this.x, this.y];
    const shares = pixel ? [(pixel[0] - left) / width, 1 - (pixel[1] - top) / height] : [0.5, 0.5];
    const closer = Math.min(factor, ...axes.map(({ low, high }) => Math.max(1, (high - low) / (narrowest * Math.max(high, 1)))));
    const spans = axes.map(({ low, high }, at) => Math.min((high - low) / closer, home[2 * at + 1] - home[2 * at]));
    if (spans.every((span, at) => span > 0.98 * (home[2 * at + 1] - home[2 * at]))) return null;
    const ends = spans.flatMap((span, at) => {
      const low = clamp(point[at] - shares[at] * span, home[2 * at], home[2 * at + 1] - span);
      // No more digits than a pixel needs, since links and scripts hold them.
      return [low, low + span].map((end) => Number(end.toFixed(clamp(4 - Math.ceil(Math.log10(span)), 0, 20))));
    });
    return /** @type {Window} */ (ends);
  }
}
