// One builder for each kind of control in controls.py.

import { button, clamp, h, mirror, setAttribute, setText, uniqueId } from "./dom.js";
import { Player } from "./player.js";
import { Preview, Stored } from "./sheet.js";
import { Upload } from "./upload.js";

/** @import { Control, ControlView, Hand } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */
/** @typedef {(control: Control, panel: PanelView) => ControlView} Builder */

const LOG_STEPS = 200;

/** @param {string} text where "^" starts a superscript */
function symbolOf(text) {
  const [base, raised] = text.split("^");
  return h("span", { class: "irp-symbol" }, base, raised ? h("sup", {}, raised) : null);
}

/**
 * JupyterLab takes Enter on its way down, and with it a box's own "change".
 * @param {() => boolean} isEdited
 * @returns {(event: KeyboardEvent) => void}
 */
function changeOnEnter(isEdited) {
  return ({ key, target }) => key === "Enter" && isEdited() && target?.dispatchEvent(new Event("change"));
}

/**
 * A box for a number. Python reads what is typed, so a unit or a sum means the same here as in an exercise.
 * @param {PanelView} panel
 * @param {string} label
 * @param {{ key: string, place: number[] }} address its control, and which of that control's boxes it is
 * @param {{ low?: number, high?: number, step?: number | null, optional?: boolean }} limits
 * @param {(value: number) => void} stepTo for the arrow keys
 */
function numberBox(panel, label, address, { low = 0, high = Infinity, step, optional }, stepTo) {
  /** @type {number | null | undefined} */
  let shown;
  let known = ""; // the text that was last shown or sent
  const showText = () => (box.value = known = String(shown ?? ""));
  const box = h("input", {
    class: "irp-number", type: "text", inputmode: "decimal", autocomplete: "off", spellcheck: "false",
    "aria-label": label, placeholder: optional ? "auto" : null,
    async onchange() {
      if (box.value === known) return;
      const text = (known = box.value);
      panel.ask({ type: "typed", ...address, text });
      await panel.requests.settled();
      if (box.value === text) showText(); // it was refused, or it is another spelling of the same value
    },
    onkeyup: changeOnEnter(/** @returns {boolean} */ () => box.value !== known),
    onkeydown(/** @type {KeyboardEvent} */ event) {
      const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!direction || shown == null) return;
      event.preventDefault();
      const next = step ? shown + direction * step : shown * 1.05 ** direction;
      stepTo(clamp(Number(next.toPrecision(step ? 10 : 3)), low, high));
    },
  });
  const show = (/** @type {number | null} */ value) => {
    if (value === shown) return; // an unchanged value must not wipe out what is being typed
    shown = value;
    showText();
  };
  return Object.assign(box, { show });
}

/** @type {Builder} */
function Slider(control, panel) {
  const { key, name, symbol, low, high, step, optional } = control;
  const label = `${symbol.replace("^", " ")} ${name}`.trim();
  const turn = (/** @type {number} */ value) => mirror(control, value);
  const toValue = (/** @type {number} */ place) => turn(Number(step ? place.toPrecision(12) : (low * (high / low) ** (place / LOG_STEPS)).toPrecision(3)));
  const toPlace = (/** @type {number} */ value) => (step ? value : (LOG_STEPS * Math.log(value / low)) / Math.log(high / low));
  let place = 0;
  /**
   * @param {number} stride
   * @returns {Hand}
   */
  const inHand = (stride) => ({
    key,
    stride,
    valueAt(steps) {
      const there = range.valueAsNumber + steps * (step ?? 1);
      return there < Number(range.min) || there > Number(range.max) ? null : toValue(there);
    },
  });
  const range = h("input", {
    type: "range", id: uniqueId(), "aria-label": label,
    min: step ? low : 0, max: step ? high : LOG_STEPS, step: step ?? 1,
    oninput: () => panel.change({ [key]: toValue(range.valueAsNumber) }, inHand(Math.round((range.valueAsNumber - place) / (step ?? 1)))),
    onfocus: () => panel.requests.hold(inHand(0)),
  });
  const box = numberBox(panel, `${label}, typed`, { key, place: [] }, { low, high, step, optional }, (value) => panel.change({ [key]: turn(value) }));
  /** @type {string | undefined} */
  let shown;
  const gloss = h("small");
  return {
    element: h("div", { class: "irp-slider" }, h("label", { for: range.id }, symbolOf(symbol), " ", name, gloss), box, range),
    show(stored, { ranges, glosses }) {
      const value = stored == null ? stored : turn(stored);
      box.show(value);
      setText(gloss, glosses[key] ?? "");
      if (shown === (shown = `${value} ${ranges[key]}`)) return;
      if (key in ranges) setAttribute(range, "max", Math.min(high, Math.max(ranges[key], value)));
      range.valueAsNumber = toPlace(value ?? low);
      place = range.valueAsNumber;
      range.classList.toggle("irp-unset", value == null);
      range.setAttribute("aria-valuetext", value ?? "automatic");
    },
  };
}

/** @type {Builder} */
function ChoiceOfButtons({ key, name, options }, panel) {
  /** @type {HTMLElement[]} */
  const buttons = options.map((/** @type {string[]} */ [value, label]) => button(label, () => panel.change({ [key]: value })));
  return {
    element: h("div", { class: "irp-choice", role: "group", "aria-label": name }, buttons),
    show: (value) => buttons.forEach((each, index) => setAttribute(each, "aria-pressed", options[index][0] === value)),
  };
}

/** @type {Builder} */
function Choice(control, panel) {
  if (control.buttons) return ChoiceOfButtons(control, panel);
  const { key, name, options } = control;
  const select = h(
    "select", { onchange: () => panel.change({ [key]: select.value }) },
    options.map((/** @type {string[]} */ [value, label]) => h("option", { value }, label)),
  );
  return {
    element: h("label", { class: "irp-row" }, h("span", {}, name), select),
    show(value) {
      if (select.value !== value) select.value = value;
    },
  };
}

/** @type {Builder} */
function Toggle({ key, name }, panel) {
  const box = h("input", { type: "checkbox", onchange: () => panel.change({ [key]: box.checked }) });
  return { element: h("label", { class: "irp-toggle" }, box, name), show: (value) => (box.checked = value) };
}

/** @type {Builder} */
function Point({ key, name, most }, panel) {
  const boxes = ["stock", "engineers"].map((axis, index) =>
    numberBox(panel, `${name}, ${axis}`, { key, place: [index] }, { high: most[index], step: [1, 0.1][index] }, (value) =>
      panel.change({ [key]: panel.state[key].with(index, value) }),
    ),
  );
  return {
    element: h("div", { class: "irp-row" }, h("span", {}, name), symbolOf("S"), boxes[0], symbolOf("E"), boxes[1]),
    show: (value) => boxes.forEach((box, index) => box.show(value[index])),
  };
}

/** @type {Builder} */
function Action({ key, name, primary }, panel) {
  const press = button(name, () => panel.ask({ type: "action", key }), { class: primary && "irp-primary" });
  return { element: h("div", { class: "irp-row" }, press), show() {} };
}

/** @type {Builder} */
function Text({ key, name, example }, panel) {
  const box = h("input", {
    type: "text", placeholder: example, maxlength: 500,
    onchange: () => panel.change({ [key]: box.value }),
    onkeyup: changeOnEnter(/** @returns {boolean} */ () => box.value !== shown),
  });
  /** @type {string | undefined} */
  let shown;
  return {
    element: h("label", { class: "irp-row" }, h("span", {}, name), box),
    show(value) {
      if (value !== shown) box.value = shown = value;
    },
  };
}

/** @type {Builder} */
function PartsTable({ key, name, columns: described, most }, panel) {
  /** @type {{ name: string, symbol: string, low: number, high: number }[]} */
  const columns = described;
  const edit = (/** @type {(rows: unknown[][]) => unknown[]} */ change) => panel.change({ [key]: change(panel.state[key]) });
  const row = (/** @type {number} */ index) => {
    const boxes = columns.map((column, at) =>
      numberBox(panel, `part ${index + 1}, ${column.name}`, { key, place: [index, at] }, column, (value) => edit((rows) => rows.with(index, rows[index].with(at, value)))),
    );
    const remover = button("×", () => (add.focus(), edit((rows) => rows.toSpliced(index, 1))), { "aria-label": `Remove part ${index + 1}` });
    return { element: body.appendChild(h("div", { class: "irp-part" }, boxes, remover)), boxes, remover };
  };
  /** @type {ReturnType<typeof row>[]} */
  const lines = [];
  const body = h("div");
  const add = button("Add a part", () => edit((rows) => (rows.length < most ? [...rows, rows.at(-1)] : rows)));
  const head = h("div", { class: "irp-part", "aria-hidden": "true" }, columns.map(({ symbol }) => symbolOf(symbol)));
  return {
    element: h("div", { class: "irp-parts", role: "group", "aria-label": name }, head, body, add),
    show(/** @type {number[][]} */ rows) {
      for (const { element } of lines.splice(rows.length)) element.remove();
      rows.forEach((values, index) => {
        const { boxes, remover } = (lines[index] ??= row(index));
        boxes.forEach((box, at) => box.show(values[at]));
        remover.disabled = rows.length === 1;
      });
      setAttribute(add, "aria-disabled", rows.length >= most);
    },
  };
}

/** @type {Record<string, Builder>} */
export const BUILDERS = { Slider, Choice, Toggle, Point, Player, Action, Upload, Text, PartsTable, Preview, Stored };
