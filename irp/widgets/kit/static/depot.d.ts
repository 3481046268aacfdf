// A batch of the living depot, as irp/figures/depot/batches.py packs it. Times are in beats, the mean gap between calls.

import type { State } from "./messages.d.ts";
import type { Picture } from "./picture.d.ts";

/** What the page asks for: the controls' values, those of a plan to compare with, and the size of the chart. */
export interface Order {
  values: State;
  other: State | null;
  index: number;
  width: number;
  height: number;
}

/** A text that changes. Each of `texts` holds once `from` of the batch's calls have come. */
export interface Running {
  from: number[];
  texts: string[];
}

/** The words in the picture. The optional ones are missing where only the shelf is shown. */
export interface Captions {
  calls: string;
  /** By the parts on order. */
  ordered: Record<number, string>;
  shelf: Record<number, string>;
  /** By the calls waiting. */
  queue?: Record<number, string>;
  engineers?: string;
  van_wait?: string;
  count: Running;
  van: Running;
  served: Running;
  busy?: Running;
}

/** For each call of the latest stretches of time: its stretch, and the counts of that stretch up to this call. */
export interface Bursts extends Record<"stretch" | "calls" | "served", number[]> {
  length: number;
  texts: string[];
  /** How many of these calls came before the batch. */
  earlier: number;
}

/** Cells that fill up: at each of `at`, one of `cells` gains a weight. The last of `before` is cell −1, out of view. */
export interface Tally {
  x: number[];
  y: number[];
  /** From the middle of a cell to its side, and to its top. */
  reach: [number, number];
  /** The style of the plain bars and the marked one, or of each shade. */
  layers: string[];
  /** The most that a cell of each shade holds, as a share of the fullest. */
  shades: number[];
  bars: boolean;
  marked: number | null;
  /** The chain's moves, each with the cells in which it cannot happen. */
  moves: { name: string; step: [number, number]; barred: number[] }[];
  before: number[];
  at: number[];
  cells: number[];
  weights: number[];
}

export interface Batch {
  index: number;
  last: boolean;
  /** How many calls came before it. */
  first: number;
  /** Beats in a day. */
  rate: number;
  /** When the call before it came, and then each of its own. */
  clock: number[];
  stock: number;
  /** 0 where only the shelf is shown. */
  engineers: number;
  /** Those that can be seen, in order of arrival. Only `arrival` holds for a call that takes the van. */
  calls: Record<"number" | "van" | "bench" | "arrival" | "delivery" | "start" | "finish", number[]>;
  counts: Record<"at" | "on_order" | "queue", number[]>;
  /** The van's share at each of `clock`: under this plan, and under the other if there is one. */
  van_shares: number[][];
  captions: Captions;
  meters: { key: string; label: string; value: Running; remark?: Running; other?: Running }[];
  /** Its replay's steps are days. */
  picture: Picture;
  tally: Tally | null;
  bursts: Bursts | null;
}
