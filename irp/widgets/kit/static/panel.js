// The panel in the page: its controls, its picture and the words around them.

import { BUILDERS } from "./controls.js";
import { button, disclosure, h, setAttribute, setText } from "./dom.js";
import { isExported, keepStill, shareKeys } from "./jupyter.js";
import { fragmentFor, isLink, keepInView, linkInProse, readLink, rememberInAddress, spell } from "./link.js";
import { Quiz } from "./quiz.js";
import { freeName, panelOf, panels, panelsBeside } from "./registry.js";
import { Requests } from "./requests.js";
import { copyText, saveFile } from "./save.js";
import { Stage } from "./stage.js";
import { showTables } from "./tables.js";

/** @import { Frame, Hand, Message, Model, Question, Request, Spec, State } from "./messages.d.ts" */
/** @import { Phase } from "./requests.js" */
/** @typedef {Pick<Stage, "element" | "paint"> & Partial<Stage> & { close?(): void, pause?(): void, moment?(): State }} AnyStage */
/** @typedef {(panel: PanelView, model: Model) => AnyStage} MakeStage */

/** @type {Partial<Record<Phase, string>>} */
const TROUBLE = {
  behind: "Python is busy or out of reach, so the figure is behind. Still trying.",
  lost: "The kernel behind this figure has been restarted or shut down. Run the cell again to bring it back.",
};
const TABLE_PACE = 200; // ms
const NARROW = 760; // px, up to which panel.css stacks the controls under the figure
const SCREEN_WIDTH = 960; // px, at which a figure that fills the screen is drawn; screen.css then scales it
/** The panels that have had the link by which JupyterLab was opened; running a cell again does not repeat it. */
const followed = new Set();

export class PanelView {
  #sentence = h("p", { class: "irp-sentence" });
  // Only the settled sentence is announced, not each one of a drag.
  #announcer = h("span", { class: "irp-unseen", role: "status" });
  #notices = h("div", { class: "irp-notices", role: "alert" });
  #progress = h("progress", { "aria-label": "Work in progress", hidden: true });
  #copied = h("span", { class: "irp-readout", role: "status" });
  #tables = h("div", { class: "irp-tables" });
  /** @type {number | null} */
  #playhead = null;
  /** @type {string[]} */
  #said = [];
  #frames = 0;
  #tablesAt = -Infinity;
  #touched = false;
  #unannounced = false;
  #addressTimer = 0;
  #ownsAddress;
  #stage;
  #views;
  #presets;
  #quiz;
  #tablesButton;

  /**
   * @param {Model} model
   * @param {MakeStage} makeStage
   */
  constructor(model, makeStage) {
    /** @type {Spec} */
    this.spec = model.get("spec");
    /** @type {Frame} */
    this.frame = model.get("first_frame");
    this.model = model;
    this.name = freeName(model);
    this.controls = Object.fromEntries(this.spec.controls.map((control) => [control.key, control]));
    this.state = { ...this.spec.defaults };
    // In JupyterLab the kernel outlives the page and keeps the state, and the address bar is not ours.
    this.#ownsAddress = !document.querySelector(".jp-NotebookPanel");
    this.requests = new Requests(model, this.state, {
      onFrame: (frame) => this.#showFrame(frame),
      onPhase: (phase) => this.#showPhase(phase),
      onState: () => (this.#showState(), this.#remember()),
      onNotices: (notices) => this.notify(notices),
      onFile: saveFile,
    });
    this.#stage = makeStage(this, model);
    this.#views = this.spec.controls.map((control) => ({ control, ...BUILDERS[control.kind](control, this) }));
    this.#presets = this.spec.presets.map(([label, values]) => button(label, () => this.change(values)));
    this.#quiz = new Quiz(model, (question) => (question.panel_serial === this.spec.serial ? this : panelOf(model, question)), this);
    this.#tablesButton = disclosure("Table", this.#tables, this.spec.tables_open, () => this.#showTables());
    this.element = this.#build();
    this.pose(model.get("questions"));
  }

  /** Returns what ends it. */
  start() {
    this.#showFrame(this.frame);
    const arrivedBy = new URL(performance.getEntriesByType("navigation")[0]?.name ?? location.href).hash;
    if (this.#ownsAddress) this.follow(location.hash);
    else if (!followed.has(this.name)) this.follow(arrivedBy);
    followed.add(this.name);
    // A cell that is off screen has no width yet, and must not wait for one.
    const fit = () => {
      const scales = this.spec.fills_screen && this.element.clientWidth > NARROW;
      this.requests.resize(scales ? SCREEN_WIDTH : Math.floor(this.#stage.element.clientWidth) || this.frame.picture.width);
    };
    const resized = new ResizeObserver(fit);
    resized.observe(this.#stage.element);
    const opening = setTimeout(fit);
    return () => {
      clearTimeout(opening);
      resized.disconnect();
      this.requests.close();
      this.#stage.close?.();
      this.#rest();
    };
  }

  /** @param {Question[]} questions */
  pose(questions) {
    this.#quiz.pose(questions);
  }

  /**
   * @param {string} fragment
   * @param {boolean} arriving whether the page may still be growing above the panel
   */
  follow(fragment, arriving = true) {
    const link = readLink(this.name, fragment);
    // A link leaves out the panels that stand at their defaults.
    if (!link && !(this.#touched && this.#ownsAddress && isLink(fragment))) return;
    this.#touched = true;
    if (Object.keys(link?.values ?? {}).length) this.element.classList.add("irp-stale");
    this.notify(link?.notices ?? []);
    this.requests.open({ ...this.spec.defaults, ...link?.values });
    if (link?.shared && arriving) keepInView(this.element);
  }

  /**
   * @param {State} values
   * @param {Hand | null} hand the slider that gave them
   */
  change(values, hand = null) {
    this.#touched = this.#unannounced = true;
    this.notify([]);
    const frames = this.#frames;
    this.requests.change(values, hand); // first, so that the kernel works while the controls are updated
    if (frames === this.#frames) this.#showState();
    this.#remember();
  }

  /** @param {Request} errand */
  ask(errand) {
    this.#rest();
    this.notify([]);
    if (errand.type !== "file") this.#touched = this.#unannounced = true;
    this.requests.ask(errand);
  }

  /** @param {Message} message */
  receive(message) {
    if (message.type === "reveal") this.reveal();
    else if (message.type === "verdict") this.#quiz.receive(message);
    else if (message.type === "set") {
      this.requests.revise(message.revision);
      this.change(message.state);
    } else {
      for (const view of this.#views) view.hear?.(message);
      this.requests.receive(message);
    }
  }

  /** @param {number | null} playhead how far a replay has come, or null once it stops */
  replay(playhead) {
    this.#playhead = playhead;
    this.element.classList.toggle("irp-playing", playhead != null && !this.frame.follows_step);
    if (playhead != null) this.#paint();
  }

  /** How far a stage that plays by itself has come, which the controls do not tell. */
  moment() {
    return this.#stage.moment?.();
  }

  reveal() {
    this.element.scrollIntoView({ block: "start" });
    this.element.focus({ preventScroll: true });
  }

  /** @param {string[]} notices */
  notify(notices) {
    this.#said = notices;
    const all = [TROUBLE[this.requests.phase] ?? [], notices].flat();
    if (all.join("") !== this.#notices.textContent) this.#notices.replaceChildren(...all.map((text) => h("p", {}, text)));
  }

  /** @param {string} text for screen readers */
  announce(text) {
    this.#announcer.textContent = text;
  }

  /** @returns {HTMLElement} */
  #build() {
    /** @type {Map<string, HTMLElement[]>} */
    const groups = new Map();
    for (const { control, element, underFigure } of this.#views) {
      element.dataset.key = control.key;
      if (!underFigure) groups.set(control.group, [...(groups.get(control.group) ?? []), element]);
    }
    const folds = [...groups].flatMap(([group, all]) => (group ? h("details", {}, h("summary", {}, group), all) : []));
    const kinds = [...Object.entries(this.spec.files), ...["png", "svg", "pdf", "csv"].map((kind) => [kind, kind.toUpperCase()])];
    const downloads = kinds.map(([kind, label]) => button(label, () => this.#download(kind), { "aria-label": `Download ${label}` }));
    const copyScript = this.frame.script ? button("Copy as Python", () => this.#copyScript()) : null;
    const files = h("div", { class: "irp-tools irp-files" }, downloads, copyScript);
    const hooks = { "data-name": this.spec.name, "data-busy": "true", "data-phase": "opening" };
    const screen = this.spec.fills_screen;
    const fullScreen = button("Full screen", () => (document.fullscreenElement ? document.exitFullscreen() : this.element.parentElement?.requestFullscreen()),
      { hidden: !document.fullscreenEnabled });
    return h("div", { class: `irp-panel irp${screen ? " irp-screen" : ""}`, role: "group", "aria-label": this.frame.title, tabindex: -1, ...hooks },
      h("div", { class: "irp-presets" }, h("strong", {}, this.frame.title), this.#presets, button("Reset", () => this.change(this.spec.defaults))),
      h("div", { class: "irp-controls" }, groups.get(""), this.#quiz.element, screen ? this.#tables : null, folds),
      h("div", { class: "irp-figure" }, this.#stage.element, this.#progress, this.#sentence, this.#announcer, this.#notices,
        h("div", { class: "irp-tools" }, this.#stage.zoomButtons, h("span", { class: "irp-gap" }), this.#copied,
          button("Copy link", () => this.#copy(() => this.#link(), "Link copied")),
          screen ? fullScreen : this.#tablesButton, disclosure("Download", files, false)),
        files,
        this.#views.filter((view) => view.underFigure).map((view) => view.element), screen ? null : this.#tables));
  }

  /** @param {Frame} frame */
  #showFrame(frame) {
    this.frame = frame;
    this.#showState();
    // Nobody reads a table during a drag, and laying it out costs as much as the picture.
    if (this.spec.fills_screen || performance.now() - this.#tablesAt > TABLE_PACE) this.#showTables();
    this.#showProgress();
    if (this.requests.phase !== "lost") this.element.classList.toggle("irp-stale", false);
    this.element.dataset.frame = String(++this.#frames);
  }

  #showTables() {
    this.#tablesAt = performance.now();
    this.#tablesButton.hidden = !this.frame.tables.length;
    if (!this.#tables.hidden) showTables(this.#tables, this.frame.tables, (index) => this.ask({ type: "file", kind: `table-${index}` }));
  }

  #showState() {
    for (const { control, show } of this.#views) show(this.state[control.key], this.frame);
    this.spec.presets.forEach(([, values], index) => {
      const same = Object.keys(this.controls).every((key) => spell(values[key]) === spell(this.state[key]));
      setAttribute(this.#presets[index], "aria-pressed", same);
    });
    this.element.dispatchEvent(new Event("irp-state")); // for an exercise whose answer is this state
    this.#paint();
  }

  #paint() {
    const player = this.spec.controls.find(({ kind }) => kind === "Player");
    this.#stage.paint(this.#playhead ?? (player ? this.state[player.key] : this.frame.step) ?? Infinity);
    setText(this.#sentence, this.#playhead == null ? this.frame.sentence : (this.#stage.readout?.heads() ?? ""));
  }

  #showProgress() {
    const errand = this.requests.phase === "errand";
    const isWorking = this.frame.pending && !["failed", "lost"].includes(this.requests.phase);
    this.#progress.toggleAttribute("hidden", !errand && !isWorking);
    if (errand || this.frame.progress == null) this.#progress.removeAttribute("value");
    else this.#progress.value = this.frame.progress;
  }

  /** @param {Phase} phase */
  #showPhase(phase) {
    const settled = ["idle", "failed", "lost"].includes(phase);
    this.notify(this.#said);
    if (phase === "failed" || phase === "lost") this.element.classList.add("irp-stale");
    // The cause may be a value in a fold.
    if (phase === "failed") this.element.querySelectorAll("details").forEach((fold) => (fold.open = true));
    if (phase === "idle" && this.#unannounced && this.#playhead == null) {
      this.announce(this.frame.sentence);
      this.#unannounced = false;
    }
    if (phase !== "drawing") this.#showTables();
    this.#showProgress();
    this.element.dataset.phase = phase;
    setAttribute(this.element, "data-busy", !settled);
  }

  #rest() {
    for (const view of this.#views) view.rest?.();
  }

  #remember() {
    // Browsers limit how often the address may change.
    clearTimeout(this.#addressTimer);
    if (this.#ownsAddress && this.#touched) this.#addressTimer = setTimeout(() => rememberInAddress(this), 100);
  }

  #link() {
    return location.href.split("#")[0] + fragmentFor(this, panelsBeside(this.model));
  }

  /** @param {string} kind */
  #download(kind) {
    this.#stage.pause?.();
    this.ask({ type: "file", kind, moment: this.moment() });
  }

  #copyScript() {
    this.#stage.pause?.();
    if (this.moment()) this.requests.ask({ type: "draw", moment: this.moment() });
    this.#copy(() => this.frame.script, "Python copied");
  }

  /**
   * @param {() => string} make
   * @param {string} done
   */
  async #copy(make, done) {
    this.#rest();
    // Safari opens the clipboard only during the click, so there is no waiting without need.
    if (!this.requests.isSettled) await this.requests.settled();
    const text = make();
    if (!(await copyText(text, this.element))) return this.notify(["The browser refused the clipboard. Copy this by hand:", text]);
    this.#copied.textContent = done;
    setTimeout(() => (this.#copied.textContent = ""), 2500);
  }
}

/**
 * @param {{ model: Model, el: HTMLElement }} widget
 * @param {MakeStage} makeStage what shows the figure
 */
export function render({ model, el }, makeStage = (panel) => new Stage(panel)) {
  if (model.get("spec").still && isExported()) return undefined; // the still below it says all that it could
  const view = new PanelView(model, makeStage);
  const onMessage = (/** @type {Message} */ message) => view.receive(message);
  const onLink = () => view.follow(location.hash);
  const onQuestions = () => view.pose(model.get("questions"));
  const onClick = (/** @type {MouseEvent} */ click) => {
    const fragment = linkInProse(click, view);
    if (!fragment) return;
    click.preventDefault();
    click.stopPropagation();
    view.follow(fragment, false);
    view.element.scrollIntoView({ block: "nearest" });
  };
  const ended = new AbortController();
  el.append(view.element);
  panels.add(view);
  model.on("msg:custom", onMessage);
  model.on("change:questions", onQuestions);
  addEventListener("hashchange", onLink, { signal: ended.signal });
  addEventListener("click", onClick, { capture: true, signal: ended.signal });
  shareKeys(view.element, ended.signal);
  keepStill(view, model, ended.signal);
  const end = view.start();
  return () => {
    end();
    panels.delete(view);
    model.off("msg:custom", onMessage);
    model.off("change:questions", onQuestions);
    ended.abort();
  };
}

export default { render };
