// The picture, with clicks and draggable handles in data coordinates.

function toShare(axis, value) {
  return axis.log ? Math.log(value / axis.low) / Math.log(axis.high / axis.low) : (value - axis.low) / (axis.high - axis.low);
}

function toData(axis, share) {
  const within = Math.min(1, Math.max(0, share));
  return axis.log ? axis.low * (axis.high / axis.low) ** within : axis.low + within * (axis.high - axis.low);
}

// A round step near a two-hundredth of the axis, so that clicks give readable numbers.
function grain(axis) {
  return Math.min(1, 10 ** Math.round(Math.log10((axis.high - axis.low) / 200)));
}

function snapped(value, step, low, high) {
  const round = step ? Number((Math.round(value / step) * step).toPrecision(10)) : Number(value.toPrecision(3));
  return Math.min(high, Math.max(low, round));
}

class Picture {
  constructor(panel) {
    this.panel = panel;
    this.handles = new Map();
    this.image = h("img.irp-picture", { alt: "", draggable: "false" });
    this.canvas = h("canvas.irp-draft", { hidden: true, "aria-hidden": "true" });
    this.element = h("div.irp-stage", {
      onpointerdown: (event) => this.press(event),
      onpointermove: (event) => this.move(event),
      onpointerup: () => this.release(),
      onpointercancel: () => (this.held = null),
      // A finger on the picture may mean to scroll, so only its tap counts.
      onclick: (event) => this.tapped && (this.pick((this.held = this.grab(event)), event), this.release()),
    }, this.image, this.canvas);
  }

  // Decodes off screen, so that the picture never flickers. An image's decoding waits for the screen's next
  // frame and a bitmap's does not, so drafts are bitmaps, shown on a canvas over the last sharp image.
  async load(bytes, draft) {
    if (draft) return createImageBitmap(new Blob([bytes], { type: "image/jpeg" }));
    const image = h("img.irp-picture", { src: URL.createObjectURL(new Blob([bytes], { type: "image/png" })), draggable: "false" });
    await image.decode().catch(() => {});
    return image;
  }

  show(picture, frame) {
    if (frame.draft) {
      this.canvas.getContext("bitmaprenderer").transferFromImageBitmap(picture);
    } else {
      URL.revokeObjectURL(this.image.src);
      this.image.replaceWith(picture);
      this.image = picture;
    }
    this.canvas.hidden = !frame.draft;
    this.image.alt = frame.alt;
    this.image.style.aspectRatio = `${frame.width} / ${frame.height}`;
    this.frame = frame;
  }

  placeHandles() {
    const { targets, width, height } = this.frame;
    const unused = new Set(this.handles.keys());
    targets.forEach((target, index) => {
      for (const key of target.picks.filter((key) => this.panel.controls[key]?.kind === "Point")) {
        const id = `${index} ${key}`;
        unused.delete(id);
        if (!this.handles.has(id)) this.handles.set(id, this.element.appendChild(this.handle(index, key)));
        const [x, y] = this.position(target, key);
        const inView = [target.x, target.y].every((axis, at) => Math.abs(toShare(axis, this.panel.state[key][at]) - 0.5) < 0.56);
        Object.assign(this.handles.get(id).style, { opacity: inView ? 1 : 0.35, left: `${(100 * x) / width}%`, top: `${(100 * y) / height}%` });
      }
    });
    for (const id of unused) {
      this.handles.get(id).remove();
      this.handles.delete(id);
    }
  }

  handle(index, key) {
    const { name, letter, magnetic } = this.panel.controls[key];
    const onkeydown = (event) => {
      const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
      if (!move) return;
      event.preventDefault();
      event.stopPropagation();
      const { x, y } = this.frame.targets[index];
      const step = (axis) => (magnetic && !event.shiftKey ? 1 : grain(axis) * (event.shiftKey ? 1 : 10));
      this.setPoint(key, { x, y }, [x, y].map((axis, at) => this.panel.state[key][at] + move[at] * step(axis)));
    };
    const label = `${name}: drag, or use the arrow keys`;
    const handle = h("button.irp-handle", { type: "button", "aria-label": label, title: label, onkeydown }, letter);
    handle.grip = { index, key };
    return handle;
  }

  position({ box: [left, top, width, height], x, y }, key) {
    const [across, up] = [x, y].map((axis, at) => Math.min(1, Math.max(0, toShare(axis, this.panel.state[key][at]))));
    return [left + across * width, top + (1 - up) * height];
  }

  pixel(event) {
    const area = this.image.getBoundingClientRect();
    const scale = this.frame.width / area.width;
    return [(event.clientX - area.left) * scale, (event.clientY - area.top) * scale];
  }

  // What a press takes hold of: a handle, or else the nearest thing that the plot under it picks.
  grab(event) {
    if (event.target.grip || !this.frame) return event.target.grip;
    const [x, y] = this.pixel(event);
    const index = this.frame.targets.findIndex(
      ({ box: [left, top, width, height] }) => Math.abs(x - left - width / 2) < width / 2 + 8 && Math.abs(y - top - height / 2) < height / 2 + 8,
    );
    if (index < 0) return null;
    const target = this.frame.targets[index];
    const distance = (key) => Math.hypot(...this.position(target, key).map((place, at) => place - [x, y][at]));
    const keys = target.picks.filter((key) => key in this.panel.controls);
    return keys.length ? { index, key: keys.toSorted((a, b) => distance(a) - distance(b))[0] } : null;
  }

  press(event) {
    this.tapped = event.pointerType === "touch" && !event.target.grip;
    if (this.tapped || event.button) return;
    this.held = this.grab(event);
    if (!this.held) return;
    this.element.setPointerCapture(event.pointerId);
    if (!event.target.grip) this.pick(this.held, event);
  }

  release() {
    const action = Object.values(this.panel.controls).find((control) => control.on_click);
    if (this.held && action) this.panel.ask({ type: "action", key: action.key });
    this.held = null;
  }

  move(event) {
    if (this.held) this.pick(this.held, event);
    else this.element.style.cursor = this.grab(event) ? "crosshair" : "";
  }

  pick(held, event) {
    const target = held && this.frame.targets[held.index];
    if (!target) return;
    const [left, top, width, height] = target.box;
    const [x, y] = this.pixel(event);
    const place = [toData(target.x, (x - left) / width), toData(target.y, 1 - (y - top) / height)];
    const control = this.panel.controls[held.key];
    const offDot = [[target.x, width], [target.y, height]].map(([axis, size], at) => (size * (place[at] - Math.round(place[at]))) / (axis.high - axis.low));
    const onDot = control.magnetic && Math.hypot(...offDot) < (this.tapped ? 24 : 12);
    if (control.kind === "Point") this.setPoint(held.key, target, onDot ? place.map(Math.round) : place);
    else this.panel.change({ [held.key]: snapped(place[0], control.step, control.low, Math.min(control.high, this.frame.ranges[held.key] ?? Infinity)) });
  }

  setPoint(key, { x, y }, place) {
    const { most } = this.panel.controls[key];
    this.panel.change({ [key]: [x, y].map((axis, at) => snapped(place[at], grain(axis), 0, most[at])) });
  }
}
