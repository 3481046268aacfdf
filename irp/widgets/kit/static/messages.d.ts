// What the kernel and the page say to each other. docs/changing/panels.md has a table of them.

import type { Picture } from "./picture.d.ts";

/** Values by the keys of their controls. The kernel checks them, so the page takes them as they come. */
export type State = Record<string, any>;

/** A control as its class in controls.py describes it; each kind has further fields of its own. */
export interface Control {
  kind: string;
  key: string;
  name: string;
  group: string;
  [field: string]: any;
}

export interface Spec {
  name: string;
  /** Tells two panels of one name apart. */
  serial: number;
  /** The id that its still bears, if the notebook keeps one as an output of its own. */
  still?: string;
  controls: Control[];
  defaults: State;
  presets: [label: string, values: State][];
  files: Record<string, string>;
  tables_open: boolean;
  fills_screen: boolean;
  keeps_frames: boolean;
}

export interface Question {
  id: string;
  kind: "predict" | "number" | "reach";
  prompt: string;
  options: string[];
  unit: string;
  panel: string | null;
  panel_serial: number | null;
  setup: State | null;
  /** Whether a teacher's page counts the answers. */
  counted: boolean;
}

export interface Verdict {
  type: "verdict";
  index: number;
  /** That of the request. */
  id: string;
  right: boolean;
  lines: [lead: string, text: string][];
  /** The state that gives the answer away, once it may be seen. */
  shows: State | null;
  /** How a typed answer was understood. */
  read_as: string;
  /** Whether the class is voting, so that the lines are a receipt and no verdict. */
  held: boolean;
  /** For a prediction in a class: the round, and this browser's vote in it. */
  round?: number;
  vote?: string | null;
}

export interface Table {
  title: string;
  columns: string[];
  rows: string[][];
  current: number | null;
  prose: boolean;
}

export interface Frame {
  picture: Picture;
  title: string;
  sentence: string;
  alt: string;
  script: string;
  tables: Table[];
  ranges: Record<string, number>;
  glosses: Record<string, string>;
  pending: boolean;
  progress: number | null;
  step: number | null;
  follows_step: boolean;
  /** How long the kernel took to make it. */
  seconds: number;
}

export interface Request {
  type: string;
  buffers?: ArrayBuffer[];
  [field: string]: unknown;
}

export type Reply = { id: string; state: State; revision: number; notices: string[] } & (
  | ({ type: "frame" } & Frame)
  | { type: "ahead"; frames: (Frame | null)[] }
  | { type: "working" }
  | { type: "file"; name: string; content: string }
  | { type: "still"; output: Output }
  | { type: "error"; message: string }
);

export type Message = Reply | Verdict | { type: "set"; state: State; revision: number } | { type: "reveal" };

/** An output of a cell. */
export interface Output {
  data: Record<string, unknown>;
  metadata: Record<string, any>;
}

/** The part of JupyterLab's document context that is used here. */
export interface NotebookContext {
  isDisposed: boolean;
  model: { cells: Iterable<{ outputs?: { length: number; get(index: number): Output; set(index: number, output: object): void } }> } | null;
  saveState: { connect(listener: (sender: unknown, stage: "started" | "completed" | "failed") => unknown): void };
  save(): Promise<void>;
}

/** The part of anywidget's model that is used here. */
export interface Model {
  /** In JupyterLab it has the `context` of its notebook. */
  widget_manager?: { context?: NotebookContext };
  /** On a served page, which builds its panels ahead of the kernel: settles when that can be asked. */
  ready?: Promise<void>;
  get(name: string): any;
  send(content: object, callbacks?: undefined, buffers?: ArrayBuffer[]): void;
  on(event: string, listener: (message: any) => void): void;
  off(event: string, listener: (message: any) => void): void;
}

/** A control in the page. */
export interface ControlView {
  element: HTMLElement;
  show(value: any, frame: Frame): void;
  /** Stop whatever it does by itself. */
  rest?(): void;
  /** It needs the figure's width, and so stands under the figure. */
  underFigure?: boolean;
  /** Take what is meant for it from each reply, even one with no frame. */
  hear?(reply: Reply): void;
}

/** A slider in hand: the value that lies so many of its steps on, if any, and its last move in steps. */
export interface Hand {
  key: string;
  valueAt(steps: number): number | null;
  stride: number;
}
