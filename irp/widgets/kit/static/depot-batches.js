// The depot's batches: how to read one, and how to get them, one request at a time and only when they are needed.

import { uniqueId } from "./dom.js";

/** @import { Batch, Order, Running } from "./depot.d.ts" */
/** @import { Model } from "./messages.d.ts" */

const KEPT = 6;
const PATIENCE = 8000; // ms after which a request counts as lost, as when the connection dropped

/**
 * How many of `times`, which rise, have passed by `now`.
 * @param {number[]} times
 * @param {number} now
 */
export function passed(times, now) {
  return times.findLastIndex((time) => time <= now) + 1;
}

/**
 * What a changing text says once `seen` of a batch's calls have come.
 * @param {Running | undefined} running
 * @param {number} seen
 */
export function textAfter(running, seen) {
  return running?.texts[passed(running.from, seen) - 1] ?? "";
}

export class Batches {
  /**
   * By their order, oldest first. Null is one that the kernel refused, as the panel's notice will say.
   * @type {Map<string, Batch | null>}
   */
  #kept = new Map();
  /** @type {{ id: string, key: string, sent: number } | null} */
  #flight = null;
  #patience = PATIENCE;
  #model;
  #onBatch;

  /**
   * @param {Model} model
   * @param {(batch: Batch | null) => void} onBatch
   */
  constructor(model, onBatch) {
    this.#model = model;
    this.#onBatch = onBatch;
    model.on("msg:custom", this.#receive);
  }

  /** How many ms to wait before asking again, if a request is on its way. */
  get overdueIn() {
    return this.#flight && this.#flight.sent + this.#patience - performance.now();
  }

  /**
   * The batch if it is here. If not, it is asked for as soon as no other request is on its way.
   * @param {Order} order
   */
  get(order) {
    const key = JSON.stringify(order);
    if (this.#kept.has(key) || (this.overdueIn ?? 0) > 0) return this.#kept.get(key);
    if (this.#flight) this.#patience *= 2;
    this.#flight = { id: uniqueId(), key, sent: performance.now() };
    try {
      this.#model.send({ type: "batch", id: this.#flight.id, ...order });
    } catch {
      this.#flight = null; // Jupyter throws once the kernel is gone
      this.#kept.set(key, null);
    }
    return null;
  }

  close() {
    this.#model.off("msg:custom", this.#receive);
  }

  #receive = (/** @type {{ id: string, type: string }} */ reply) => {
    if (!this.#flight || reply.id !== this.#flight.id) return;
    const batch = reply.type === "batch" ? /** @type {Batch} */ (/** @type {unknown} */ (reply)) : null;
    this.#kept.set(this.#flight.key, batch);
    if (this.#kept.size > KEPT) this.#kept.delete(this.#kept.keys().next().value ?? "");
    [this.#flight, this.#patience] = [null, PATIENCE];
    this.#onBatch(batch);
  };
}
