"""How soon a lesson shows its first figure: `irp serve` against plain `voila` on the same notebook.

The clock is the page's own, from the start of navigation to the animation frame after two events.
"Shown": the first panel's picture is in the page, which `irp serve` builds ahead of Voila's scripts.
"Live": the kernel has answered that panel.

The servers take turns, after one round that is not counted. All get one BLAS thread. Chromium is offline,
so the stylesheets that plain Voila asks of a CDN fail at once and cost it nothing.

"Empty cache" is a browser's first visit. "Returning" has shown a page of that server before, like a
student who comes from the start page or another lesson. "Not warm" is `irp serve` with no kernel
waiting for this lesson.
"""

import argparse
import time
from itertools import product
from statistics import median

from playwright.sync_api import Browser, Page

from irp.pages.lessons import bundled_folder
from tests import launch

_STOPWATCH = """
const timeOf = (selector) => new Promise(function look(resolve) {
  const picture = document.querySelector(selector);
  if (picture?.clientWidth) requestAnimationFrame(() => resolve(performance.now()));
  else requestAnimationFrame(() => look(resolve));
});
const shown = timeOf(".irp-panel[data-frame] .irp-picture");
window.firstFigure = Promise.all([shown, timeOf('.irp-panel:not([data-phase="opening"]) .irp-picture')]);
"""


def visit(page: Page, url: str) -> list[float]:
    time.sleep(2)  # Lets the last visit's kernel end, and the pool refill.
    page.goto(url, wait_until="commit")
    milliseconds = page.evaluate("window.firstFigure")
    page.wait_for_selector('.irp-panel[data-busy="false"]')
    page.close(run_before_unload=True)
    return milliseconds


def first_and_second_visit(browser: Browser, url: str) -> list[float]:
    with browser.new_context(viewport=launch.LAPTOP) as context:
        context.add_init_script(_STOPWATCH)
        return visit(context.new_page(), url) + visit(context.new_page(), url)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lesson", default="3-feasible-region")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    notebook = bundled_folder() / f"{options.lesson}.ipynb"
    other = "1" if options.lesson.startswith("2-") else "2"
    with (
        launch.plain_voila(notebook) as plain,
        launch.serve("--warm", options.lesson) as warm,
        launch.serve("--warm", other) as cold,
        launch.chromium() as browser,
    ):
        urls = {
            "plain voila": plain,
            "irp serve, warm": launch.lesson_url(warm.url, options.lesson),
            "irp serve, not warm": launch.lesson_url(cold.url, options.lesson),
        }
        rounds = [
            {name: first_and_second_visit(browser, url) for name, url in urls.items()}
            for _ in range(options.rounds + 1)
        ][1:]

    print(f"{options.lesson}: median of {options.rounds} visits, in ms")
    measures = product(("empty cache", "returning"), ("shown", "live"))
    for index, (cache, event) in enumerate(measures):
        medians = {name: median(times[name][index] for times in rounds) for name in urls}
        for name, value in medians.items():
            ratio = medians["plain voila"] / value
            print(f"{cache:12} {event:6} {name:20} {value:6.0f}   {ratio:4.1f} times sooner")


if __name__ == "__main__":
    main()
