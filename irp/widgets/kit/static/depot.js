// The living depot: a panel whose stage plays the kernel's simulation. Out of sight it does nothing at all.

import { Batches, passed } from "./depot-batches.js";
import { Chart } from "./depot-chart.js";
import { Meters } from "./depot-meters.js";
import { WALK, World } from "./depot-world.js";
import { button, clamp, h, setAttribute, setText } from "./dom.js";
import { render } from "./panel.js";

/** @import { Batch } from "./depot.d.ts" */
/** @import { Model, State } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */

// In beats a second. At the fastest, a batch lasts ten seconds.
const SPEEDS = { slow: 0.4, normal: 1.1, fast: 6, "very fast": 25 };
const [ONE_CALL, THOUSAND] = [2.5, 450];
const NOTICE = 3; // seconds before the end of a batch at which the next is asked for
const WATCHED = 2000; // ms that a plan must stand to become the one to compare with
const CALM_STEP = 1000; // ms between pictures, where motion is unwelcome
const PLAN = ["stock", "engineers"];

class DepotStage {
  #world = new World();
  #chart = new Chart();
  #meters = new Meters();
  #calm = matchMedia("(prefers-reduced-motion: reduce)");
  #ended = new AbortController();
  #playing = !this.#calm.matches;
  #beat = 0;
  #index = 0;
  /** @type {Batch | null} */
  #batch = null;
  /** @type {{ call: number, speed: number } | null} where a button has sent the clock */
  #goal = null;
  /** @type {State} */
  #values = {};
  /** @type {State | null} */
  #other = null;
  #shownSince = Infinity;
  #size = { width: 0, height: 0 };
  #inView = false;
  #frame = 0;
  #timer = 0;
  /** @type {number | null} */
  #tickedAt = null;
  #play = button("Pause", () => this.#toggle(), { class: "irp-primary irp-play" });
  #speed = h("select", { "aria-label": "Speed" }, Object.entries(SPEEDS).map(([name, value]) => h("option", { value, selected: name === "normal" }, name)));
  #panel;
  #batches;
  #observers;

  /**
   * @param {PanelView} panel
   * @param {Model} model
   */
  constructor(panel, model) {
    this.#panel = panel;
    this.#batch = model.get("first_frame").batch;
    this.#batches = new Batches(model, (batch) => {
      // Even one that a slider has passed is newer than the picture.
      if (batch?.index === this.#index) this.#adopt(batch);
      this.#wake();
    });
    const more = Object.entries({ stock: "Add a part", engineers: "Add an engineer" })
      .filter(([key]) => key in panel.controls)
      .map(([key, label]) => button(label, () => panel.change({ [key]: Math.min(panel.state[key] + 1, panel.controls[key].high) })));
    const buttons = h("div", { class: "irp-transport" }, this.#play, this.#speed,
      button("One call", () => this.#send(1, ONE_CALL)), button("A thousand calls", () => this.#send(1000, THOUSAND)),
      button("Start again", () => this.#restart()), h("span", { class: "irp-gap" }), more);
    this.element = h("div", { class: "irp-stage irp-depot" }, this.#meters.element, this.#world.element, this.#chart.element, buttons);

    this.#observers = [
      new IntersectionObserver((entries) => {
        this.#inView = Boolean(entries.at(-1)?.isIntersecting);
        this.#wake();
      }),
      new ResizeObserver(() => this.#measure()),
    ];
    for (const observer of this.#observers) observer.observe(this.element);
    const { signal } = this.#ended;
    document.addEventListener("visibilitychange", () => this.#wake(), { signal });
    this.#calm.addEventListener("change", () => this.#calm.matches && this.#playing && this.#toggle(), { signal });
  }

  /** The controls may have moved. The run keeps its place, as if their plan had held from the first day. */
  paint() {
    const values = Object.fromEntries(Object.keys(this.#panel.controls).map((key) => [key, this.#panel.state[key]]));
    const differing = (/** @type {State} */ from) => Object.keys(values).filter((key) => values[key] !== from[key]);
    // The kernel's first answer may leave the controls as they are, and yet it is the sign to start asking.
    if (!differing(this.#values).length) return this.#wake();
    if (performance.now() - this.#shownSince > (this.#other ? WATCHED : 0)) this.#other = this.#values;
    const apart = differing(this.#other ?? values);
    if (!apart.length || apart.some((key) => !PLAN.includes(key))) this.#other = null;
    [this.#values, this.#shownSince] = [values, Infinity];
    this.#wake();
  }

  pause() {
    [this.#playing, this.#goal] = [false, null];
    this.#wake();
  }

  /** What the figure needs, beyond the controls, to show what is on screen. */
  moment() {
    const calls = Math.max(Number(this.element.dataset.calls ?? 0), 1);
    return { calls, other: this.#other };
  }

  close() {
    this.#inView = false;
    this.#wake();
    this.#ended.abort();
    this.#batches.close();
    for (const observer of this.#observers) observer.disconnect();
  }

  #measure() {
    const { clientWidth, clientHeight } = this.#chart.element;
    if (clientWidth) this.#size = { width: clamp(clientWidth, 280, 1200), height: clamp(clientHeight, 200, 600) };
    this.#wake();
  }

  #toggle() {
    if (!this.#playing && this.#isOver()) this.#restart();
    [this.#playing, this.#goal] = [!this.#playing && !this.#goal, null];
    if (!this.#playing) this.#panel.announce(this.#meters.text());
    this.#wake();
  }

  /**
   * @param {number} calls
   * @param {number} speed
   */
  #send(calls, speed) {
    if (this.#isOver()) this.#restart();
    const come = this.#batch?.index === this.#index ? this.#batch.first + this.#seen(this.#batch) : 0;
    this.#goal = { call: (this.#goal?.speed === speed ? this.#goal.call : come) + calls, speed };
    if (calls === 1) this.#playing = false;
    this.#wake();
  }

  #restart() {
    [this.#beat, this.#index, this.#goal] = [0, 0, null];
    this.#wake();
  }

  #isOver() {
    return Boolean(this.#batch?.last && this.#beat === this.#batch.clock.at(-1));
  }

  /** @param {Batch} batch */
  #seen(batch) {
    return passed(batch.clock, this.#beat) - 1;
  }

  /** @param {Batch} batch */
  #adopt(batch) {
    [this.#batch, this.#index] = [batch, batch.index];
    this.#beat = clamp(this.#beat, batch.clock[0], batch.clock.at(-1) ?? 0); // another seed has other times
  }

  /** Draw once more, and go on from there; or, out of sight, stop. */
  #wake() {
    cancelAnimationFrame(this.#frame);
    clearTimeout(this.#timer);
    if (this.#inView && !document.hidden && this.#size.width) this.#frame = requestAnimationFrame((time) => this.#tick(time));
    else this.#tickedAt = null;
  }

  /** @param {number} time */
  #tick(time) {
    const fetch = (/** @type {number} */ index) => this.#batches.get({ values: this.#values, other: this.#other, index, ...this.#size });
    const calm = this.#calm.matches;
    // A link's values are not the controls' until the kernel has read them.
    const wanted = this.#panel.requests.phase === "opening" ? null : fetch(this.#index);
    if (wanted) {
      this.#adopt(wanted);
      this.#shownSince = Math.min(this.#shownSince, performance.now());
    }
    let batch = this.#batch?.index === this.#index ? this.#batch : null;
    let starved = !batch;
    if (batch && (this.#playing || this.#goal)) {
      const speed = this.#goal?.speed ?? Number(this.#speed.value);
      const seconds = Math.min(time - (this.#tickedAt ?? time), calm ? CALM_STEP : 250) / 1000;
      const [end, stop] = [batch.clock.at(-1) ?? 0, this.#stop(batch)];
      this.#beat = Math.min(calm && this.#goal ? Infinity : this.#beat + speed * seconds, Math.max(stop, this.#beat), end);
      const next = wanted && !batch.last && stop > end && end - this.#beat < NOTICE * speed ? fetch(this.#index + 1) : null;
      if (this.#beat >= stop || this.#isOver()) this.#arrive(batch, calm);
      else if (this.#beat === end && next) this.#adopt((batch = next));
      else starved = this.#beat === end;
    }
    if (batch && !(calm && this.#goal)) this.#show(batch, calm);

    const moving = this.#playing || Boolean(this.#goal);
    setText(this.#play, moving ? "Pause" : "Play");
    this.#tickedAt = moving && !starved ? time : null;
    const overdueIn = this.#batches.overdueIn;
    if (this.#tickedAt != null && calm && !this.#goal) this.#timer = setTimeout(() => this.#wake(), CALM_STEP);
    else if (this.#tickedAt != null) this.#wake();
    else if (overdueIn != null && (starved || !wanted)) this.#timer = setTimeout(() => this.#wake(), overdueIn);
  }

  /**
   * The beat at which the goal is reached: its call has been seen to go its way, and the next has not come.
   * @param {Batch} batch
   */
  #stop({ calls: { number, arrival } }) {
    const at = this.#goal ? number.indexOf(this.#goal.call + 1) : -1;
    return at < 1 ? Infinity : Math.max(Math.min(arrival[at - 1] + WALK, arrival[at] - 5e-5), arrival[at - 1]);
  }

  /**
   * @param {Batch} batch
   * @param {boolean} calm
   */
  #arrive(batch, calm) {
    this.#goal = null;
    this.#show(batch, calm);
    this.#panel.announce(this.#meters.text());
    if (!this.#isOver()) return;
    this.#playing = false;
    this.#panel.notify(["That was the last call of this run. Press Play to see it again."]);
  }

  /**
   * @param {Batch} batch
   * @param {boolean} calm
   */
  #show(batch, calm) {
    const seen = this.#seen(batch);
    this.#meters.show(batch, seen, this.#beat);
    this.#world.show(batch, seen, this.#beat, calm);
    this.#chart.show(batch, seen, this.#beat, this.#panel.frame.alt);
    setAttribute(this.element, "data-calls", batch.first + seen);
  }
}

export default { render: (/** @type {{ model: Model, el: HTMLElement }} */ widget) => render(widget, (panel, model) => new DepotStage(panel, model)) };
