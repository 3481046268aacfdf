// The depot's running figures in words, as irp/figures/drawing/words.py would say them.

import { h, setAttribute, setText } from "./dom.js";

/** @import { Batch } from "./depot.d.ts" */

const spelled = (/** @type {number} */ value, decimals = 0) =>
  value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

/**
 * @param {number} amount
 * @param {string} noun
 */
export function count(amount, noun) {
  return `${spelled(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

/** @param {number} share */
export function percent(share, decimals = 0) {
  return `${spelled(100 * share, decimals)}%`;
}

/** @param {number} days */
function duration(days) {
  if (days * 1440 < 100) return days * 1440 >= 9.5 || !days ? count(Math.round(days * 1440), "minute") : `${spelled(days * 1440, 1)} minutes`;
  return days < 1 ? `${spelled(24 * days, 1)} hours` : `${spelled(days, days < 10 ? 2 : 0)} days`;
}

/** @type {Record<Batch["meters"][number], [label: string, say: (value: number) => string]>} */
const METERS = {
  wait: ["Mean wait so far", duration],
  van: ["Took the van so far", (share) => percent(share, 1)],
  queue: ["Mean queue so far", (calls) => `${spelled(calls, 1)} calls`],
  spent: ["Spent by the last call", (euros) => `€${spelled(euros)}`],
};

/** The clock and the running figures, above the picture. */
export class Meters {
  element = h("div", { class: "irp-meters" });

  /**
   * @param {Batch} batch
   * @param {number} seen how many of its calls have come
   * @param {number} beat
   */
  show({ first, rate, clock, figures, other, meters, promise }, seen, beat) {
    const rows = meters.map((name) => {
      const [label, say] = METERS[name];
      const value = figures[name][seen];
      let remark = "";
      if (name === "wait" && promise != null) remark = value <= promise ? "✓ promise kept" : "✗ promise broken";
      if (name === "spent" && clock[seen]) remark = `${say((value * rate) / clock[seen])} a day`;
      return [label, say(value), remark, other ? `${other.name}: ${say(other[name][seen])}` : ""];
    });
    rows.unshift(["Clock", `Day ${spelled(beat / rate, beat / rate < 100 ? 1 : 0)}`, "", count(first + seen, "call")]);
    rows.forEach((texts, index) => {
      const meter = this.element.children[index] ?? this.element.appendChild(h("div", {}, h("small"), h("strong"), h("em"), h("span")));
      setAttribute(meter, "data-meter", meters[index - 1] ?? "clock");
      setAttribute(meter.children[2], "data-sign", texts[2].slice(0, 1));
      texts.forEach((text, at) => setText(meter.children[at], text));
    });
  }

  /** For screen readers. */
  text() {
    return [...this.element.children].map((meter) => [...meter.children].map((part) => part.textContent).join(" ")).join(". ");
  }
}
