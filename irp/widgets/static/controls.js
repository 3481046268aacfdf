// One builder for each kind of control. Each returns its element and `show(value, frame)`.

const LOG_STEPS = 200;
const PLAY_INTERVAL = 220;

function symbolOf(text) {
  const [base, raised] = text.split("^");
  return h("span.irp-symbol", {}, base, raised ? h("sup", {}, raised) : null);
}

// A box that takes a typed number, and refuses one out of range with the reason.
function numberBox(panel, { label, low, high, whole, optional, step }, accept) {
  const box = h("input.irp-number", {
    type: "number", "aria-label": label, min: low, max: high, step: whole ? 1 : "any",
    placeholder: optional ? "auto" : null,
    onchange() {
      const value = box.valueAsNumber;
      if (optional && box.value === "" && !box.validity.badInput) return accept(null);
      if (value >= low && value <= high && (!whole || Number.isInteger(value))) return accept(value);
      panel.notify([`${label} must be a ${whole ? "whole " : ""}number from ${low} to ${high}.`]);
      box.value = shown ?? "";
    },
    onkeydown(event) {
      const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!direction || whole || shown == null) return;
      event.preventDefault();
      const next = step ? shown + direction * step : shown * 1.05 ** direction;
      accept(Math.min(high, Math.max(low, Number(next.toPrecision(step ? 10 : 3)))));
    },
  });
  let shown;
  box.show = (value) => {
    // An unchanged value must not wipe out what is being typed.
    if (value !== shown) box.value = (shown = value) ?? "";
  };
  return box;
}

function Slider(control, panel) {
  const { key, name, symbol, low, high, step } = control;
  const label = `${symbol.replace("^", " ")} ${name}`.trim();
  const toValue = (place) => (step ? place : Number((low * (high / low) ** (place / LOG_STEPS)).toPrecision(3)));
  const toPlace = (value) => (step ? value : (LOG_STEPS * Math.log(value / low)) / Math.log(high / low));
  const accept = (value) => panel.change({ [key]: value });
  const range = h("input", {
    type: "range", id: uniqueId(), "aria-label": label,
    min: step ? low : 0, max: step ? high : LOG_STEPS, step: step ?? 1,
    oninput: () => accept(toValue(range.valueAsNumber)),
  });
  const box = numberBox(panel, { ...control, label: `${label}, typed`, whole: step === 1 }, accept);
  return {
    element: h("div.irp-slider", {}, h("label", { for: range.id }, symbolOf(symbol), " ", name), box, range),
    show(value, frame) {
      box.show(value);
      if (key in frame.ranges) range.max = Math.min(high, Math.max(frame.ranges[key], value));
      range.value = toPlace(value ?? low);
      range.classList.toggle("irp-unset", value == null);
      range.setAttribute("aria-valuetext", value ?? "automatic");
    },
  };
}

function Choice({ key, name, options }, panel) {
  const select = h(
    "select", { onchange: () => panel.change({ [key]: select.value }) },
    options.map(([value, label]) => h("option", { value }, label)),
  );
  return { element: h("label.irp-row", {}, h("span", {}, name), select), show: (value) => (select.value = value) };
}

function Toggle({ key, name }, panel) {
  const box = h("input", { type: "checkbox", onchange: () => panel.change({ [key]: box.checked }) });
  return { element: h("label.irp-toggle", {}, box, name), show: (value) => (box.checked = value) };
}

function Point({ key, name, most }, panel) {
  const boxes = ["stock", "engineers"].map((axis, index) =>
    numberBox(panel, { label: `${name}, ${axis}`, low: 0, high: most[index], step: [1, 0.1][index] }, (value) =>
      panel.change({ [key]: panel.state[key].with(index, value) }),
    ),
  );
  return {
    element: h("div.irp-row", {}, h("span", {}, name), symbolOf("S"), boxes[0], symbolOf("E"), boxes[1]),
    show: (value) => boxes.forEach((box, index) => box.show(value[index])),
  };
}

function Player({ key, name }, panel) {
  let last = 0;
  let timer = null;
  const current = () => Math.min(panel.state[key] ?? last, last);
  const go = (step) => panel.change({ [key]: step >= last ? null : Math.max(step, 0) });
  const pause = () => {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  };
  const tick = () => {
    if (current() >= last || !play.isConnected) return pause();
    // Long runs speed up as they go, so that the first steps can be followed and the last are reached.
    if (!panel.waiting) go(current() + 1 + Math.floor(current() / 40));
  };
  const play = button("Play", () => {
    if (timer) return pause();
    if (current() >= last) go(0);
    play.textContent = "Pause";
    timer = setInterval(tick, PLAY_INTERVAL);
  });
  const stepBy = (by) => () => (pause(), go(current() + by));
  const range = h("input", { type: "range", min: 0, "aria-label": name, oninput: () => (pause(), go(range.valueAsNumber)) });
  const readout = h("span.irp-readout");
  const back = button("‹", stepBy(-1), { "aria-label": "Step back" });
  const forward = button("›", stepBy(1), { "aria-label": "Step forward" });
  return {
    element: h("div.irp-player", { role: "group", "aria-label": `${name} player` }, back, play, forward, readout, range),
    show(_, frame) {
      range.max = last = frame.ranges[key] ?? 0;
      range.value = current();
      readout.textContent = `${current()} of ${last}`;
    },
  };
}

function Action({ key, name, primary }, panel) {
  const press = button(name, () => panel.ask({ type: "action", key }), { class: primary && "irp-primary" });
  return { element: h("div.irp-row", {}, press), show() {} };
}

function Upload({ name, most_bytes: most }, panel) {
  const send = async () => {
    const [file] = chooser.files;
    if (!file) return;
    // Checked here, because a message that is too large would silently cut the connection.
    const size = `${(file.size / 2 ** 20).toFixed(1)} MB`;
    if (file.size > most) panel.notify([`${file.name} is too large: it has ${size}, and the limit is ${most / 2 ** 20} MB.`]);
    else panel.ask({ type: "upload", name: file.name }, [await file.arrayBuffer()]);
    chooser.value = "";
  };
  const chooser = h("input", { type: "file", hidden: true, accept: ".csv,.tsv,.txt,.xlsx,.xls", onchange: send });
  return { element: h("div.irp-row", {}, button(name, () => chooser.click(), { class: "irp-primary" }), chooser), show() {} };
}

function Text({ key, name, example }, panel) {
  const box = h("input", { type: "text", placeholder: example, maxlength: 500, onchange: () => panel.change({ [key]: box.value }) });
  let shown;
  return {
    element: h("label.irp-row", {}, h("span", {}, name), box),
    show(value) {
      if (value !== shown) box.value = shown = value;
    },
  };
}

function PartsTable({ key, name, columns, most }, panel) {
  const edit = (change) => panel.change({ [key]: change(panel.state[key]) });
  const row = (index) => {
    const boxes = columns.map((column, at) =>
      numberBox(panel, { ...column, label: `part ${index + 1}, ${column.name}` }, (value) =>
        edit((rows) => rows.with(index, rows[index].with(at, value))),
      ),
    );
    const remove = button("×", () => (add.focus(), edit((rows) => rows.toSpliced(index, 1))), { "aria-label": `Remove part ${index + 1}` });
    return Object.assign(h("div.irp-part", {}, boxes, remove), { boxes, remover: remove });
  };
  const body = h("div");
  const add = button("Add a part", () => edit((rows) => (rows.length < most ? [...rows, rows.at(-1)] : rows)));
  const head = h("div.irp-part", { "aria-hidden": "true" }, columns.map(({ symbol }) => symbolOf(symbol)));
  return {
    element: h("div.irp-parts", { role: "group", "aria-label": name }, head, body, add),
    show(rows) {
      while (body.children.length > rows.length) body.lastChild.remove();
      rows.forEach((values, index) => {
        const line = body.children[index] ?? body.appendChild(row(index));
        line.boxes.forEach((box, at) => box.show(values[at]));
        line.remover.disabled = rows.length === 1;
      });
      add.setAttribute("aria-disabled", rows.length >= most);
    },
  };
}

const BUILDERS = { Slider, Choice, Toggle, Point, Player, Action, Upload, Text, PartsTable };
