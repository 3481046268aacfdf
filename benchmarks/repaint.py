"""Key press to repaint in Chromium: our panel, `interactive_output` and ipympl, on the same figure.

The clock runs inside the page, from the key going down on the slider for λ to the first animation frame after
the new picture is decoded. Each key waits for an idle page. The drag is 40 keys, 25 ms apart; its figure
is the time from the last key until the picture of the last value is up. Ours runs under `irp serve`,
and the others under plain Voila.

    python -m benchmarks.repaint [--all] [--keys N]
"""

import argparse
import random
import tempfile
from pathlib import Path

import nbformat
import numpy as np
from playwright.sync_api import Page

from tests import launch

MAIN_PANELS = [
    "erlang_b.panel",
    "waiting_times.panel",
    "feasible_region.panel",
    "non_convexity.panel",
    "barrier_method.panel",
]
OTHER_PANELS = [
    "erlang_b.value_panel",
    "waiting_times.poles_panel",
    "feasible_region.constraints_panel",
    "non_convexity.variables_panel",
    "non_convexity.valleys_panel",
    "barrier_method.landscape_panel",
    "barrier_method.race_panel",
]
WAYS = {
    "irp": "{}",
    "interactive_output": "with_interactive_output({}, tuned=False)",
    "tuned": "with_interactive_output({}, tuned=True)",
    "ipympl": "with_ipympl({})",
}
PROBE = """
window.paints = []; window.lastKey = 0;
const painted = (mark) => requestAnimationFrame(() => paints.push([performance.now(), mark]));
addEventListener("keydown", (event) => (lastKey = event.timeStamp), true);
document.addEventListener("load", ({ target }) => {
  if (target.tagName === "IMG") target.decode().then(() => painted(Math.random()), () => {});
}, true);
// Our picture enters the page already decoded. A sharpened one repeats its draft's text: no new answer.
new MutationObserver(([{ target }]) => painted(target.querySelector(".irp-picture").alt))
  .observe(document, { subtree: true, attributeFilter: ["data-frame"] });
const drawImage = CanvasRenderingContext2D.prototype.drawImage;
CanvasRenderingContext2D.prototype.drawImage = function (...given) {
  drawImage.apply(this, given);
  if (this.canvas.isConnected) painted(Math.random());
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


def wait_until_idle(page: Page, quiet: int) -> None:
    page.wait_for_function(
        "quiet => paints.length && performance.now() - Math.max(paints.at(-1)[0], lastKey) > quiet"
        " && !document.querySelector('[data-busy=true]')",
        arg=quiet,
        polling=100,
        timeout=120_000,
    )


def measure(page: Page, keys: int) -> tuple[float, float, float]:
    """The median and 95th percentile of a repaint, and the time for a drag to settle, in milliseconds."""
    page.locator("[data-key=demand_rate] input[type=range], .noUi-handle").first.focus(timeout=120_000)
    wait_until_idle(page, 1500)
    times, jitter = [], random.Random(1)
    for index in range(keys + 2):
        page.evaluate("paints.length = 0")
        page.keyboard.press("ArrowRight" if index < keys / 2 + 2 else "ArrowLeft")
        wait_until_idle(page, 120)
        times.append(page.evaluate("paints[0][0] - lastKey"))
        page.wait_for_timeout(jitter.uniform(0, 17))  # out of step with the screen's frames
    for _ in range(40):
        page.keyboard.press("ArrowLeft")
        page.wait_for_timeout(25)
    wait_until_idle(page, 2000)
    settle = page.evaluate("paints.find(([, mark]) => mark === paints.at(-1)[1])[0] - lastKey")
    median, slow = np.percentile(times[2:], [50, 95])  # the first two warm the caches
    return float(median), float(slow), settle


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--all", action="store_true", help="every panel of lessons 1 to 5, not only the main ones"
    )
    parser.add_argument("--keys", type=int, default=40)
    options = parser.parse_args()
    panels = MAIN_PANELS + OTHER_PANELS * options.all
    print("median / 95th percentile / settling after a drag, in ms; then the ratios of the medians")
    print(f"{'':36}", *(f"{way:>22}" for way in WAYS))
    with tempfile.TemporaryDirectory() as folder, launch.chromium() as browser:
        write_notebooks(Path(folder), panels)
        with launch.serve(folder) as server, launch.plain_voila(folder) as plain:
            for number, panel in enumerate(panels, start=1):
                results = []
                for way in WAYS:
                    with browser.new_page(viewport=launch.LAPTOP) as page:
                        page.add_init_script(PROBE)
                        name = f"{number}-{way}"
                        page.goto(server.url + name if way == "irp" else f"{plain}voila/render/{name}.ipynb")
                        results.append(measure(page, options.keys))
                cells = (f"{' / '.join(f'{time:.0f}' for time in result):>22}" for result in results)
                ratios = (f"{result[0] / results[0][0]:5.1f}×" for result in results[1:])
                print(f"{panel:36}", *cells, *ratios, flush=True)


if __name__ == "__main__":
    main()
