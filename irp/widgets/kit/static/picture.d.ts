// A picture, as irp/figures/drawing/screen.py packs it. Lengths are in CSS pixels.

/** Little-endian floats in base64. */
export type Packed = string;
export type Box = [left: number, top: number, width: number, height: number];
export type Window = [left: number, right: number, bottom: number, top: number];
/** Named columns of float64, with a value for each point. */
export type Readings = [name: string, values: Packed][];

export interface Axis {
  label: string;
  low: number;
  high: number;
  log: boolean;
  names: string[];
}

interface Common {
  /** Pairs of float32: shares of the axes inside a plot, and pixels around it. A pair of NaN parts them. */
  points: Packed;
  colour: string;
  /** What to call it when it is read off. */
  name?: string;
  /** The step of a replay at which each point appears. */
  at?: Packed;
}

export type Shape =
  | (Common & { kind: "area"; opacity: number; hatch: string; edge: string; width: number })
  | (Common & { kind: "stroke"; width: number; dashes: number[] })
  | (Common & { kind: "symbols"; stamp: string; edge: string; width: number; head: boolean; readings: Readings })
  | (Common & { kind: "words"; texts: string[]; size: number; anchor: string; offset: number[]; halo: boolean; upright: boolean });

export interface Plot {
  box: Box;
  x: Axis;
  y: Axis;
  around: Shape[];
  shapes: Shape[];
  /** A map, which keeps its colours in a dark theme. */
  light: boolean;
  picks: string[];
  /** Only a plot that can be zoomed has one. */
  home: Window | null;
  narrowest: number;
  focus: [number, number] | null;
  /** Whether the picture's field holds values for this plot. */
  probed: boolean;
}

export interface Picture {
  width: number;
  height: number;
  plots: Plot[];
  legend: Shape[];
  /** In place of plots: a user's own matplotlib figure, as a data URL. */
  image?: string;
  field: { points: Packed; readings: Readings } | null;
}
