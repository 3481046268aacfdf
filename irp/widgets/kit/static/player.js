// Replaying iterates. The frame holds them all, so playing needs no kernel.

import { button, h, setAttribute, setText } from "./dom.js";

/** @import { Control, ControlView } from "./messages.d.ts" */
/** @import { PanelView } from "./panel.js" */

const STEP = 320; // ms

/**
 * @param {Control} control
 * @param {PanelView} panel
 * @returns {ControlView}
 */
export function Player({ key, name }, panel) {
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  let last = 0;
  /** @type {{ position: number, time: number, request: number, told: number | null } | null} */
  let playing = null;
  const current = () => Math.min(Math.floor(playing?.position ?? panel.state[key] ?? last), last);
  const valueOf = (/** @type {number} */ step) => (step >= last ? null : Math.max(step, 0));

  const showPlace = () => {
    range.valueAsNumber = current();
    setText(readout, `${current()} of ${last}`);
  };
  const stop = () => {
    if (playing) cancelAnimationFrame(playing.request);
    playing = null;
    play.textContent = "Play";
    panel.replay(null);
  };
  const go = (/** @type {number} */ step) => (stop(), panel.change({ [key]: valueOf(step) }));
  const rest = () => playing && go(current());

  const tick = (/** @type {number} */ time) => {
    if (!playing) return;
    // Without motion it jumps from iterate to iterate, and no more often than it began.
    if (!calm.matches || time - playing.time >= STEP) {
      // Long runs speed up as they go, so that the first steps can be followed and the last are reached.
      playing.position += (Math.min(Math.max(time - playing.time, 0), STEP) / STEP) * (1 + playing.position / 12);
      playing.time = time;
      if (playing.position >= last) return go(last);
      panel.replay(calm.matches ? current() : playing.position);
      showPlace();
    }
    if (panel.frame.follows_step && playing.told !== current()) panel.change({ [key]: (playing.told = current()) });
    playing.request = requestAnimationFrame(tick);
  };
  const play = button("Play", () => {
    if (playing) return rest();
    const position = current() >= last ? 0 : current();
    playing = { position, time: performance.now(), request: requestAnimationFrame(tick), told: panel.state[key] };
    play.textContent = "Pause";
    panel.replay(position);
    showPlace();
  });
  const range = h("input", { type: "range", min: 0, "aria-label": name, oninput: () => go(range.valueAsNumber) });
  const readout = h("span", { class: "irp-readout" });
  const back = button("‹", () => go(current() - 1), { "aria-label": "Step back" });
  const forward = button("›", () => go(current() + 1), { "aria-label": "Step forward" });
  return {
    element: h("div", { class: "irp-player", role: "group", "aria-label": `${name} player` }, back, play, forward, readout, range),
    show(value, frame) {
      if (playing && value !== playing.told) stop(); // a preset or Python has set the step
      setAttribute(range, "max", (last = frame.ranges[key] ?? 0));
      showPlace();
    },
    rest,
  };
}
