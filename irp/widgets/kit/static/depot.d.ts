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

/** Running figures, with an entry for each of the batch's `clock`. */
export type Figures = Record<"wait" | "van" | "busy" | "queue" | "spent", number[]>;

/** Cells that fill up: at each of `at`, one of `cells` gains a weight. The last of `before` is cell −1, out of view. */
export interface Tally {
  x: number[];
  y: number[];
  size: [number, number];
  bars: boolean;
  marked: number | null;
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
  van_wait: string;
  promise: number | null;
  /** Those that can be seen, in order of arrival. Only `arrival` holds for a call that takes the van. */
  calls: Record<"number" | "van" | "bench" | "arrival" | "delivery" | "start" | "finish", number[]>;
  counts: Record<"at" | "on_order" | "queue", number[]>;
  figures: Figures;
  other: (Figures & { name: string }) | null;
  meters: ("wait" | "van" | "queue" | "spent")[];
  /** Its replay's steps are days. */
  picture: Picture;
  tally: Tally | null;
  bursts: { length: number; name: string; at: number[]; van: number[] } | null;
}
