// The panel: holds the controls' state, and keeps at most one request on its way to the kernel.

const REST = 250; // ms without input, after which the picture is sharpened and slow work goes on
const PATIENCE = 15000; // ms after which a request counts as lost, as when the connection dropped

class PanelView {
  constructor(model, host) {
    this.model = model;
    this.spec = model.get("spec");
    this.name = this.spec.name;
    this.controls = Object.fromEntries(this.spec.controls.map((control) => [control.key, control]));
    this.state = { ...this.spec.defaults };
    this.frame = model.get("first_frame");
    this.frames = 0;
    this.errands = [];
    this.patience = PATIENCE;
    this.picture = new Picture(this);
    host.append(this.build());
  }

  async start() {
    // In JupyterLab the kernel outlives the page and keeps the state, and the address bar is not ours.
    this.ownsAddress = !document.querySelector(".jp-NotebookPanel");
    this.opening = {}; // no values: the kernel answers with its own
    const arrivedBy = new URL(performance.getEntriesByType("navigation")[0]?.name ?? location.href).hash;
    const followed = (globalThis.irpFollowed ??= new Set());
    if (this.ownsAddress) this.follow(location.hash);
    else if (!followed.has(this.name)) this.follow(arrivedBy);
    followed.add(this.name);
    const image = await this.picture.load(this.frame.picture, false);
    this.picture.show(image, this.frame);
    this.element.classList.toggle("irp-stale", this.touched === true);
    this.showFrame();
    this.wanted = { type: "draw" };
    this.started = true;
    this.pump();
  }

  follow(fragment) {
    const link = readLink(this.name, fragment);
    if (!link) return;
    this.opening = { ...this.spec.defaults, ...link.values };
    this.touched = true;
    this.notify(link.notice ? [link.notice] : []);
    this.redraw();
  }

  build() {
    this.views = this.spec.controls.map((control) => ({ control, ...BUILDERS[control.kind](control, this) }));
    const groups = new Map();
    for (const { control, element } of this.views) {
      element.dataset.key = control.key;
      groups.set(control.group, [...(groups.get(control.group) ?? []), element]);
    }
    // Folds start open where the whole column fits beside the figure.
    const open = this.views.length <= 10 && innerWidth > 900;
    const column = [...groups].flatMap(([group, all]) => (group ? h("details", { open }, h("summary", {}, group), all) : all));
    const adopt = (values) => () => this.change(values);
    this.presets = this.spec.presets.map(([label, values]) => button(label, adopt(values)));
    const download = ([kind, label]) => button(label, () => this.ask({ type: "file", kind }), { "aria-label": `Download ${label}` });
    const formats = ["png", "svg", "pdf", "csv"].map((kind) => [kind, kind.toUpperCase()]);
    this.sentence = h("p.irp-sentence");
    // Only the settled sentence is announced, not each one of a drag.
    this.announcer = h("span.irp-unseen", { role: "status" });
    this.notices = h("div.irp-notices", { role: "alert" });
    this.progress = h("progress", { "aria-label": "Work in progress" });
    this.copied = h("span.irp-readout", { role: "status" });
    this.tables = h("div.irp-tables");
    return (this.element = h("div.irp-panel.irp", { role: "group", "aria-label": this.frame.title, "data-name": this.name, "data-busy": "true", tabindex: -1 },
      h("div.irp-presets", {}, h("strong", {}, this.frame.title), this.presets, button("Reset", adopt(this.spec.defaults))),
      h("div.irp-controls", {}, column),
      h("div.irp-figure", {}, this.picture.element, this.progress, this.sentence, this.announcer, this.notices,
        h("div.irp-tools", {}, h("span", {}, "Download"), [...Object.entries(this.spec.files), ...formats].map(download),
          h("span.irp-gap"), this.copied,
          button("Copy link", () => this.copy(this.link(), "Link copied")),
          button("Copy as Python", () => this.copy(this.frame.script, "Python copied"))),
        this.tables)));
  }

  change(values) {
    Object.assign(this.state, values);
    if (this.opening) Object.assign(this.opening, values);
    this.touched = true;
    this.redraw(); // first, so that the kernel works while the controls are updated
    this.notify([]);
    this.showState();
    this.remember();
  }

  redraw() {
    this.wanted = { type: "draw", draft: true };
    this.pump();
  }

  ask(request, buffers) {
    this.notify([]);
    this.touched ||= request.type !== "file";
    this.progress.removeAttribute("value");
    this.progress.style.visibility = "visible";
    this.errands.push({ ...request, buffers });
    this.pump();
  }

  // A download of the figure waits until the figure is up to date and its slow work is done.
  mustWait({ type, kind }) {
    return type === "file" && !(kind in this.spec.files) && !this.failed && (this.wanted?.draft || this.frame.pending);
  }

  pump() {
    if (this.waiting || !this.started) return;
    const place = this.errands.findIndex((errand) => !this.mustWait(errand));
    const errand = place < 0 ? null : this.errands.splice(place, 1)[0];
    const { buffers, ...request } = errand ?? this.wanted ?? (this.errands.length ? { type: "work" } : {});
    if (!request.type) return;
    if (request.type !== "file") this.wanted = null;
    this.waiting = { id: uniqueId(), type: request.type, before: { ...this.state }, opening: this.opening };
    this.element.dataset.busy = "true";
    this.width ??= Math.floor(this.picture.element.clientWidth) || this.frame.width;
    const state = this.opening ?? this.state;
    this.opening = null;
    this.model.send({ ...request, id: this.waiting.id, state, width: this.width, ratio: devicePixelRatio }, undefined, buffers);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.giveUp(), this.patience * (errand ? 8 : 1));
  }

  giveUp() {
    this.opening ??= this.waiting.opening;
    this.waiting = null;
    this.patience *= 2;
    this.failed = true;
    this.notify(["Python is busy or out of reach, so the figure is behind. Still trying."]);
    this.redraw();
  }

  async receive(reply, [content]) {
    if (reply.type === "set") return this.change(reply.state);
    if (reply.type === "reveal") return this.reveal();
    if (!this.waiting || reply.id !== this.waiting.id) return;
    clearTimeout(this.timer);
    const image = reply.type === "frame" && (await this.picture.load(content, reply.draft));
    const { type, before } = this.waiting;
    this.waiting = null;
    this.patience = PATIENCE;
    this.adopt(reply.state, before);
    if (image && this.failed) this.notify([]);
    if (reply.notices.length) this.notify(reply.notices);
    if (reply.type === "file") save(reply.name, content);
    if (reply.type === "error") this.notify([...reply.notices, reply.message]);
    if (type !== "file") {
      this.failed = reply.type === "error";
      this.element.classList.toggle("irp-stale", this.failed);
    }
    if (image) {
      this.picture.show(image, (this.frame = reply));
      this.showFrame();
    } else if (this.failed) {
      // The cause may be a value in a fold.
      this.element.querySelectorAll("details").forEach((fold) => (fold.open = true));
      this.showState();
    }
    this.next();
  }

  // The kernel's state holds checked values and an action's changes, but input given meanwhile wins over it.
  adopt(checked, before) {
    const newer = Object.keys(checked).filter((key) => this.state[key] === before[key] && spell(checked[key]) !== spell(before[key]));
    for (const key of newer) this.state[key] = checked[key];
    if (newer.length) this.remember();
  }

  next() {
    if (this.wanted || this.errands.length) return this.pump();
    const then = (type) => () => ((this.wanted = { type }), this.pump());
    if (!this.failed && this.frame.draft) this.timer = setTimeout(then(this.frame.pending ? "work" : "draw"), REST);
    else if (!this.failed && this.frame.pending) then("work")();
    else {
      this.element.dataset.busy = "false";
      this.progress.style.visibility = "hidden";
      if (this.touched) this.announcer.textContent = this.frame.sentence;
    }
  }

  showFrame() {
    const { sentence, pending, progress, tables } = this.frame;
    this.sentence.textContent = sentence;
    this.progress.style.visibility = pending ? "visible" : "hidden";
    if (progress == null) this.progress.removeAttribute("value");
    else this.progress.value = progress;
    this.showTables(tables);
    this.showState();
    this.element.dataset.frame = ++this.frames;
  }

  showState() {
    for (const { control, show } of this.views) show(this.state[control.key], this.frame);
    if (this.picture.frame) this.picture.placeHandles();
    this.spec.presets.forEach(([, values], index) => {
      const same = Object.keys(values).every((key) => spell(values[key]) === spell(this.state[key]));
      this.presets[index].setAttribute("aria-pressed", same);
    });
  }

  showTables(tables) {
    while (this.tables.children.length > tables.length) this.tables.lastChild.remove();
    tables.forEach(({ title, columns, rows, current, prose }, index) => {
      // The scrolling box and its button are kept, so that they hold the focus and the scroll position.
      const holder = this.tables.children[index] ?? this.tables.appendChild(h("div", {},
        h("div.irp-tools", {}, h("strong"), h("span.irp-gap"), button("Download table", () => this.ask({ type: "file", kind: `table-${index}` }))),
        h("div.irp-scroll", { tabindex: 0, role: "group" })));
      holder.querySelector("strong").textContent = title;
      holder.lastChild.setAttribute("aria-label", title);
      holder.lastChild.replaceChildren(h("table", { class: prose && "irp-words" },
        h("thead", {}, h("tr", {}, columns.map((column) => h("th", { scope: "col" }, column)))),
        h("tbody", {}, rows.map((row, at) => h("tr", { "aria-current": at === current && "true" }, row.map((cell) => h("td", {}, cell)))))));
    });
  }

  reveal() {
    this.element.scrollIntoView({ block: "start" });
    this.element.focus({ preventScroll: true });
  }

  notify(notices) {
    if (notices.length || this.notices.firstChild) this.notices.replaceChildren(...notices.map((text) => h("p", {}, text)));
  }

  remember() {
    // Browsers limit how often the address may change.
    clearTimeout(this.addressTimer);
    if (this.ownsAddress && this.touched) this.addressTimer = setTimeout(() => rememberInAddress(this), 100);
  }

  link() {
    const page = this.element.closest(".jp-NotebookPanel") ?? document;
    return location.href.split("#")[0] + fragmentFor([...panels].filter((panel) => page.contains(panel.element)));
  }

  async copy(text, done) {
    const copied = await copyText(text, this.element);
    if (!copied) return this.notify(["The browser refused the clipboard. Copy this by hand:", text]);
    this.copied.textContent = done;
    setTimeout(() => (this.copied.textContent = ""), 2500);
  }
}

function save(name, bytes) {
  const link = h("a", { href: URL.createObjectURL(new Blob([bytes])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function render({ model, el }) {
  const view = new PanelView(model, el);
  const onMessage = (reply, buffers) => view.receive(reply, buffers ?? []);
  const onLink = () => view.follow(location.hash);
  const resized = new ResizeObserver(() => {
    const width = Math.floor(view.picture.element.clientWidth);
    if (!width || width === view.width) return;
    view.width = width;
    view.wanted ??= { type: "draw" };
    view.pump();
  });
  panels.add(view);
  model.on("msg:custom", onMessage);
  addEventListener("hashchange", onLink);
  resized.observe(view.picture.element);
  view.start();
  return () => {
    panels.delete(view);
    model.off("msg:custom", onMessage);
    removeEventListener("hashchange", onLink);
    resized.disconnect();
    clearTimeout(view.timer);
  };
}

export default { render };
