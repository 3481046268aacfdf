// Reading values off a picture. It computes none: each is a point of a shape, or was sent along with it.

import { bytesOf, clamp, h, setText } from "./dom.js";
import { contains, placing, pointsOf, pointsUntil } from "./painter.js";
import { valueAt } from "./view.js";

/** @import { Picture, Readings, Shape } from "./picture.d.ts" */
/** @import { Pair, View } from "./view.js" */
/** @typedef {{ view: View, name: string, points: Float32Array, readings: Readings, dots: boolean }} Series */
/** @typedef {{ series: Series, index: number }} Spot */

const NEAR_DOT = 12; // pixels
const NEAR_LINE = 6;

/**
 * @param {number} value
 * @param {number} digits
 */
function spelled(value, digits) {
  const size = Math.abs(value);
  if (size === Infinity) return "∞";
  if (size && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 1).replace(/\.?0+e/, "e").replaceAll("-", "−");
  const precision = size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en", precision).replace("-", "−");
}

export class Readout {
  #tip = h("div", { class: "irp-tip", hidden: true });
  #cursors = h("div");
  element = h("div", { class: "irp-readings", "aria-hidden": "true" }, this.#cursors, this.#tip);
  /** @type {Picture | undefined} */
  #picture;
  /** @type {View[]} */
  #views = [];
  #step = Infinity;
  /**
   * Asked again for each picture, so that what is read is never stale.
   * @type {(() => Spot | null) | null}
   */
  #source = null;
  #walk = { series: 0, index: 0 };

  /**
   * @param {Picture} picture
   * @param {View[]} views
   * @param {number} step
   */
  follow(picture, views, step) {
    [this.#picture, this.#views, this.#step] = [picture, views, step];
    if (this.#source) this.#show(this.#source());
  }

  /** @param {() => Pair | null} pixel */
  readAt(pixel) {
    this.#source = () => this.#nearest(pixel());
    return this.#show(this.#source());
  }

  /**
   * Step `along` a series, or to `another`, for the keyboard. Returns what is read.
   * @param {number} along
   * @param {number} another
   */
  walk(along, another) {
    const all = () => this.#views.flatMap((view) => this.#seriesOf(view)).filter((series) => this.#inView(series).length);
    const count = all().length;
    if (!count) return "";
    if (!along && !another) this.#walk = { series: 0, index: Infinity };
    this.#walk.series = (this.#walk.series + another + count) % count;
    const { length } = this.#inView(all()[this.#walk.series]);
    const stride = all()[this.#walk.series].dots ? 1 : Math.ceil(length / 40);
    this.#walk.index = clamp(Math.min(this.#walk.index, length - 1) + along * stride, 0, length - 1);
    this.#source = () => {
      const series = all()[this.#walk.series];
      const shown = series ? this.#inView(series) : [];
      return series ? { series, index: shown[Math.min(this.#walk.index, shown.length - 1)] } : null;
    };
    return this.#show(this.#source());
  }

  hide() {
    this.#source = null;
    this.#show(null);
  }

  /** Where each replay has got to, in words. */
  heads() {
    const heads = this.#views.flatMap((view) => this.#seriesOf(view, (shape) => shape.kind === "symbols" && shape.head));
    const told = heads.map((series) => this.#lines({ series, index: series.points.length / 2 - 1 }));
    return [...new Set(told.map(([name, ...values]) => `${name[0].toUpperCase()}${name.slice(1)}: ${values.join(", ")}.`))].join(" ");
  }

  /**
   * A plot's named dots and lines, from the top down.
   * @param {View} view
   * @param {(shape: Shape) => boolean} wanted
   * @returns {Series[]}
   */
  #seriesOf(view, wanted = (shape) => shape.kind === "symbols" || shape.kind === "stroke") {
    return view.plot.shapes.filter((shape) => shape.name && wanted(shape)).reverse().map((shape) => ({
      view,
      name: shape.name ?? "",
      points: pointsUntil(shape, Math.floor(this.#step)),
      readings: shape.kind === "symbols" ? shape.readings : [],
      dots: shape.kind === "symbols",
    }));
  }

  /**
   * @param {View} view
   * @returns {Series[]}
   */
  #fieldOf(view) {
    const field = view.plot.probed && this.#picture?.field;
    return field ? [{ view, name: "", points: pointsOf(field), readings: field.readings, dots: true }] : [];
  }

  /**
   * @param {Spot} spot
   * @returns {Pair}
   */
  #pixel({ series: { view, points }, index }) {
    const [left, across, bottom, up] = placing(view.plot, view.window);
    return [left + points[2 * index] * across, bottom + points[2 * index + 1] * up];
  }

  /** @param {Series} series */
  #inView(series) {
    const indices = Array.from({ length: series.points.length / 2 }, (_, index) => index);
    return indices.filter((index) => contains(series.view.plot, ...this.#pixel({ series, index })));
  }

  /**
   * @param {Series[]} candidates
   * @param {Pair} pixel
   * @param {number} reach
   * @returns {Spot | null}
   */
  #closest(candidates, [x, y], reach) {
    let found = null;
    for (const series of candidates) {
      const best = reach;
      for (const index of this.#inView(series)) {
        const [across, up] = this.#pixel({ series, index });
        const distance = Math.hypot(across - x, up - y);
        // Where they coincide, the mark on top wins, and of its points the later.
        if (distance <= reach && distance < best - 0.01) [found, reach] = [{ series, index }, distance];
      }
    }
    return found;
  }

  /** @param {Pair | null} pixel */
  #nearest(pixel) {
    const view = pixel && this.#views.find(({ plot }) => contains(plot, ...pixel, 8));
    if (!view) return null;
    const all = this.#seriesOf(view);
    const field = this.#fieldOf(view);
    return (
      this.#closest(all.filter(({ dots }) => dots), pixel, NEAR_DOT) ??
      this.#closest(all, pixel, field.length ? NEAR_LINE : Infinity) ??
      this.#closest(field, pixel, Infinity)
    );
  }

  /**
   * @param {Spot} spot
   * @returns {Pair}
   */
  #data({ series: { view: { plot }, points }, index }) {
    return [valueAt(plot.x, points[2 * index]), valueAt(plot.y, points[2 * index + 1])];
  }

  /**
   * The name of what is read, then its values.
   * @param {Spot} spot
   */
  #lines(spot) {
    const { view, name, readings } = spot.series;
    const axes = [view.plot.x, view.plot.y];
    // A closer view earns more digits.
    const depths = axes.map(({ low, high }) => Math.log10(Math.max(Math.abs(low), Math.abs(high)) / Math.abs(high - low)));
    const digits = 4 + clamp(Math.round(Math.max(...depths)), 0, 8);
    const place = this.#data(spot).map((value, at) => {
      const { label, names, low, high } = axes[at];
      const exact = low < 0 && Math.abs(value) < 1e-6 * (high - low) ? 0 : value;
      return names[Math.round(value)] ?? `${label} = ${spelled(exact, digits)}`;
    });
    const known = readings.length ? spot : this.#closest(this.#fieldOf(view), this.#pixel(spot), 0.02);
    const more = (known?.series.readings ?? []).flatMap(([label, packed]) => {
      const value = new Float64Array(bytesOf(packed).buffer)[known?.index ?? 0];
      return Number.isNaN(value) ? [] : [`${label} = ${spelled(value, digits)}`];
    });
    return [name, ...place, ...more];
  }

  /** @param {Spot | null} spot */
  #show(spot) {
    this.#tip.hidden = !spot;
    if (!spot || !this.#picture) return (this.#cursors.replaceChildren(), "");
    const { width, height } = this.#picture;
    const [name, ...values] = this.#lines(spot);
    const [x, y] = this.#pixel(spot);
    const at = (/** @type {number} */ left, /** @type {number} */ top) => `left:${(100 * left) / width}%;top:${(100 * top) / height}%;`;
    if (!this.#tip.firstChild) this.#tip.append(h("strong"), h("span"));
    setText(this.#tip.children[0], name);
    setText(this.#tip.children[1], values.join("\n"));
    this.#tip.style.cssText = `${at(x, y)}translate:${x > width / 2 ? "calc(-100% - 16px)" : "16px"} ${y > height / 2 ? "calc(-100% - 12px)" : "12px"}`;
    // Plots with the same axes share the cursor; those with only the same x share its place across.
    const own = spot.series.view;
    const cursors = this.#views.filter((view) => view.x.label === own.x.label).flatMap((view) => {
      const [left, top] = view.toPixel(this.#data(spot));
      const [, ceiling, , tall] = view.plot.box;
      if (!contains(view.plot, left, ceiling)) return [];
      if (view === own || (view.plot.probed && own.plot.probed)) return [h("div", { class: "irp-cursor", style: at(left, top) })];
      return [h("div", { class: "irp-rule", style: `${at(left, ceiling)}height:${(100 * tall) / height}%` })];
    });
    this.#cursors.replaceChildren(...cursors);
    return [name, ...values].filter(Boolean).join(", ");
  }
}
