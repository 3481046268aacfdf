// The picture of the depot. Everything in it follows from a batch and a moment, so it can pause or jump anywhere.

import { Cast, draw, put, sprite } from "./depot-art.js";
import { passed, textAfter } from "./depot-batches.js";
import { clamp, setAttribute, setText } from "./dom.js";

/** @import { Batch } from "./depot.d.ts" */
/** @typedef {[x: number, y: number, scale: number]} Position */

// In beats:
export const WALK = 0.9;
const APPROACH = 1.8;
const DRIVE = 3;

const [WIDTH, HEIGHT, BURSTS_HEIGHT] = [600, 334, 92];
const [SUPPLY_ROAD, PATH, VAN_ROAD] = [62, 222, 292];
const [FORK, VAN_STOP, DOCK, SUPPLIER] = [120, 215, 120, 510];
const QUEUE = { left: 200, head: 428, gap: 21, across: 11, rows: 3 };
const WORKSHOP = { left: 452, top: 96, width: 146, height: 144 };
const [MOST_LORRIES, MOST_BENCHES, MOST_BURSTS] = [32, 24, 25];
const DESCRIPTION = "The depot at work. Each call takes a part from the shelf or, if that is empty, leaves with the emergency van.";

/** @type {(from: Position, to: Position, share: number) => Position} */
const between = (from, to, share) => /** @type {Position} */ (from.map((start, at) => start + share * (to[at] - start)));

/**
 * The grid in which `items` of one size come out largest.
 * @param {number} items
 * @param {number} across how many fit across at full size
 * @param {number} down
 */
function grid(items, across, down) {
  let best = { columns: 1, rows: 1, scale: 0 };
  for (let rows = 1; rows <= items; rows++) {
    const columns = Math.ceil(items / rows);
    const scale = Math.min(1, across / columns, down / rows);
    if (scale > best.scale) best = { columns, rows, scale };
  }
  return best;
}

/**
 * The queue winds to and fro, with its head by the engineers.
 * @param {number} ahead may lie between two places
 * @returns {Position}
 */
function placeInQueue(ahead) {
  /** @type {(place: number) => Position} */
  const whole = (place) => {
    const [row, along] = [Math.floor(place / QUEUE.across), place % QUEUE.across];
    return [QUEUE.head - QUEUE.gap * (row % 2 ? QUEUE.across - 1 - along : along), PATH + 7 - 44 * row, 1];
  };
  return between(whole(Math.floor(ahead)), whole(Math.floor(ahead) + 1), ahead % 1);
}

export class World {
  element = /** @type {SVGElement} */ (document.createElementNS("http://www.w3.org/2000/svg", "svg"));
  #shelved = "";
  /** @type {Position[]} */
  #benches = [];

  constructor() {
    const svg = this.element;
    for (const [name, value] of Object.entries({ class: "irp-world irp-drawn", role: "img", "aria-label": DESCRIPTION, viewBox: `0 0 ${WIDTH} ${HEIGHT}` })) setAttribute(svg, name, value);
    draw(svg, "path", { class: "road", d: `M${DOCK - 24} ${SUPPLY_ROAD - 3}H${SUPPLIER}` });
    draw(svg, "path", { class: "road-line", d: `M${DOCK - 20} ${SUPPLY_ROAD - 3}H${SUPPLIER}` });
    this.rooms = draw(svg, "g");
    draw(this.rooms, "rect", { class: "pen", x: QUEUE.left, y: WORKSHOP.top, width: 246, height: WORKSHOP.height + 2, rx: 10 });
    draw(this.rooms, "rect", { class: "workshop", x: WORKSHOP.left, y: WORKSHOP.top, width: WORKSHOP.width, height: WORKSHOP.height + 2, rx: 10 });
    this.flows = {
      all: draw(svg, "path", { class: "flow all", d: `M0 ${PATH}H${FORK}`, "stroke-width": 30 }),
      before: draw(svg, "path", { class: "flow van before" }),
      van: draw(svg, "path", { class: "flow van" }),
      served: draw(svg, "path", { class: "flow served" }),
    };
    this.shelf = Object.fromEntries(["rack", "slots", "stock", "tape"].map((name) => [name, draw(svg, "path", { class: name })]));
    this.stations = new Cast(svg, "station");
    this.lanes = [new Cast(svg, "lorry"), new Cast(svg, "lorry")];
    put(sprite(svg, "supplier"), SUPPLIER, SUPPLY_ROAD + 4);
    this.parts = new Cast(svg, "part");
    this.callers = new Cast(svg, "caller");
    this.vans = new Cast(svg, "van");
    const text = (/** @type {number} */ x, /** @type {number} */ y, /** @type {string} */ look) => draw(svg, "text", { x, y, class: look });
    setText(text(SUPPLIER + 42, SUPPLY_ROAD - 4, "middle plain"), "Supplier");
    this.labels = {
      calls: text(4, PATH + 36, "strong"),
      ordered: text(310, 20, "middle stock"),
      shelf: text(FORK, 89, "middle strong stock"),
      queue: text(QUEUE.left + 123, 89, "middle strong"),
      engineers: text(WORKSHOP.left + WORKSHOP.width / 2 - 4, 89, "middle strong engineers"),
      busy: text(WIDTH - 2, PATH + 38, "end engineers"),
      served: text(QUEUE.left, PATH + 38, "stock"),
      vanTakes: text(4, VAN_ROAD + 16, "emergency"),
      vanWait: text(4, HEIGHT - 6, "emergency"),
      van: text(WIDTH - 2, HEIGHT - 6, "end strong emergency"),
    };
    this.bursts = draw(svg, "g", { transform: `translate(0 ${HEIGHT + BURSTS_HEIGHT})` });
  }

  /**
   * @param {Batch} batch
   * @param {number} seen how many of its calls have come
   * @param {number} now in beats
   * @param {boolean} calm whether to show only where things are, and nothing on its way
   */
  show(batch, seen, now, calm) {
    const event = Math.max(passed(batch.counts.at, now) - 1, 0);
    const [ordered, waiting] = [batch.counts.on_order[event], batch.counts.queue[event]];
    setAttribute(this.element, "viewBox", `0 0 ${WIDTH} ${HEIGHT + (batch.bursts ? BURSTS_HEIGHT : 0)}`);
    this.#showShelf(batch.stock, batch.stock - ordered, !batch.engineers);
    this.#showFlows(batch, seen);
    this.#showCalls(batch, now, calm);
    if (batch.bursts) this.#showBursts(batch.bursts, seen, now);
    setAttribute(this.rooms, "opacity", batch.engineers ? 1 : 0);
    setAttribute(this.labels.shelf, "data-empty", ordered === batch.stock);
    const { captions } = batch;
    setText(this.labels.calls, captions.calls);
    setText(this.labels.ordered, captions.ordered[ordered]);
    setText(this.labels.shelf, captions.shelf[ordered]);
    setText(this.labels.queue, captions.queue?.[waiting] ?? "");
    setText(this.labels.engineers, captions.engineers ?? "");
    setText(this.labels.vanTakes, captions.van_wait ? "The van takes" : "");
    setText(this.labels.vanWait, captions.van_wait ?? "");
    setText(this.labels.van, textAfter(captions.van, seen));
    setText(this.labels.served, textAfter(captions.served, seen));
    setText(this.labels.busy, textAfter(captions.busy, seen));
  }

  /**
   * @param {number} stock
   * @param {number} onHand
   * @param {boolean} alone whether it has the queue's room too
   */
  #showShelf(stock, onHand, alone) {
    if (this.#shelved === (this.#shelved = `${stock} ${onHand} ${alone}`)) return;
    const [left, floor, width, height, full] = [alone ? 40 : 56, 180, alone ? 330 : 128, 82, alone ? 41 : 32];
    const { columns, rows, scale } = grid(Math.max(stock, 1), (width - 6) / full, height / full);
    const [cell, storey, wide] = [full * scale, height / Math.max(rows, 2), (width - 6) / columns];
    const side = Math.min(cell, storey) * 0.76;
    const boards = Array.from({ length: rows > 8 ? 1 : Math.max(rows, 2) }, (_, row) => `M${left} ${floor - row * storey}h${width}`);
    const corners = Array.from({ length: stock }, (_, at) => [left + 3 + ((at % columns) + 0.5) * wide - side / 2, floor - 1.5 - Math.floor(at / columns) * storey - side]);
    const squares = (/** @type {number[][]} */ some) => some.map(([x, y]) => `M${x} ${y}h${side}v${side}h${-side}z`).join("");
    const shelved = corners.slice(0, onHand);
    setAttribute(this.shelf.rack, "d", `M${left} ${floor + 7}V${floor - height}h${width}V${floor + 7}${boards.join("")}`);
    setAttribute(this.shelf.stock, "d", squares(shelved));
    setAttribute(this.shelf.slots, "d", side < 5 ? "" : squares(corners.slice(onHand)));
    setAttribute(this.shelf.tape, "d", side < 8 ? "" : shelved.map(([x, y]) => `M${x + 0.4 * side} ${y}h${0.2 * side}v${0.45 * side}h${-0.2 * side}z`).join(""));
  }

  /**
   * The stream of calls parts in two, each as broad as its share so far.
   * @param {Batch} batch
   * @param {number} seen
   */
  #showFlows({ van_shares: vanShares, engineers }, seen) {
    const [van, vanBefore = 0] = vanShares.map((shares) => shares[seen]);
    const [down, on] = [van, 1 - van].map((share) => Math.max(30 * share, 1.5));
    for (const [flow, breadth] of /** @type {const} */ ([[this.flows.van, down], [this.flows.before, 30 * vanBefore]])) {
      const bend = PATH + 15 - breadth / 2;
      setAttribute(flow, "d", `M${FORK} ${bend}C${FORK + 45} ${bend} ${FORK + 15} ${VAN_ROAD} ${FORK + 70} ${VAN_ROAD}H${WIDTH}`);
      setAttribute(flow, "stroke-width", breadth);
    }
    setAttribute(this.flows.served, "d", `M${FORK} ${PATH - 15 + on / 2}H${engineers ? WORKSHOP.left : WIDTH}`);
    setAttribute(this.flows.served, "stroke-width", on);
  }

  /**
   * @param {Batch} batch
   * @param {number} now
   * @param {boolean} calm
   */
  #showCalls({ calls, counts, engineers }, now, calm) {
    const done = (/** @type {number} */ since, length = WALK) => (calm ? Number(now >= since) : clamp((now - since) / length, 0, 1));
    const eased = (/** @type {number} */ since) => done(since) ** 2 * (3 - 2 * done(since));
    /** @type {Position} */
    const fork = [FORK, PATH + 7, 1];
    // Of many lorries, every so-manyth is drawn. The step is odd, so that both lanes get their share.
    const every = 1 + 2 * Math.floor(Math.max(...counts.on_order) / MOST_LORRIES);
    const working = new Set();
    let ahead = 0;
    this.#placeBenches(engineers);
    put(this.vans.take(0), VAN_STOP, VAN_ROAD + 9);

    calls.number.forEach((number, at) => {
      const [arrival, delivery, start, finish] = [calls.arrival[at], calls.delivery[at], calls.start[at], calls.finish[at]];
      if (now < arrival) {
        if (done(arrival - APPROACH, APPROACH)) this.#showCaller(number, between([-10, PATH + 7, 1], fork, done(arrival - APPROACH, APPROACH)), "coming");
        return;
      }
      if (calls.van[at]) {
        const driven = calm ? (now - arrival) / DRIVE + 0.2 : done(arrival + WALK, DRIVE) ** 1.5;
        if (done(arrival) < 1) this.#showCaller(number, between(fork, [VAN_STOP - 24, VAN_ROAD + 9, 1], eased(arrival)), "van");
        else if (driven < 1) put(this.vans.take(number), VAN_STOP + driven * (WIDTH + 30 - VAN_STOP), VAN_ROAD + 9);
        return;
      }
      if (now < delivery && number % every === 0) {
        const [share, lane] = [(now - arrival) / (delivery - arrival), SUPPLY_ROAD - 5 + 10 * (number % 2)];
        put(this.lanes[number % 2].take(number), ...between([SUPPLIER, lane, 0.85], [DOCK, lane, 0.85], share));
      } else if (now >= delivery && done(delivery, WALK / 2) < 1) {
        put(this.parts.take(number), DOCK + 6, SUPPLY_ROAD - 8 + 70 * done(delivery, WALK / 2) ** 2, 1.3, 1 - done(delivery, WALK / 2) ** 4);
      }
      if (!engineers) {
        const walked = calm ? (now - arrival) / (2 * DRIVE) : done(arrival, 2 * DRIVE);
        if (walked < 1) this.#showCaller(number, between(fork, [WIDTH + 15, PATH + 7, 1], walked), "served", 1, eased(arrival));
        return;
      }
      const bench = this.#benches[calls.bench[at]];
      if (start <= now && now < finish) working.add(calls.bench[at]);
      // A repair may be over before its caller has been seen to walk there.
      const left = done(calm ? finish : Math.max(finish, start + WALK), WALK / 2);
      const place = ahead;
      ahead += 1 - eased(start);
      if (left === 1 || place > QUEUE.across * QUEUE.rows - 1 || (!bench && done(start) === 1)) return;
      const inside = between(placeInQueue(place), bench ?? this.#benches[MOST_BENCHES - 1], eased(start));
      this.#showCaller(number, between(fork, inside, eased(arrival)), "served", 1 - left, eased(arrival));
    });

    this.#benches.forEach(([x, y, scale], bench) => {
      const [engineer, , machine] = put(this.stations.take(bench), x, y, scale).children;
      setAttribute(engineer, "opacity", working.has(bench) ? 1 : 0.4);
      setAttribute(machine, "opacity", working.has(bench) ? 1 : 0);
      if (working.has(bench) && !calm) setAttribute(machine.children[3], "transform", `rotate(${Math.round(14 * Math.sin(9 * now + bench))} 59 -20)`);
    });
    for (const cast of [this.callers, this.vans, ...this.lanes, this.parts, this.stations]) cast.dismissRest();
  }

  /**
   * @param {number} number
   * @param {Position} place
   * @param {"coming" | "van" | "served"} route
   * @param {number} opacity
   * @param {number} taken how far the part has come down from the shelf
   */
  #showCaller(number, [x, y, scale], route, opacity = 1, taken = 0) {
    const caller = put(this.callers.take(number), x, y, scale, opacity);
    // The legs follow the distance walked, and stand together at each place in the queue.
    const stride = x > WORKSHOP.left ? 0 : (4 * Math.sin((Math.PI * (x - QUEUE.head)) / QUEUE.gap)).toFixed(1);
    setAttribute(caller, "class", `${route} look-${number % 5}`);
    setAttribute(caller.children[0], "d", `M-2.5-11l${stride} 11M2.5-11l${-stride} 11`);
    put(caller.children[4], 0, -45 * Math.max(1 - 4 * taken, 0), 1, route === "served" ? 1 : 0);
  }

  /** @param {number} engineers */
  #placeBenches(engineers) {
    const drawn = Math.min(engineers, MOST_BENCHES);
    if (drawn === this.#benches.length) return;
    const { columns, rows, scale } = grid(drawn, WORKSHOP.width / 88, WORKSHOP.height / 46);
    const [wide, tall] = [WORKSHOP.width / columns, Math.min(WORKSHOP.height / rows, 56)];
    this.#benches = Array.from({ length: drawn }, (_, at) => [
      WORKSHOP.left + ((at % columns) + 0.5) * wide - 31 * scale,
      WORKSHOP.top + WORKSHOP.height - 4 * scale - Math.floor(at / columns) * tall,
      scale,
    ]);
  }

  /**
   * A column for each stretch of time, newest on the right: the calls that passed the shelf, and on them the rest.
   * @param {NonNullable<Batch["bursts"]>} bursts
   * @param {number} seen how many of the batch's calls have come
   * @param {number} now
   */
  #showBursts({ length, texts, earlier, stretch, calls, served }, seen, now) {
    if (!this.bursts.firstChild) {
      for (const look of ["engineers", "cut"]) draw(this.bursts, "path", { class: look });
      [["", -72], ["emergency", -38], ["engineers", -6]].forEach(([look, y]) => draw(this.bursts, "text", { class: `end ${look}`, x: 190, y }));
    }
    const oldest = Math.max(Math.floor(now / length) + 1 - MOST_BURSTS, 0);
    // A column shows the counts at its latest call.
    const latestCalls = new Map(stretch.slice(0, earlier + seen).map((each, call) => [each - oldest, call]));
    const pitch = (WIDTH - QUEUE.left) / MOST_BURSTS;
    const unit = 42 / length;
    /** @type {(column: number, from: number, to: number) => string} */
    const bar = (column, from, to) => {
      if (column < 0 || from === to) return "";
      return `M${QUEUE.left + column * pitch} ${-2 - from * unit}V${-2 - to * unit}h${pitch - 3}V${-2 - from * unit}z`;
    };
    const [through, cut, ...labels] = this.bursts.children;
    setAttribute(through, "d", [...latestCalls].map(([column, call]) => bar(column, 0, served[call])).join(""));
    setAttribute(cut, "d", [...latestCalls].map(([column, call]) => bar(column, served[call], calls[call])).join(""));
    texts.forEach((text, index) => setText(labels[index], text));
  }
}
