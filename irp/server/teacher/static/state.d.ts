// What classroom.py sends.

export type Stage = "count" | "bars" | "answer";

export interface Exercise {
  id: string;
  kind: "predict" | "number" | "reach";
  prompt: string;
  options: string[];
  /** The places of the right options. */
  right: number[];
  solution: string;
  tried: number;
  right_first: number;
  round: number;
  /** The votes for each option, in each round up to this one. */
  rounds: number[][];
  mistakes: [text: string, count: number][];
}

export interface Lesson {
  name: string;
  number: number | null;
  title: string;
  short_title: string;
  address: string;
  present: number;
  status: "reading" | "read" | "failed";
  exercises: Exercise[];
}

export interface State {
  present: number;
  lessons: Lesson[];
  vote: { lesson: string; exercise: string; stage: Stage } | null;
  token: string;
  /** The day on which this class began, as YYYY-MM-DD. */
  began: string;
  /** Why the class is not being saved, if it is not. */
  trouble: string;
}
