"""Key press to repaint in Chromium: our panel, `interactive_output` and ipympl, on the same figure.

The clock runs inside the page, from the key going down on the slider for λ until the browser has laid out and
painted the first frame with the new picture. Each key waits for an idle page, and leads to a value that has
not been shown. Ours runs under `irp serve`, and the others under plain Voila.

An arrow key's step is one that our page has asked for ahead. So "jump" gives our time for Page Up,
 which it has not. With --all, every other panel is then timed in its lesson, on its first slider.
--dashboard times only the dashboard, against lesson 5's main panel.

    python -m benchmarks.repaint [--keys N] [--all | --dashboard]
"""

import argparse
import random
import tempfile
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
from playwright.sync_api import Browser, Locator, Page
from playwright.sync_api import TimeoutError as PageTimeout

from tests import launch
from tests.notebook_widgets import LESSONS

MAIN_PANELS = [
    "erlang_b.panel",
    "waiting_times.panel",
    "feasible_region.panel",
    "non_convexity.panel",
    "barrier_method.panel",
]
_MAIN_NAMES = {"erlang", "waits", "region", "chord", "descent"}
WAYS = {
    "irp": "{}",
    "interactive_output": "with_interactive_output({}, tuned=False)",
    "tuned": "with_interactive_output({}, tuned=True)",
    "ipympl": "with_ipympl({})",
}
PROBE = """
window.paints = []; window.lastKey = 0;
const painted = () => requestAnimationFrame(() => {
  const { port1, port2 } = new MessageChannel(); // a message arrives once this frame is laid out and painted
  port1.onmessage = () => paints.push(performance.now());
  port2.postMessage(null);
});
addEventListener("keydown", (event) => (lastKey = event.timeStamp), true);
document.addEventListener("load", ({ target }) => {
  if (target.tagName === "IMG") target.decode().then(painted, () => {});
}, true);
new MutationObserver(painted).observe(document, { subtree: true, attributeFilter: ["data-frame"] });
const drawImage = CanvasRenderingContext2D.prototype.drawImage;
CanvasRenderingContext2D.prototype.drawImage = function (...given) {
  drawImage.apply(this, given);
  if (this.canvas.isConnected) painted();
};
"""


def write_notebooks(folder: Path, panels: list[str]) -> None:
    root = str(Path(__file__).parents[1])
    for number, panel in enumerate(panels, start=1):
        for way, wrap in WAYS.items():
            code = (
                f"import sys; sys.path.append({root!r})\nfrom benchmarks.baselines import *\n"
                f"from irp.widgets import {panel.split('.')[0]}\n{wrap.format(f'{panel}()')}"
            )
            cells = [
                nbformat.v4.new_markdown_cell("# Repaint\n\nA benchmark."),
                nbformat.v4.new_code_cell(code),
            ]
            kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
            nbformat.write(
                nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}),
                folder / f"{number}-{way}.ipynb",
            )


def visit(page: Page, url: str) -> None:
    """Plain Voila now and then hangs on a notebook with an Output widget, so this tries again."""
    for _ in range(3):
        with suppress(PageTimeout):
            page.goto(url, timeout=20_000)
            return
    page.goto(url)


def wait_until_idle(page: Page, quiet: int) -> None:
    page.wait_for_function(
        "quiet => paints.length && performance.now() - Math.max(paints.at(-1), lastKey) > quiet"
        " && !document.querySelector('[data-busy=true]')",
        arg=quiet,
        polling=100,
        timeout=120_000,
    )


def measure(page: Page, slider: Locator, keys: list[str]) -> tuple[float, float]:
    """The median and 95th percentile of a repaint, in milliseconds."""
    slider.evaluate("slider => slider.closest('details')?.setAttribute('open', '')", timeout=120_000)
    slider.focus()
    wait_until_idle(page, 1500)
    times, jitter = [], random.Random(1)
    for key in keys:
        page.evaluate("paints.length = 0")
        page.wait_for_timeout(jitter.uniform(0, 17))  # out of step with the screen's frames
        page.keyboard.press(key)
        wait_until_idle(page, 120)
        times.append(page.evaluate("paints[0] - lastKey"))
    median, slow = np.percentile(times[2:], [50, 95])  # the first two warm the caches
    return float(median), float(slow)


def _steps_with_room(slider: Locator, most: int) -> list[str]:
    left, right = slider.evaluate(
        "({ min, max, step, value }) => [value - min, max - value].map((room) => room / step)"
    )
    return ["ArrowLeft" if left > right else "ArrowRight"] * min(most, int(max(left, right)))


def time_dashboard(browser: Browser, keys: int) -> None:
    print("median in ms on the slider for λ: an arrow key, then a jump")
    medians = []
    with launch.serve() as server:
        for lesson, name in (("5-barrier-method", "descent"), ("dashboard", "dashboard")):
            with browser.new_page(viewport=launch.LAPTOP) as page:
                page.add_init_script(PROBE)
                page.goto(launch.lesson_url(server.url, lesson))
                slider = page.locator(f"[data-name={name}] [data-key=demand_rate] input[type=range]")
                moves = ["ArrowLeft"] * (keys + 2), ["Home", *["PageUp"] * 10]
                medians.append(np.array([measure(page, slider, presses)[0] for presses in moves]))
                print(f"{name:10}", *(f"{median:5.0f}" for median in medians[-1]))
    print(f"{'ratio':10}", *(f"{ratio:5.2f}" for ratio in medians[1] / medians[0]))


def time_main_panels(browser: Browser, keys: int) -> None:
    print("median / 95th percentile in ms; then the ratios of the medians to irp's")
    print(f"{'':24}", *(f"{way:>19}" for way in ("irp", "irp, jump", *list(WAYS)[1:])))
    with tempfile.TemporaryDirectory() as folder:
        write_notebooks(Path(folder), MAIN_PANELS)
        with launch.serve(folder) as server, launch.plain_voila(folder) as plain:
            for number, panel in enumerate(MAIN_PANELS, start=1):
                results = []
                for way in WAYS:
                    with browser.new_page(viewport=launch.LAPTOP) as page:
                        page.add_init_script(PROBE)
                        name = f"{number}-{way}"
                        visit(
                            page, server.url + name if way == "irp" else f"{plain}voila/render/{name}.ipynb"
                        )
                        slider = page.locator("[data-key=demand_rate] input[type=range], .noUi-handle").first
                        results.append(measure(page, slider, ["ArrowLeft"] * (keys + 2)))
                        if way == "irp":
                            results.append(measure(page, slider, ["Home", *["PageUp"] * 10]))
                cells = (f"{f'{median:.0f} / {slow:.0f}':>19}" for median, slow in results)
                ratios = (f"{median / results[0][0]:5.1f}×" for median, _ in results[2:])
                print(f"{panel:24}", *cells, *ratios, flush=True)


def time_other_panels(browser: Browser, keys: int) -> None:
    print("median / 95th percentile in ms, and the median against lesson 3's main panel")
    times = {}
    with launch.serve() as server:
        for lesson in LESSONS:
            with browser.new_page(viewport=launch.LAPTOP, reduced_motion="reduce") as page:  # a still depot
                page.add_init_script(PROBE)
                page.goto(launch.lesson_url(server.url, lesson.stem))
                page.locator(".irp-exercise").first.wait_for(timeout=120_000)
                for panel in page.locator(".irp-panel").all():
                    if (name := panel.get_attribute("data-name")) not in _MAIN_NAMES - {"region"}:
                        sliders = panel.locator(".irp-slider input[type=range]")
                        slider = sliders.nth(1 if name == "study" else 0)  # its first has only eight places
                        times[name] = measure(page, slider, _steps_with_room(slider, keys + 2))
    for name, (median, slow) in times.items():
        print(f"{name:12} {median:4.0f} / {slow:4.0f}  {median / times['region'][0]:4.1f}×")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keys", type=int, default=20)
    parser.add_argument("--all", action="store_true", help="also every other panel, against lesson 3's")
    parser.add_argument("--dashboard", action="store_true", help="only the dashboard, against lesson 5")
    options = parser.parse_args()
    with launch.chromium() as browser:
        if options.dashboard:
            return time_dashboard(browser, options.keys)
        time_main_panels(browser, options.keys)
        if options.all:
            time_other_panels(browser, options.keys)


if __name__ == "__main__":
    main()
