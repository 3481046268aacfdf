// What a replay shows of a shape. tests/browser/test_painters.py tests the painting itself.

import assert from "node:assert/strict";
import { test } from "node:test";

import { pointsUntil } from "../../../../irp/widgets/kit/static/painter.js";

function packed(numbers) {
  return btoa(String.fromCharCode(...new Uint8Array(Float32Array.from(numbers).buffer)));
}

const POINTS = [0, 0, 8, 4, 8, 12];
const PATH = { kind: "stroke", points: packed(POINTS), at: packed([1, 2, 6]) };

function shown(shape, step) {
  return [...pointsUntil(shape, step)];
}

test("each point appears at its own step", () => {
  assert.deepEqual([0, 1, 2, 6, 7].map((step) => shown(PATH, step)), [[], [0, 0], [0, 0, 8, 4], POINTS, POINTS]);
});

test("between two steps a line has come that share of the way to its next point", () => {
  assert.deepEqual(shown(PATH, 1.25), [0, 0, 2, 1]);
  assert.deepEqual(shown(PATH, 5), [0, 0, 8, 4, 8, 10]);
});

test("dots stay on their iterates, and only the head glides", () => {
  const dots = { ...PATH, kind: "symbols" };
  assert.deepEqual(shown(dots, 1.5), [0, 0]);
  assert.deepEqual(shown({ ...dots, head: true }, 1.5), [0, 0, 4, 2]);
});

test("a shape is whole outside a replay, and so is one that takes no part in it", () => {
  shown(PATH, 1.5); // which must leave no trace
  assert.deepEqual(shown(PATH, Infinity), POINTS);
  assert.deepEqual(shown({ ...PATH, at: null }, 0), POINTS);
});
