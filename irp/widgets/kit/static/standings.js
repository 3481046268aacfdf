// How this browser's votes stand on the server. One request serves all of a page's predictions.

const ASK_EVERY = 1500; // ms
const PATIENCE = 10000; // ms
/** That of a browser with no answer, while there is no vote. */
export const NO_STANDING = "[]";

/** @type {[exercise: string, hear: (standing: string) => void][]} */
const watchers = [];

/**
 * @param {string} exercise its id
 * @param {(standing: string) => void} hear is given, again and again, a text that changes whenever the standing does
 */
export function watchStanding(exercise, hear) {
  watchers.push([exercise, hear]);
  if (watchers.length === 1) keepAsking();
}

async function keepAsking() {
  for (;;) {
    const standings = document.hidden ? null : await fetchStandings();
    if (standings) {
      for (const [exercise, hear] of watchers) hear(JSON.stringify(standings.filter(([id]) => id === exercise)));
    }
    await new Promise((resume) => setTimeout(resume, ASK_EVERY));
  }
}

/** @returns {Promise<[exercise: string, standing: object][] | null>} */
async function fetchStandings() {
  try {
    const response = await fetch("class/standings", { signal: AbortSignal.timeout(PATIENCE) });
    return response.ok ? (await response.json()).standings : null;
  } catch {
    return null; // The page has a banner for a server that does not answer.
  }
}
