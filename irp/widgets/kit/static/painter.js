// Paints a picture as SVG. It knows four kinds of shape, and nothing of what they mean.

import { bytesOf, setAttribute, setText, uniqueId } from "./dom.js";

/** @import { Picture, Plot, Shape, Window } from "./picture.d.ts" */
/** @typedef {[left: number, across: number, bottom: number, up: number]} Placing a point (u, v) goes to (left + u·across, bottom + v·up) */

/** @type {Placing} */
const IN_PIXELS = [0, 1, 0, 1];
const PAPER = "var(--irp-if-light, #fff) var(--irp-if-dark, #111)"; // picture.css has the switches
const RISING = "M-1 1l2-2M-1 17 17-1M15 17l2-2";
const FALLING = "M-1 15l2 2M-1-1 17 17M15-1l2 2";

/** @type {WeakMap<object, Float32Array>} */
const unpacked = new WeakMap();
/** @type {WeakMap<Element, unknown[]>} */
const painted = new WeakMap();

/** @param {{ points: string }} shape */
export function pointsOf(shape) {
  const points = unpacked.get(shape) ?? new Float32Array(bytesOf(shape.points).buffer);
  unpacked.set(shape, points);
  return points;
}

/**
 * What a replay shows of a shape at `step`, which may lie between two steps.
 * @param {Shape} shape
 * @param {number} step
 */
export function pointsUntil(shape, step) {
  const all = pointsOf(shape);
  if (shape.at == null || step === Infinity) return all;
  const at = new Float32Array(bytesOf(shape.at).buffer);
  const last = at.findLastIndex((appears) => appears <= step);
  const share = (step - at[last]) / (at[last + 1] - at[last]);
  if (!(share > 0) || (shape.kind === "symbols" && !shape.head)) return all.subarray(0, 2 * last + 2);
  const points = all.slice(0, 2 * last + 4);
  for (const index of [2 * last, 2 * last + 1]) points[index + 2] = all[index] + share * (all[index + 2] - all[index]);
  return points;
}

/**
 * Where a plot's shapes go. Until the kernel has refined a zoomed `window`, they are stretched to it.
 * @param {Plot} plot
 * @param {Window | null} window
 * @returns {Placing}
 */
export function placing({ box: [left, top, width, height], x, y, home }, window) {
  const [x0, x1, y0, y1] = home ? (window ?? home) : [x.low, x.high, y.low, y.high];
  const [across, up] = [width / (x1 - x0), -height / (y1 - y0)];
  return [left + (x.low - x0) * across, (x.high - x.low) * across, top + height + (y.low - y0) * up, (y.high - y.low) * up];
}

/**
 * @param {Plot} plot
 * @param {number} x
 * @param {number} y
 * @param {number} [slack] in pixels
 */
export function contains({ box: [left, top, width, height] }, x, y, slack = 0.01) {
  return Math.abs(x - left - width / 2) <= width / 2 + slack && Math.abs(y - top - height / 2) <= height / 2 + slack;
}

export class Painter {
  element = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  #id = uniqueId();

  constructor() {
    this.element.setAttribute("class", "irp-picture");
    this.element.setAttribute("role", "img");
  }

  /**
   * Only what differs from the last picture is touched.
   * @param {Picture} picture
   * @param {string} alt
   * @param {number} step of a replay
   * @param {Window | null} window
   */
  paint(picture, alt, step = Infinity, window = null) {
    setAttribute(this.element, "viewBox", `0 0 ${picture.width} ${picture.height}`);
    setAttribute(this.element, "aria-label", alt);
    paintShapes(child(this.element, 0, "g"), picture.legend, `${this.#id}-key`);
    picture.plots.forEach((plot, index) => {
      const group = child(this.element, index + 1, "g");
      const id = `${this.#id}-${index}`;
      const clip = child(group, 0, "clipPath", { id });
      const [x, y, width, height] = plot.box;
      child(clip, 0, "rect", { x, y, width, height });
      paintShapes(child(group, 1, "g"), plot.around, id);
      const marks = child(group, 2, "g", { class: plot.light ? "irp-marks irp-light" : "irp-marks" });
      const inside = { plot, step, place: placing(plot, window) };
      // Symbols and words lie on top, and are not cut, because plans often lie on an axis.
      const isCut = (/** @type {Shape} */ { kind }) => kind === "area" || kind === "stroke";
      paintShapes(child(marks, 0, "g", { "clip-path": `url(#${id})` }), plot.shapes.filter(isCut), id, inside);
      paintShapes(child(marks, 1, "g"), plot.shapes.filter((shape) => !isCut(shape)), id, inside);
    });
    const { image, width, height } = picture;
    if (image) child(this.element, 1, "image", { href: image, width, height });
    keepFirst(this.element, image ? 2 : picture.plots.length + 1);
  }
}

/**
 * @param {Element} group
 * @param {Shape[]} shapes
 * @param {string} id the stem of its hatchings' ids
 * @param {{ plot: Plot, step: number, place: Placing }} [inside]
 */
function paintShapes(group, shapes, id, inside) {
  const hatchings = child(group, 0, "defs");
  const place = inside?.place ?? IN_PIXELS;
  let hatched = 0;
  shapes.forEach((shape, index) => {
    const node = child(group, index + 1, shape.kind === "words" ? "g" : "path");
    const fill = shape.kind === "area" && shape.hatch ? hatching(hatchings, hatched++, id, shape) : shape.colour;
    const step = inside && shape.at != null ? inside.step : Infinity;
    const look = lookOf(shape, fill);
    const detail = shape.kind === "symbols" ? [shape.stamp, shape.head] : shape.kind === "words" ? [...shape.offset, shape.upright, ...shape.texts] : [];
    const form = [look, shape.kind, shape.points, shape.at, step, ...place, ...detail];
    const before = painted.get(node);
    if (before?.length === form.length && before.every((part, at) => part === form[at])) return;
    painted.set(node, form);
    if (before?.[0] !== look) node.setAttribute("style", look);
    if (shape.kind === "words") return paintWords(node, shape, place);
    const points = pointsUntil(shape, step);
    if (shape.kind === "symbols") node.setAttribute("d", stamped(shape.head ? points.slice(-2) : points, place, shape.stamp, inside?.plot));
    else node.setAttribute("d", traced(points, place, shape.kind === "area" ? "Z" : ""));
  });
  keepFirst(group, shapes.length + 1);
}

/**
 * @param {Shape} shape
 * @param {string} fill
 */
function lookOf(shape, fill) {
  switch (shape.kind) {
    case "area":
      return `fill:${fill};fill-opacity:${shape.hatch ? 1 : shape.opacity};stroke:${shape.edge};stroke-width:${shape.width}`;
    case "stroke":
      return `fill:none;stroke:${fill};stroke-width:${shape.width};stroke-dasharray:${shape.dashes.join(" ") || "none"}`;
    case "symbols":
      return `fill:${fill};fill-rule:nonzero;stroke:${shape.edge};stroke-width:${shape.width}`;
    case "words":
      return `fill:${fill};font-size:${shape.size}px;text-anchor:${shape.anchor};stroke:${shape.halo ? PAPER : "none"}`;
  }
}

/**
 * @param {Float32Array} points
 * @param {Placing} place
 * @param {string} ending of each piece
 */
function traced(points, [left, across, bottom, up], ending) {
  let path = "";
  let drawing = false;
  for (let index = 0; index < points.length; index += 2) {
    const x = left + points[index] * across;
    const y = bottom + points[index + 1] * up;
    const there = !Number.isNaN(x + y);
    if (there) path += `${drawing ? " " : "M"}${hundredths(x)} ${hundredths(y)}`;
    else if (drawing) path += ending;
    drawing = there;
  }
  return drawing ? path + ending : path;
}

/**
 * @param {Float32Array} points
 * @param {Placing} place
 * @param {string} stamp
 * @param {Plot} [plot]
 */
function stamped(points, [left, across, bottom, up], stamp, plot) {
  let path = "";
  for (let index = 0; index < points.length; index += 2) {
    const x = left + points[index] * across;
    const y = bottom + points[index + 1] * up;
    if (!plot || contains(plot, x, y)) path += `M${hundredths(x)} ${hundredths(y)}${stamp}`;
  }
  return path;
}

/**
 * @param {Element} group
 * @param {Shape & { kind: "words" }} shape
 * @param {Placing} place
 */
function paintWords(group, shape, [left, across, bottom, up]) {
  const points = pointsOf(shape);
  shape.texts.forEach((text, index) => {
    const x = hundredths(left + points[2 * index] * across + shape.offset[0]);
    const y = hundredths(bottom + points[2 * index + 1] * up - shape.offset[1]);
    setText(child(group, index, "text", { x, y, dy: "0.34em", transform: shape.upright ? "" : `rotate(-90 ${x} ${y})` }), text);
  });
  keepFirst(group, shape.texts.length);
}

/**
 * Returns the fill that refers to the pattern.
 * @param {Element} hatchings
 * @param {number} index
 * @param {string} stem
 * @param {Shape & { kind: "area" }} shape
 */
function hatching(hatchings, index, stem, { hatch, colour, opacity }) {
  const id = `${stem}-${index}`;
  const pattern = child(hatchings, index, "pattern", { id, width: 16, height: 16, patternUnits: "userSpaceOnUse" });
  child(pattern, 0, "rect", { width: 16, height: 16, style: `fill:${PAPER};fill-opacity:${opacity}` });
  const d = (/[/x]/.test(hatch) ? RISING : "") + (/[\\x]/.test(hatch) ? FALLING : "");
  child(pattern, 1, "path", { d, style: `stroke:${colour};stroke-width:1.3` });
  return `url(#${id})`;
}

/**
 * The child at `index`, made anew only if it is of another kind.
 * @param {Element} parent
 * @param {number} index
 * @param {string} tag
 * @param {Record<string, unknown>} [attributes]
 */
function child(parent, index, tag, attributes = {}) {
  let node = parent.children[index];
  if (node?.localName !== tag) {
    const fresh = document.createElementNS(parent.namespaceURI, tag);
    if (node) node.replaceWith(fresh);
    else parent.append(fresh);
    node = fresh;
  }
  for (const name in attributes) setAttribute(node, name, attributes[name]);
  return node;
}

/**
 * @param {Element} parent
 * @param {number} count
 */
function keepFirst(parent, count) {
  while (parent.children.length > count) parent.lastChild?.remove();
}

/** @param {number} pixels */
function hundredths(pixels) {
  return Math.round(pixels * 100) / 100;
}
