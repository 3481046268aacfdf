// Getting frames from the kernel. The newest state wins, and what is on its way is bounded, so nothing queues.

import { clamp, uniqueId } from "./dom.js";

/** @import { Frame, Hand, Model, Reply, Request, State } from "./messages.d.ts" */
/**
 * opening  waits for the kernel's own state, or for its reading of a link
 * drawing  frames are on their way
 * errand   typed text, an action, an upload or a download is on its way, and nothing else may be
 * resting  the frame has slow work to do, which waits for the controls to rest
 * working  the kernel does that work, a slice for each request
 * idle     the picture is that of the controls
 * failed   the kernel cannot draw this state, and has said why
 * behind   the kernel has not answered for a while
 * lost     the kernel is gone, and this panel with it
 * @typedef {"opening" | "drawing" | "errand" | "resting" | "working" | "idle" | "failed" | "behind" | "lost"} Phase
 */
/**
 * @typedef {object} Listener
 * @property {(frame: Frame) => void} onFrame
 * @property {(phase: Phase) => void} onPhase
 * @property {() => void} onState the kernel has changed some values
 * @property {(notices: string[]) => void} onNotices
 * @property {(name: string, base64: string) => void} onFile
 */
/**
 * A request on its way.
 * @typedef {object} Flight
 * @property {Request} request
 * @property {Phase} phase
 * @property {State} state as it was sent
 * @property {State} since the values that the controls have been given since
 * @property {number} width
 * @property {string[]} keys of the frames that it asks for
 * @property {State | null} opening
 * @property {number} sent
 */

const KEPT = 48; // frames
const AHEAD = 12; // steps of the slider in hand, which hides a round trip of about 100 ms
const BATCH = 3; // guesses in a request during a drag, since a message costs more than a light frame
// In ms:
const DRAG = 60; // between moves, at most
const LIGHT = 12; // the dearest frame that the kernel can make ahead of a drag
const HEAVY = 80; // the dearest that is worth a guess at all
const LULL = 40; // what is not urgent waits, and leaves the processor to the repaint
const REST = 250;
const SLOW = 4000; // after which the page says that the kernel is behind
const PATIENCE = 15000; // after which a request counts as lost, as when the connection dropped

export class Requests {
  /** @type {Phase} */
  phase = "opening";
  /**
   * What to send in place of the state: a link's values, or none, to hear the kernel's own.
   * @type {State | null}
   */
  #opening = {};
  /** @type {Map<string, Flight>} */
  #flights = new Map();
  /** @type {Request[]} */
  #errands = [];
  /**
   * Frames by key, oldest first. Null is a guess that could not be drawn.
   * @type {Map<string, Frame | null>}
   */
  #kept = new Map();
  /**
   * The keys that the controls have passed since the picture's, oldest first. No other frame may be shown.
   * @type {string[]}
   */
  #passed = [];
  /** @type {(() => void)[]} */
  #awaitingPicture = [];
  /** @type {Hand | null} */
  #hand = null;
  /** @type {number | null} */
  #revision = null;
  #width = 0;
  #shown = { key: "", pending: false, failed: false };
  #told = ""; // the key of the state that the kernel holds
  #movedAt = -Infinity;
  #dragging = false;
  #frameCost = 0;
  #roundTrip = 0;
  #patience = PATIENCE;
  #later = 0;
  #watchdog = 0;
  #model;
  #listener;
  #keepsFrames;
  #early;

  /**
   * @param {Model} model
   * @param {State} state the controls' values, which this object keeps up to date
   * @param {Listener} listener
   */
  constructor(model, state, listener) {
    this.state = state;
    this.#model = model;
    this.#listener = listener;
    this.#keepsFrames = model.get("spec").keeps_frames;
    // Until there is a kernel, what the controls do gathers in the opening request.
    this.#early = Boolean(model.ready);
    model.ready?.then(() => ((this.#early = false), this.#pump()));
    if (model.ready) model.on("reconnect", () => this.#flights.size && this.#askAgain());
  }

  /** @param {State} values as a link spells them */
  open(values) {
    this.#overrule(values);
    this.#opening = values;
    this.#pump();
  }

  /** @param {number} width */
  resize(width) {
    if (width === this.#width) return;
    this.#width = width;
    this.#moved();
  }

  /**
   * @param {State} values
   * @param {Hand | null} hand the slider that gave them
   */
  change(values, hand) {
    this.#overrule(values);
    Object.assign(this.state, values);
    if (this.#opening) Object.assign(this.#opening, values);
    const now = performance.now();
    [this.#dragging, this.#movedAt, this.#hand] = [now - this.#movedAt < DRAG, now, hand];
    this.#moved();
  }

  /**
   * Python has moved some controls, and may have changed more than they show.
   * @param {number} revision
   */
  revise(revision) {
    this.#revision = revision;
    this.#kept.clear();
    this.#shown.key = "";
  }

  /** @param {Hand | null} hand the slider that is about to move */
  hold(hand) {
    this.#hand = hand;
    this.#pump();
  }

  /** @param {Request} errand */
  ask(errand) {
    this.#errands.push(errand);
    this.#pump();
  }

  /** Whether all input has been read and drawn, or never will be. Slow work may still go on. */
  get isSettled() {
    if (this.phase === "lost") return true;
    const isWaiting = this.#opening || this.#errands.length || [...this.#flights.values()].some(({ phase }) => phase === "opening" || phase === "errand");
    return !isWaiting && this.#shown.key === this.#key();
  }

  /** @returns {Promise<void>} */
  settled() {
    return new Promise((resolve) => (this.isSettled ? resolve() : this.#awaitingPicture.push(resolve)));
  }

  close() {
    clearTimeout(this.#later);
    clearTimeout(this.#watchdog);
    this.#flights.clear();
    this.#enter("lost");
    this.#tellSettled();
  }

  /** @param {Reply} reply */
  receive(reply) {
    const flight = this.#flights.get(reply.id);
    if (!flight) return;
    this.#flights.delete(reply.id);
    this.#patience = PATIENCE;
    this.#revision = reply.revision;
    this.#watch();
    if (this.phase === "behind") this.#enter("drawing");
    const key = this.#key(reply.state, flight.width);
    const isFile = ["file", "still"].includes(flight.request.type);
    // An action or an upload may change what any state looks like.
    if (flight.phase === "errand" && !isFile) this.#kept.clear();
    this.#adopt(reply.state, flight);
    if (!this.#flights.size) this.#told = key;
    if (reply.type === "frame") {
      this.#time(flight, [reply]);
      this.#take(key, reply);
    } else if (reply.type === "ahead") {
      this.#time(flight, reply.frames);
      // By the kernel's state, which differs from the one that was sent if Python has moved a control since.
      const guesses = /** @type {State[]} */ (flight.request.guesses);
      reply.frames.forEach((frame, index) => this.#keep(this.#key({ ...reply.state, ...guesses[index] }, flight.width), frame));
      const newest = this.#passed.findLast((passed) => this.#kept.get(passed));
      if (newest) this.#take(newest, /** @type {Frame} */ (this.#kept.get(newest)));
    } else if (reply.type === "file") this.#listener.onFile(reply.name, reply.content);
    else if (reply.type === "working" && isFile) this.#errands.unshift(flight.request);
    if (reply.type === "error" && (isFile || key === this.#key())) {
      if (!isFile) this.#shown = { key, pending: false, failed: true };
      this.#listener.onNotices([...reply.notices, reply.message]);
    } else if (reply.notices.length) this.#listener.onNotices(reply.notices);
    this.#pump();
  }

  #key(state = this.state, width = this.#width) {
    return JSON.stringify([width, ...Object.keys(this.state).map((name) => state[name])]);
  }

  /**
   * New values win over what was asked before them, whether that is on its way or still waits its turn.
   * @param {State} values
   */
  #overrule(values) {
    for (const { since } of this.#flights.values()) Object.assign(since, values);
    this.#errands = this.#errands.filter(({ type, key }) => !(type === "typed" && String(key) in values));
  }

  #tellSettled() {
    if (!this.#awaitingPicture.length || !this.isSettled) return;
    for (const resolve of this.#awaitingPicture.splice(0)) resolve();
  }

  #moved() {
    const key = this.#key();
    this.#passed = [...this.#passed.slice(-KEPT), key];
    const frame = this.#kept.get(key);
    if (frame && !this.#opening && this.phase !== "lost") this.#take(key, frame);
    this.#pump();
  }

  /**
   * The kernel's state holds checked values and an action's changes, but input given meanwhile wins over it.
   * @param {State} checked
   * @param {Flight} flight
   */
  #adopt(checked, { state: before, since }) {
    const differ = (/** @type {State} */ values, /** @type {string} */ name) => JSON.stringify(values[name]) !== JSON.stringify(before[name]);
    const newer = Object.keys(checked).filter((name) => differ(checked, name) && !differ(this.state, name) && !(name in since));
    if (!newer.length) return;
    for (const name of newer) this.state[name] = checked[name];
    this.#passed.push(this.#key());
    this.#listener.onState();
  }

  /**
   * @param {string} key
   * @param {Frame | null} frame
   */
  #keep(key, frame) {
    if (!this.#keepsFrames) return;
    this.#kept.delete(key);
    this.#kept.set(key, frame);
    if (this.#kept.size > KEPT) this.#kept.delete(this.#kept.keys().next().value ?? "");
  }

  /**
   * Keep a frame, and show it unless the picture is newer.
   * @param {string} key
   * @param {Frame} frame
   */
  #take(key, frame) {
    this.#keep(key, frame);
    const place = this.#passed.lastIndexOf(key);
    if (place < 0 && key !== this.#key() && key !== this.#shown.key) return;
    this.#passed = this.#passed.slice(place + 1);
    this.#shown = { key, pending: frame.pending, failed: false };
    this.#listener.onFrame(frame);
  }

  /**
   * @param {Flight} flight
   * @param {(Frame | null)[]} frames
   */
  #time({ sent, phase }, frames) {
    if (phase !== "drawing") return;
    const costs = frames.flatMap((frame) => (frame ? [1000 * frame.seconds] : []));
    for (const cost of costs) this.#frameCost += (cost - this.#frameCost) / 4;
    // Leaning to the quickest, since the others also waited in the kernel's queue.
    const trip = performance.now() - sent - costs.reduce((sum, cost) => sum + cost, 0);
    this.#roundTrip += (trip - this.#roundTrip) / (trip < this.#roundTrip ? 2 : 16);
  }

  /**
   * Send what is due, and name the phase that follows.
   * @param {boolean} lull whether the controls have paused
   */
  #pump(lull = false) {
    if (this.phase === "lost" || !this.#width || this.#early) return;
    clearTimeout(this.#later);
    const flights = () => [...this.#flights.values()];
    const asked = (/** @type {string} */ key) => flights().some(({ keys }) => keys.includes(key));
    // Enough to keep the kernel busy during a round trip; more would only make the picture lag.
    const most = this.#frameCost > HEAVY ? 1 : clamp(1 + Math.round(this.#roundTrip / Math.max(this.#frameCost, 8)), 2, 5);
    const room = () => this.#flights.size < most && flights().every(({ phase }) => phase === "drawing");
    const key = this.#key();
    const stale = this.#shown.key !== key && !asked(key);
    const [errand] = this.#errands;
    let waitFor = 0;

    if (this.#opening) {
      if (!this.#flights.size) this.#send("opening", { type: "draw" });
    } else if (errand && !(stale && errand.type === "file")) {
      if (!this.#flights.size) this.#send("errand", /** @type {Request} */ (this.#errands.shift()));
    } else {
      if (stale && room()) this.#send("drawing", { type: "draw" }, [key]);
      const dragging = this.#dragging && !lull;
      const guesses = this.#guesses().filter(([guess]) => !this.#kept.has(guess) && !asked(guess)).slice(0, dragging ? BATCH : 1);
      if (room() && (guesses.length || this.#told !== key)) {
        const request = { type: "ahead", guesses: guesses.map(([, values]) => values) };
        const paused = lull || performance.now() - this.#movedAt > DRAG;
        if (paused || (dragging && guesses.length === BATCH)) this.#send("drawing", request, guesses.map(([guess]) => guess));
        else waitFor = LULL;
      } else if (!this.#flights.size && this.#shown.pending) {
        waitFor = Math.max(0, this.#movedAt + REST - performance.now());
        if (!waitFor) this.#send("working", { type: "work" });
      }
    }
    if (/** @type {Phase} */ (this.phase) === "lost") return;
    this.#tellSettled();
    if (waitFor) this.#later = setTimeout(() => this.#pump(true), waitFor);
    if (this.phase === "behind") return;
    const settled = this.#shown.failed ? "failed" : "idle";
    this.#enter(flights()[0]?.phase ?? (waitFor ? (this.#shown.pending ? "resting" : "drawing") : settled));
  }

  /**
   * The states that the slider in hand may reach next, likeliest first, each with its key.
   * @returns {[string, State][]}
   */
  #guesses() {
    const hand = this.#hand;
    if (!hand || !this.#keepsFrames || this.#shown.failed || this.#frameCost > HEAVY) return [];
    const way = Math.sign(hand.stride) || 1;
    let steps = [way, -way, 2 * way];
    if (this.#dragging && performance.now() - this.#movedAt < DRAG) {
      // A quick hand skips steps, and a dear frame cannot be made in time: a guess would only be in the way.
      if (Math.abs(hand.stride) > 1 || this.#frameCost > LIGHT) return [];
      steps = Array.from({ length: AHEAD }, (_, index) => way * (index + 1));
    }
    const values = steps.map((step) => hand.valueAt(step)).filter((value) => value != null);
    return [...new Set(values)].map((value) => [this.#key({ ...this.state, [hand.key]: value }), { [hand.key]: value }]);
  }

  /**
   * @param {Phase} phase
   * @param {Request} request
   * @param {string[]} keys
   */
  #send(phase, request, keys = []) {
    const { buffers, ...content } = request;
    const [id, opening, width] = [uniqueId(), this.#opening, this.#width];
    try {
      this.#model.send({ ...content, id, state: opening ?? this.state, revision: this.#revision, width }, undefined, buffers);
    } catch {
      return this.close(); // Jupyter throws once the kernel has been restarted or shut down
    }
    this.#opening = null;
    this.#told = this.#key();
    this.#flights.set(id, { request, phase, state: { ...this.state }, since: {}, width, keys, opening, sent: performance.now() });
    if (this.#flights.size === 1) this.#watch();
  }

  /** Wait for the oldest request: first say that it is late, and in the end ask again. */
  #watch() {
    clearTimeout(this.#watchdog);
    const [oldest] = this.#flights.values();
    if (!oldest) return;
    const leeway = oldest.phase === "errand" ? 8 : 1;
    const giveUp = () => ((this.#patience *= 2), this.#askAgain());
    this.#watchdog = setTimeout(() => {
      this.#enter("behind");
      this.#watchdog = setTimeout(giveUp, leeway * (this.#patience - SLOW));
    }, leeway * SLOW);
  }

  /** Count what is on its way as lost. */
  #askAgain() {
    const [oldest] = this.#flights.values();
    clearTimeout(this.#watchdog);
    this.#opening ??= oldest.opening;
    this.#flights.clear();
    this.#told = "";
    const isTyped = oldest.request.type === "typed"; // which, unlike a button's action, can safely be done twice
    if (isTyped && !(String(oldest.request.key) in oldest.since)) this.#errands.unshift(oldest.request);
    if (oldest.phase === "errand" && !isTyped) this.#listener.onNotices(["Python did not answer the last button or upload. Try it again."]);
    this.#pump(true);
  }

  /** @param {Phase} phase */
  #enter(phase) {
    if (phase === this.phase) return;
    this.phase = phase;
    this.#listener.onPhase(phase);
  }
}
