// Time that passes only when a test says so.

/**
 * Stops the clock for the length of a test, and returns the function that lets so many milliseconds pass.
 * @param {import("node:test").TestContext} context
 */
export function stopClock({ mock }) {
  mock.timers.enable({ apis: ["setTimeout", "Date"] });
  mock.method(performance, "now", () => Date.now());
  return (/** @type {number} */ duration) => {
    // In small steps, because a timer that another sets counts from the end of the step.
    for (let passed = 0; passed < duration; passed += 10) mock.timers.tick(Math.min(10, duration - passed));
  };
}
