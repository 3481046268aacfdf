// The picture under the hand: what the pointer, fingers, wheel and keys do to it.

import { button, h, setAttribute, uniqueId } from "./dom.js";
import { ARROWS, Handles } from "./handles.js";
import { contains, Painter } from "./painter.js";
import { Readout } from "./readout.js";
import { View } from "./view.js";

/** @import { Grip } from "./handles.js" */
/** @import { PanelView } from "./panel.js" */
/** @import { Window } from "./picture.d.ts" */
/** @import { Pair } from "./view.js" */
/**
 * A press moves a control, or else takes hold of the map. One that stays where it began is a tap.
 * @typedef {{ kind: "move", grip: Grip }
 *   | { kind: "tap" | "pan", from: Pair, view: View | undefined }
 *   | { kind: "pinch", from: Pair, view: View, spread: number }} Gesture
 */

const ZOOM = 3;
const TAP = 5; // pixels that a tap may stray
const READING = "The arrow keys read off values.";
const ZOOMING = "Plus and minus zoom, Shift with the arrows pans, and 0 shows the whole map.";

export class Stage {
  #painter = new Painter();
  readout = new Readout();
  #keys = h("span", { id: uniqueId(), hidden: true });
  /** @type {View[]} */
  #views = [];
  /** @type {Gesture | null} */
  #gesture = null;
  /** @type {Map<number, Pair>} */
  #pointers = new Map();
  #panel;
  #handles;
  #out;

  /** @param {PanelView} panel */
  constructor(panel) {
    this.#panel = panel;
    this.#handles = new Handles(panel);
    const picture = this.#painter.element;
    picture.setAttribute("tabindex", "0");
    picture.setAttribute("aria-describedby", this.#keys.id);
    picture.addEventListener("keydown", (event) => this.#key(event));
    const closer = "Zoom in. Or pinch, or hold Ctrl and scroll; then drag to pan.";
    this.#out = [
      button("−", () => this.#zoom(1 / ZOOM), { "aria-label": "Zoom out", title: "Zoom out" }),
      button("Whole map", () => this.#show(null)),
    ];
    this.zoomButtons = h("span", { class: "irp-zoom" }, "Zoom", button("+", () => this.#zoom(ZOOM), { "aria-label": "Zoom in", title: closer }), this.#out);
    this.element = h("div", {
      class: "irp-stage",
      onpointerdown: this.#press.bind(this),
      onpointermove: this.#move.bind(this),
      onpointerup: this.#release.bind(this),
      onpointercancel: this.#release.bind(this),
      onpointerleave: (/** @type {PointerEvent} */ event) => event.pointerType !== "touch" && this.readout.hide(),
      onfocusin: this.#focus.bind(this),
      onfocusout: () => this.readout.hide(),
    }, picture, this.readout.element, this.#handles.element, this.#keys);
    this.element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  /** @param {number} step of a replay */
  paint(step) {
    const { frame: { picture, alt }, state } = this.#panel;
    this.#views = picture.plots.map((plot) => new View(plot, state.window));
    this.#painter.paint(picture, alt, step, state.window);
    this.#handles.follow(picture, this.#views);
    this.readout.follow(picture, this.#views, step);
    const mode = !this.#map() ? "fixed" : state.window ? "zoomed" : "whole";
    if (this.element.dataset.map === mode) return;
    this.element.dataset.map = mode;
    this.zoomButtons.hidden = mode === "fixed";
    this.#keys.textContent = mode === "fixed" ? READING : `${READING} ${ZOOMING}`;
    for (const out of this.#out) setAttribute(out, "aria-disabled", mode !== "zoomed");
  }

  /** @param {Pair} [pixel] the first map, or the one under this pixel */
  #map(pixel) {
    return this.#views.find(({ plot }) => plot.home && (!pixel || contains(plot, ...pixel)));
  }

  /** @param {Window | null} window */
  #show(window) {
    if (String(window) !== String(this.#panel.state.window)) this.#panel.change({ window });
  }

  /**
   * Towards what the map is about, if that is in view.
   * @param {number} factor
   */
  #zoom(factor) {
    const view = this.#map();
    if (!view) return;
    const { focus } = view.plot;
    const inView = factor > 1 && focus && contains(view.plot, ...view.toPixel(focus));
    this.#show(view.moved(factor, inView ? focus : [(view.x.low + view.x.high) / 2, (view.y.low + view.y.high) / 2]));
  }

  /**
   * @param {MouseEvent} event
   * @returns {Pair}
   */
  #pixel(event) {
    const area = this.#painter.element.getBoundingClientRect();
    const scale = this.#panel.frame.picture.width / area.width;
    return [(event.clientX - area.left) * scale, (event.clientY - area.top) * scale];
  }

  /** @returns {{ middle: Pair, spread: number }} */
  #fingers() {
    const [[x0, y0], [x1, y1]] = this.#pointers.values();
    return { middle: [(x0 + x1) / 2, (y0 + y1) / 2], spread: Math.max(1, Math.hypot(x1 - x0, y1 - y0)) };
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button) return;
    const pixel = this.#pixel(event);
    if (event.isPrimary) this.#pointers.clear();
    this.#pointers.set(event.pointerId, pixel);
    this.element.setPointerCapture(event.pointerId);
    if (this.#pointers.size > 1) {
      const { middle, spread } = this.#fingers();
      const view = this.#map(middle);
      this.#gesture = view ? { kind: "pinch", from: middle, view, spread } : null;
      return;
    }
    const handle = this.#handles.gripOf(event.target);
    const view = this.#panel.state.window ? this.#map(pixel) : undefined;
    // A finger on the picture may mean to scroll, and a drag on a zoomed map pans; there only a tap picks.
    const grip = handle ?? (view || event.pointerType === "touch" ? undefined : this.#handles.gripAt(pixel));
    this.#gesture = grip ? { kind: "move", grip } : { kind: "tap", from: pixel, view };
    if (grip && !handle) this.#handles.move(grip, pixel, 12);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const pixel = this.#pixel(event);
    const gesture = this.#gesture;
    if (this.#pointers.has(event.pointerId)) this.#pointers.set(event.pointerId, pixel);
    if (!gesture) {
      const pans = this.#panel.state.window && this.#map(pixel);
      this.element.style.cursor = pans ? "grab" : this.#handles.gripAt(pixel) ? "crosshair" : "";
      if (event.pointerType !== "touch") this.readout.readAt(() => pixel);
    } else if (gesture.kind === "move") {
      this.readout.hide();
      this.#handles.move(gesture.grip, pixel, 12);
    } else if (gesture.kind === "pinch") {
      const { middle, spread } = this.#fingers();
      this.#show(gesture.view.moved(spread / gesture.spread, gesture.view.toData(gesture.from), middle));
    } else if (gesture.kind === "pan" || Math.hypot(pixel[0] - gesture.from[0], pixel[1] - gesture.from[1]) > TAP) {
      gesture.kind = "pan";
      this.readout.hide();
      if (gesture.view) this.#show(gesture.view.moved(1, gesture.view.toData(gesture.from), pixel));
    }
  }

  /** @param {PointerEvent} event */
  #release(event) {
    const gesture = this.#gesture;
    this.#gesture = null;
    this.#pointers.delete(event.pointerId);
    if (event.type === "pointercancel" || !gesture || gesture.kind === "pan" || gesture.kind === "pinch") return;
    const pixel = this.#pixel(event);
    const grip = gesture.kind === "move" ? gesture.grip : this.#handles.gripAt(pixel);
    if (grip && gesture.kind === "tap") this.#handles.move(grip, pixel, event.pointerType === "touch" ? 24 : 12);
    this.readout.readAt(() => pixel);
    const action = Object.values(this.#panel.controls).find((control) => control.on_click);
    if (grip && action) this.#panel.ask({ type: "action", key: action.key });
  }

  /**
   * The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
   * @param {WheelEvent} event
   */
  #wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    const pixel = this.#pixel(event);
    const view = this.#map(pixel);
    if (!view) return;
    event.preventDefault();
    const turned = event.deltaY * (event.deltaMode ? 30 : 1);
    this.#show(view.moved(Math.exp(-Math.sign(turned) * Math.min(Math.abs(turned), 50) / 100), view.toData(pixel), pixel));
  }

  /** @param {FocusEvent} event */
  #focus({ target }) {
    if (!(target instanceof Element && target.matches(":focus-visible"))) return;
    const grip = this.#handles.gripOf(target);
    if (grip) this.readout.readAt(() => (this.#views[grip.index] ? this.#handles.pixelOf(grip) : null));
    else this.readout.walk(0, 0);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const arrow = ARROWS[event.key];
    const view = this.#map();
    if (arrow && event.shiftKey && view) {
      const [x, y] = [view.x, view.y].map(({ low, high }, at) => low + (high - low) * (0.5 + 0.2 * arrow[at]));
      this.#show(view.moved(1, [x, y]));
    } else if (arrow) this.#panel.announce(this.readout.walk(arrow[0], -arrow[1]));
    else if (event.key === "Escape") this.readout.hide();
    else if (view && ["+", "=", "-"].includes(event.key)) this.#zoom(event.key === "-" ? 1 / ZOOM : ZOOM);
    else if (view && event.key === "0") this.#show(null);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
