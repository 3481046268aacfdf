"""A drag in Chromium, on the served lessons: on what share of the screen's frames does a new picture come?

The slider for λ takes one step on each animation frame, over 150 values that the page has not seen. The share
is of the frames that a 60 Hz screen shows in that time, so a frame that the browser drops counts as a miss.
Lag is how many steps the picture is behind the slider. Each picture must be of a value that the slider has
passed, and the last one its own. A relay on loopback then adds 40 ms to each round trip.

    python -m benchmarks.drag [--rounds N] [LESSON…]
"""

import argparse

import numpy as np
from playwright.sync_api import Browser

from tests import launch
from tests.relay import relay

MAIN_PANELS = {
    "1-erlang-b": "erlang",
    "2-waiting-times": "waits",
    "3-feasible-region": "region",
    "4-non-convexity": "chord",
    "5-barrier-method": "descent",
    "dashboard": "dashboard",
}
STEPS, FRAME = 150, 1000 / 60
DRAG = """async ([name, steps]) => {
  const panel = [...irpPanels].find((each) => each.name === name);
  const slider = panel.element.querySelector("[data-key=demand_rate] input[type=range]");
  const shown = () => +panel.frame.script.match(/demand_rate=([\\d.]+)/)[1];
  const settle = async () => {
    do await new Promise(requestAnimationFrame); while (panel.element.dataset.busy === "true");
  };
  const move = (place) => { slider.value = place; slider.dispatchEvent(new Event("input")); };
  slider.closest("details")?.setAttribute("open", "");
  panel.element.scrollIntoView();
  slider.focus();
  move(25);
  await settle();
  await new Promise((resume) => setTimeout(resume, 500));
  const rows = [];
  for (let step = 1; step <= steps; step++) {
    const time = await new Promise(requestAnimationFrame);
    move(25 + step);
    rows.push([time, panel.state.demand_rate, shown()]);
  }
  await settle();
  return [rows, shown()];
}"""


def drag(browser: Browser, url: str, lesson: str) -> tuple[float, float]:
    """The share of frames with a new picture, and the median lag."""
    with browser.new_page(viewport=launch.LAPTOP) as page:
        page.goto(launch.lesson_url(url, lesson))
        page.locator(f"[data-name={MAIN_PANELS[lesson]}][data-busy=false]").wait_for(timeout=120_000)
        page.wait_for_function("!document.querySelector('[data-busy=true]')", timeout=120_000)
        page.wait_for_timeout(2000)  # for the pool to refill
        rows, last = page.evaluate(DRAG, [MAIN_PANELS[lesson], STEPS])
        page.goto("about:blank")
    times, values, shown = np.transpose(rows)
    if last != values[-1] or (shown > values).any() or not set(shown[shown >= values[0]]) <= set(values):
        raise RuntimeError("a picture was not of a value that the slider had passed")
    lag = np.arange(STEPS) - np.searchsorted(values, shown)
    return (np.diff(shown) > 0).sum() / ((times[-1] - times[0]) / FRAME), float(np.median(lag))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", default=list(MAIN_PANELS))
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print("frames with a new picture: median (least to most), and steps of lag; directly, then 40 ms away")
    with launch.serve() as server, relay(server.url, 0.04) as far, launch.chromium() as browser:
        for lesson in options.lessons:
            cells = []
            for url in (server.url, far.url):
                shares, lags = np.transpose([drag(browser, url, lesson) for _ in range(options.rounds)])
                spread = f"({shares.min():.0%} to {shares.max():.0%})"
                cells.append(f"{np.median(shares):5.0%} {spread:15} lag {np.median(lags):3.0f}")
            print(f"{lesson:20}", *cells, sep="   ", flush=True)


if __name__ == "__main__":
    main()
