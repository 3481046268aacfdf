// The clock and the running figures above the depot. Python has put the figures into words.

import { textAfter } from "./depot-batches.js";
import { h, setAttribute, setText } from "./dom.js";

/** @import { Batch } from "./depot.d.ts" */

export class Meters {
  element = h("div", { class: "irp-meters" });

  /**
   * @param {Batch} batch
   * @param {number} seen how many of its calls have come
   * @param {number} beat
   */
  show({ rate, captions, meters }, seen, beat) {
    this.#showMeter(0, "clock", ["Clock", dayName(beat / rate), "", textAfter(captions.count, seen)]);
    meters.forEach(({ key, label, value, remark, other }, index) => {
      const texts = [value, remark, other].map((running) => textAfter(running, seen));
      this.#showMeter(index + 1, key, [label, ...texts]);
    });
  }

  /**
   * @param {number} index
   * @param {string} key
   * @param {string[]} texts its label, its value, a remark, and a line under that
   */
  #showMeter(index, key, texts) {
    const meter = this.element.children[index] ?? this.element.appendChild(h("div", {}, h("small"), h("strong"), h("em"), h("span")));
    setAttribute(meter, "data-meter", key);
    setAttribute(meter.children[2], "data-sign", texts[2].slice(0, 1));
    texts.forEach((text, at) => setText(meter.children[at], text));
  }

  /** For screen readers. */
  text() {
    return [...this.element.children].map((meter) => [...meter.children].map((part) => part.textContent).join(" ")).join(". ");
  }
}

/**
 * The clock also runs between the calls, so only the page can word it.
 * @param {number} day
 */
function dayName(day) {
  const decimals = day < 100 ? 1 : 0;
  return `Day ${day.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals })}`;
}
