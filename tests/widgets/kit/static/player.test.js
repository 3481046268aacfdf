// The replay of iterates: its buttons, its pace and its end.

import assert from "node:assert/strict";
import { test } from "node:test";

import { Player } from "../../../../irp/widgets/kit/static/player.js";
import { stopClock } from "./clock.js";

const REPAINT = 16; // ms

/** As much of an element as the player uses. */
class Element extends EventTarget {
  attributes = {};
  children = [];
  textContent = "";

  getAttribute(name) {
    return this.attributes[name];
  }

  setAttribute(name, value) {
    this.attributes[name] = value;
  }

  append(...children) {
    this.children.push(...children);
    this.textContent = children.join("");
  }
}

/** A player in a panel that has no picture, but notes what it is told. A step of null stands for the last. */
class Panel {
  playhead = null;
  playheads = [];
  steps = [];
  #repaint = null;

  constructor(context, { last = 20, step = null, followsStep = false, reducedMotion = false } = {}) {
    this.pass = stopClock(context);
    Object.assign(globalThis, {
      document: { createElement: () => new Element() },
      matchMedia: () => ({ matches: reducedMotion }),
      requestAnimationFrame: (callback) => (this.#repaint = callback),
      cancelAnimationFrame: () => (this.#repaint = null),
    });
    this.state = { step };
    this.frame = { ranges: { step: last }, follows_step: followsStep };
    this.player = Player({ key: "step", name: "iterate" }, this);
    [this.back, this.play, this.forward, this.readout, this.slider] = this.player.element.children;
    this.player.show(step, this.frame);
  }

  change({ step }) {
    this.state.step = step;
    this.steps.push(step);
    this.player.show(step, this.frame);
  }

  replay(playhead) {
    this.playhead = playhead;
    if (playhead != null) this.playheads.push(playhead);
  }

  /** Let `duration` pass on a screen that repaints once in each `interval`. */
  watch(duration, interval = REPAINT) {
    for (let passed = 0; passed < duration; passed += interval) {
      this.pass(interval);
      const repaint = this.#repaint;
      this.#repaint = null;
      repaint?.(performance.now());
    }
  }
}

function click(button) {
  button.dispatchEvent(new Event("click"));
}

function playing(context, settings) {
  const panel = new Panel(context, settings);
  click(panel.play);
  return panel;
}

test("the buttons step within the path, and its last step is stored as none", (context) => {
  const panel = new Panel(context, { last: 2 });
  assert.equal(panel.readout.textContent, "2 of 2");
  const { back, forward } = panel;
  [back, back, back, forward, forward, forward].forEach(click);
  assert.deepEqual(panel.steps, [1, 0, 0, 1, null, null]);
});

test("a step beyond a path that has become shorter shows its end", (context) => {
  assert.equal(new Panel(context, { last: 5, step: 9 }).readout.textContent, "5 of 5");
});

for (const { step, from } of [{ step: null, from: 0 }, { step: 7, from: 7 }]) {
  test(`at step ${step}, a replay starts from ${from}`, (context) => {
    const panel = playing(context, { step });
    assert.deepEqual([panel.playhead, panel.play.textContent], [from, "Pause"]);
  });
}

for (const interval of [8, 32]) {
  test(`the first step takes about a third of a second, at one repaint in ${interval} ms`, (context) => {
    const panel = playing(context);
    panel.watch(320, interval);
    assert.ok(Math.abs(panel.playhead - 1) < 0.05, `it is at ${panel.playhead}`);
  });
}

test("a replay glides on at each repaint, and asks the kernel nothing", (context) => {
  const panel = playing(context);
  panel.watch(100 * REPAINT);
  assert.equal(new Set(panel.playheads).size, 1 + 100);
  assert.equal(panel.readout.textContent, `${Math.floor(panel.playhead)} of 20`);
  assert.deepEqual(panel.steps, []);
});

test("a replay speeds up, so that a thousand steps end within 20 s, on the last", (context) => {
  const panel = playing(context, { last: 1000 });
  panel.watch(20_000);
  assert.deepEqual([panel.playhead, panel.steps], [null, [null]]);
  assert.deepEqual([panel.play.textContent, panel.readout.textContent], ["Play", "1000 of 1000"]);
  assert.ok(Math.max(...panel.playheads) < 1000);
});

test("a tab that was hidden for a minute goes on by one step", (context) => {
  const panel = playing(context);
  panel.watch(60_000, 60_000);
  assert.equal(panel.playhead, 1);
});

test("with reduced motion it jumps from iterate to iterate, three times a second", (context) => {
  const panel = playing(context, { reducedMotion: true });
  panel.watch(1000);
  assert.deepEqual(panel.playheads, [0, 1, 2, 3]);
});

test("a figure that depends on the step is asked for each step once", (context) => {
  const panel = playing(context, { last: 4, followsStep: true });
  panel.watch(2000);
  assert.deepEqual(panel.steps, [0, 1, 2, 3, null]);
});

const interruptions = {
  "Pause keeps the step on screen": { interrupt: (panel) => click(panel.play), step: 3 },
  "a download keeps the step on screen": { interrupt: (panel) => panel.player.rest(), step: 3 },
  "a step forward counts from the step on screen": { interrupt: (panel) => click(panel.forward), step: 4 },
  "a preset sets the step": { interrupt: (panel) => panel.change({ step: 9 }), step: 9 },
  "the slider sets the step": {
    interrupt({ slider }) {
      slider.valueAsNumber = 12;
      slider.dispatchEvent(new Event("input"));
    },
    step: 12,
  },
};
for (const [name, { interrupt, step }] of Object.entries(interruptions)) {
  test(`${name}, and the replay stops`, (context) => {
    const panel = playing(context);
    panel.watch(1000);
    interrupt(panel);
    panel.watch(1000);
    assert.deepEqual([panel.playhead, panel.steps, panel.play.textContent], [null, [step], "Play"]);
    assert.equal(panel.readout.textContent, `${step} of 20`);
  });
}
