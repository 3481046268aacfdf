// What a panel asks of its kernel, and what it shows, when each test decides when and how the kernel answers.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { Requests } from "../../../../irp/widgets/kit/static/requests.js";
import { stopClock } from "./clock.js";

const DEFAULTS = { stock: 10, rate: 4 };
const WIDTH = 800;
const SECOND = 1000;

/** The widget's model, with a kernel behind it that answers only when told to. */
class Kernel {
  state = { ...DEFAULTS };
  revision = 0;
  frameSeconds = 0.002;
  keepsFrames = true;
  /** Every request so far, and those of them that have no answer yet. */
  heard = [];
  waiting = [];
  listeners = {};

  get() {
    return { keeps_frames: this.keepsFrames };
  }

  on(event, listener) {
    this.listeners[event] = listener;
  }

  send(content) {
    const request = structuredClone(content);
    this.heard.push(request);
    this.waiting.push(request);
  }

  /** The reply to the oldest request, with `changes` made to it. */
  reply(changes = {}) {
    const { id, type, state, width, guesses, key, text } = this.waiting.shift();
    for (const name in state) this.state[name] = Number(state[name]);
    if (type === "typed") this.state[key] = Number(text);
    Object.assign(this.state, changes.state);
    const frame = (guess) => ({ ...this.state, ...guess, width, pending: false, seconds: this.frameSeconds });
    let content = { type: "frame", ...frame() };
    if (type === "ahead") content = { type, frames: guesses.map(frame) };
    if (type === "file") content = { type, name: `${this.state.stock} parts.csv`, content: "" };
    return { id, revision: this.revision, notices: [], ...content, ...changes, state: { ...this.state } };
  }
}

/** A panel without a page. It notes what it is given to show. */
class Panel {
  frames = [];
  notices = [];
  files = [];
  statesFromKernel = [];

  constructor(context, kernelSettings = {}) {
    this.pass = stopClock(context);
    this.kernel = Object.assign(new Kernel(), kernelSettings);
    this.requests = new Requests(this.kernel, { ...DEFAULTS }, {
      onFrame: (frame) => this.frames.push(frame),
      onPhase: () => {},
      onState: () => this.statesFromKernel.push({ ...this.requests.state }),
      onNotices: (notices) => this.notices.push(...notices),
      onFile: (name) => this.files.push(name),
    });
  }

  /** The stock in each frame that was shown. */
  get shown() {
    return this.frames.map(({ stock }) => stock);
  }

  /** The type of each request that has no answer yet. */
  get waiting() {
    return this.kernel.waiting.map(({ type }) => type);
  }

  set(values) {
    this.requests.change(values, null);
  }

  /** Move the slider for the stock, whose steps are whole parts. */
  slide(stock) {
    this.requests.change({ stock }, slider(stock, stock - this.requests.state.stock));
  }

  type(key, text) {
    this.requests.ask({ type: "typed", key, text });
  }

  answer(changes) {
    this.requests.receive(this.kernel.reply(changes));
  }

  /** Answer at once whatever is asked in the next second. */
  answerAll() {
    for (let passed = 0; passed < SECOND; passed += 10) {
      if (this.kernel.waiting.length) this.answer();
      this.pass(10);
    }
  }
}

function slider(stock, stride) {
  return { key: "stock", stride, valueAt: (steps) => stock + steps };
}

/** A panel that has opened and come to rest, with its notes wiped. */
function idlePanel(context, kernelSettings) {
  const panel = new Panel(context, kernelSettings);
  panel.requests.resize(WIDTH);
  panel.answerAll();
  panel.frames.length = panel.kernel.heard.length = 0;
  return panel;
}

/** Whether a promise has been kept by now. */
function isKept(promise) {
  return Promise.race([promise.then(() => true), new Promise((resolve) => globalThis.setImmediate(resolve, false))]);
}

describe("opening", () => {
  test("a panel waits for its width, and then takes the state that its kernel has kept", (context) => {
    const panel = new Panel(context, { state: { stock: 25, rate: 4 } });
    panel.requests.hold(null);
    assert.deepEqual(panel.waiting, []);
    panel.requests.resize(WIDTH);
    assert.equal(panel.requests.phase, "opening");
    panel.answer();
    assert.deepEqual(panel.statesFromKernel, [{ stock: 25, rate: 4 }]);
    assert.deepEqual(panel.shown, [25]);
    assert.equal(panel.requests.phase, "idle");
  });

  test("a link's values go to the kernel as text, and the controls get what it made of them", (context) => {
    const panel = idlePanel(context);
    panel.requests.open({ stock: "7", rate: "1e99" });
    assert.deepEqual(panel.kernel.waiting[0].state, { stock: "7", rate: "1e99" });
    assert.deepEqual(panel.requests.state, DEFAULTS);
    panel.answer({ state: { rate: 4 }, notices: ["The rate is too high."] });
    assert.deepEqual(panel.requests.state, { stock: 7, rate: 4 });
    assert.deepEqual(panel.notices, ["The rate is too high."]);
  });

  test("what is moved before there is a kernel goes with the link, in one request", async (context) => {
    let connect;
    const ready = new Promise((resolve) => (connect = resolve));
    const panel = new Panel(context, { ready });
    panel.requests.resize(WIDTH);
    panel.requests.open({ stock: "7", rate: "6" });
    panel.set({ stock: 8 });
    assert.deepEqual(panel.waiting, []);
    connect();
    await ready;
    assert.deepEqual(panel.kernel.heard.map(({ state }) => state), [{ stock: 8, rate: "6" }]);
  });
});

describe("moving a control", () => {
  test("the newest state wins, and the states in between are never asked for", (context) => {
    const panel = idlePanel(context);
    for (let stock = 11; stock <= 200; stock++) panel.set({ stock });
    assert.equal(panel.requests.phase, "drawing");
    panel.answerAll();
    assert.deepEqual(panel.kernel.heard.map(({ state }) => state.stock), [11, 12, 200]);
    assert.equal(panel.shown.at(-1), 200);
    assert.equal(panel.requests.phase, "idle");
  });

  for (const { frameSeconds, most } of [{ frameSeconds: 0.002, most: 5 }, { frameSeconds: 0.2, most: 1 }]) {
    test(`on a slow line, frames of ${frameSeconds} s are asked for ${most} at a time`, (context) => {
      const panel = idlePanel(context, { frameSeconds });
      for (let stock = 11; stock <= 40; stock++) {
        panel.set({ stock });
        panel.pass(500);
        panel.answer();
      }
      for (let stock = 41; stock <= 60; stock++) panel.set({ stock });
      assert.equal(panel.waiting.length, most);
    });
  }

  test("a frame that comes after a newer one is not shown", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.set({ stock: 12 });
    const older = panel.kernel.reply();
    panel.answer();
    panel.requests.receive(older);
    assert.deepEqual(panel.shown, [12]);
    assert.equal(panel.requests.state.stock, 12);
  });

  test("a drag shows only states that it has passed, in their order, and ends on its last", (context) => {
    const panel = idlePanel(context);
    for (let stock = 11; stock <= 80; stock++) {
      panel.slide(stock);
      panel.pass(16);
      if (stock % 2 && panel.waiting.length) panel.answer();
      assert.ok(panel.shown.every((shown) => shown <= stock));
    }
    panel.answerAll();
    assert.ok(panel.shown.length > 30);
    assert.deepEqual(panel.shown, [...new Set(panel.shown)].sort((one, other) => one - other));
    assert.equal(panel.shown.at(-1), 80);
    assert.equal(panel.kernel.state.stock, 80);
  });

  test("a new width needs a new frame", (context) => {
    const panel = idlePanel(context);
    panel.requests.resize(400);
    panel.answerAll();
    assert.deepEqual(panel.frames.map(({ width }) => width), [400]);
  });

  test("a reply to another view of the same widget is ignored", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.answer({ id: "another view's" });
    assert.deepEqual(panel.shown, []);
  });
});

describe("frames that are kept", () => {
  test("a state that was seen is shown at once, and the kernel still hears of it", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.answerAll();
    panel.set({ stock: 10 });
    assert.deepEqual(panel.shown, [11, 10]);
    panel.answerAll();
    assert.equal(panel.kernel.state.stock, 10);
  });

  test("the neighbours of a slider in hand are drawn ahead, and shown only once it gets there", (context) => {
    const panel = idlePanel(context);
    panel.requests.hold(slider(10, 0));
    panel.answerAll();
    assert.deepEqual(panel.shown, []);
    for (const stock of [11, 12, 9]) panel.slide(stock);
    assert.deepEqual(panel.shown, [11, 12, 9]);
  });

  test("a dear frame is not drawn on a guess", (context) => {
    const panel = idlePanel(context, { frameSeconds: 1 });
    panel.slide(11);
    panel.answerAll();
    assert.deepEqual(panel.kernel.heard.map(({ type }) => type), ["draw"]);
  });

  test("only the last 48 are kept", (context) => {
    const panel = idlePanel(context);
    for (let stock = 11; stock <= 58; stock++) {
      panel.set({ stock });
      panel.answer();
    }
    panel.set({ stock: 11 });
    panel.set({ stock: 10 });
    assert.equal(panel.shown.at(-1), 11);
  });

  const reasonsToForget = {
    "an action": (panel) => panel.requests.ask({ type: "action", key: "run" }),
    "an upload": (panel) => panel.requests.ask({ type: "upload", key: "list" }),
    "a move from Python": (panel) => panel.requests.revise(1),
  };
  for (const [reason, happen] of Object.entries(reasonsToForget)) {
    test(`${reason} may change any picture, so none from before is shown again`, (context) => {
      const panel = idlePanel(context);
      panel.set({ stock: 11 });
      panel.answerAll();
      happen(panel);
      panel.answerAll();
      panel.set({ stock: 10 });
      assert.equal(panel.shown.at(-1), 11);
      assert.deepEqual(panel.waiting, ["draw"]);
    });
  }

  test("a panel that keeps no frames asks for each one", (context) => {
    const panel = idlePanel(context, { keepsFrames: false });
    for (const stock of [11, 10]) {
      panel.slide(stock);
      panel.answerAll();
    }
    assert.deepEqual(panel.kernel.heard.map(({ type }) => type), ["draw", "draw"]);
  });

  test("after a move from Python, a request bears its revision", (context) => {
    const panel = idlePanel(context);
    panel.requests.revise(3);
    panel.set({ rate: 6 });
    assert.equal(panel.kernel.waiting[0].revision, 3);
  });
});

describe("typed text", () => {
  test("it goes alone, after what was on its way, and the control gets the kernel's reading", (context) => {
    const panel = idlePanel(context);
    panel.set({ rate: 5 });
    panel.type("stock", "20");
    assert.deepEqual(panel.waiting, ["draw"]);
    panel.answer();
    panel.set({ rate: 6 });
    assert.deepEqual(panel.waiting, ["typed"]);
    panel.answerAll();
    assert.deepEqual(panel.requests.state, { stock: 20, rate: 6 });
    assert.deepEqual(panel.kernel.state, { stock: 20, rate: 6 });
  });

  test("a later change overrules text that is on its way, even a change to the old value", (context) => {
    const panel = idlePanel(context);
    panel.type("stock", "20");
    panel.set(DEFAULTS);
    panel.answerAll();
    assert.deepEqual(panel.requests.state, DEFAULTS);
    assert.deepEqual(panel.kernel.state, DEFAULTS);
    assert.ok(!panel.shown.includes(20));
  });

  test("a later change overrules text that waits its turn, in that box alone", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.type("stock", "20");
    panel.type("rate", "7");
    panel.set({ stock: 12 });
    panel.answerAll();
    assert.deepEqual(panel.requests.state, { stock: 12, rate: 7 });
  });
});

describe("settled", () => {
  test("an idle panel is settled at once", async (context) => {
    assert.ok(await isKept(idlePanel(context).requests.settled()));
  });

  test("it waits for typed text to be read, and then for the newest state's frame", async (context) => {
    const panel = idlePanel(context);
    panel.type("stock", "20");
    const settled = panel.requests.settled();
    assert.ok(!(await isKept(settled)));
    panel.set({ rate: 6 });
    panel.answer();
    assert.ok(!(await isKept(settled)));
    panel.answer();
    assert.ok(await isKept(settled));
  });

  const endings = {
    "slow work is left": (panel) => panel.answer({ pending: true }),
    "the state cannot be drawn": (panel) => panel.answer({ type: "error", message: "No." }),
    "the panel is closed": (panel) => panel.requests.close(),
  };
  for (const [ending, happen] of Object.entries(endings)) {
    test(`the wait ends when ${ending}`, async (context) => {
      const panel = idlePanel(context);
      panel.set({ stock: 11 });
      const settled = panel.requests.settled();
      happen(panel);
      assert.ok(await isKept(settled));
    });
  }
});

describe("slow work and downloads", () => {
  test("slow work begins when the controls have rested, and goes on until it is done", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.answer({ pending: true });
    panel.pass(240);
    assert.deepEqual([panel.requests.phase, panel.waiting], ["resting", []]);
    panel.pass(10);
    assert.deepEqual([panel.requests.phase, panel.waiting], ["working", ["work"]]);
    panel.answer({ type: "working" });
    assert.deepEqual(panel.waiting, ["work"]);
    panel.answer();
    assert.deepEqual([panel.requests.phase, panel.waiting], ["idle", []]);
  });

  test("a download waits for the newest picture, and is asked for until the kernel has it", (context) => {
    const panel = idlePanel(context);
    for (const stock of [11, 12, 13]) panel.set({ stock });
    panel.requests.ask({ type: "file", kind: "csv" });
    while (panel.waiting[0] !== "file") panel.answer();
    assert.equal(panel.shown.at(-1), 13);
    panel.answer({ type: "working" });
    panel.answerAll();
    assert.deepEqual(panel.files, ["13 parts.csv"]);
  });
});

describe("trouble", () => {
  test("a state that cannot be drawn gives its cause once, and the next move mends it", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.answer({ type: "error", message: "No." });
    panel.answerAll();
    assert.deepEqual([panel.requests.phase, panel.notices, panel.shown], ["failed", ["No."], []]);
    panel.set({ stock: 12 });
    panel.answerAll();
    assert.deepEqual([panel.requests.phase, panel.shown], ["idle", [12]]);
  });

  test("an error about a state that the controls have left is not shown", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.set({ stock: 12 });
    panel.answer({ type: "error", message: "No." });
    panel.answerAll();
    assert.deepEqual([panel.requests.phase, panel.notices], ["idle", []]);
  });

  test("after 4 s without an answer the panel says that it is behind, until one comes", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    panel.pass(4 * SECOND - 10);
    assert.equal(panel.requests.phase, "drawing");
    panel.pass(10);
    panel.set({ stock: 12 });
    assert.equal(panel.requests.phase, "behind");
    panel.answerAll();
    assert.equal(panel.requests.phase, "idle");
  });

  test("a lost request is asked again after 15 s, and then after twice as long", (context) => {
    const panel = idlePanel(context);
    panel.set({ stock: 11 });
    for (const patience of [15, 30]) {
      panel.kernel.waiting.length = 0;
      panel.pass(patience * SECOND - 10);
      assert.deepEqual(panel.waiting, []);
      panel.pass(10);
      assert.deepEqual(panel.waiting, ["draw"]);
    }
    panel.answer();
    assert.deepEqual([panel.requests.phase, panel.shown], ["idle", [11]]);
  });

  test("a kernel that has been shut down is asked nothing more", (context) => {
    const panel = idlePanel(context);
    const send = context.mock.method(panel.kernel, "send", () => {
      throw new Error("Cannot send");
    });
    panel.set({ stock: 11 });
    panel.set({ stock: 10 });
    panel.pass(20 * SECOND);
    assert.deepEqual([panel.requests.phase, send.mock.callCount(), panel.shown], ["lost", 1, []]);
  });
});

describe("a connection that is cut and comes back", () => {
  /** A served panel whose connection swallows all that `use` makes it ask. */
  async function afterCut(context, use) {
    const panel = idlePanel(context, { ready: Promise.resolve() });
    await panel.kernel.ready;
    panel.answerAll();
    use(panel);
    panel.kernel.waiting.length = 0;
    panel.kernel.listeners.reconnect();
    panel.answerAll();
    return panel;
  }

  const inputs = {
    "a move": (panel) => panel.set({ stock: 20 }),
    "a link": (panel) => panel.requests.open({ stock: "20" }),
    "typed text": (panel) => panel.type("stock", "20"),
    "a move that overruled typed text": (panel) => {
      panel.type("stock", "30");
      panel.set({ stock: 20 });
    },
  };
  for (const [input, use] of Object.entries(inputs)) {
    test(`${input} is sent again at once`, async (context) => {
      const panel = await afterCut(context, use);
      assert.deepEqual([panel.shown.at(-1), panel.requests.state.stock, panel.notices], [20, 20, []]);
    });
  }

  test("a button's action is not done twice, and the user is told", async (context) => {
    const panel = await afterCut(context, ({ requests }) => requests.ask({ type: "action", key: "run" }));
    assert.equal(panel.kernel.heard.filter(({ type }) => type === "action").length, 1);
    assert.match(panel.notices.join(), /Try it again/);
  });
});
