"""The memory of a served kernel and of its page, over 1,000 slider moves in Chromium.

The moves sweep λ back and forth over its whole range, each waiting for its picture. The first figures are
taken once the page has settled, with no warm-up, and the second once the page keeps all the frames that it
will. The page's are its JavaScript heap and its nodes, after a garbage collection.

    python -m benchmarks.kernel_memory [LESSON…]
"""

import json
import sys

from playwright.sync_api import Page

from tests import launch

MOVES = 0, 200, 600, 1000
PANELS = {"3-feasible-region": "region", "5-barrier-method": "descent"}
SWEEP = """async (panel, [first, last]) => {
  const slider = panel.querySelector("[data-key=demand_rate] input[type=range]");
  for (let move = first; move < last; move++) {
    const painted = new Promise((done) => {
      const watcher = new MutationObserver(() => (watcher.disconnect(), done()));
      watcher.observe(panel, { attributeFilter: ["data-frame"] });
    });
    slider.value = Math.abs((move % 400) - 200);
    slider.dispatchEvent(new Event("input"));
    await painted;
  }
}"""


def kernel_id(page: Page) -> str:
    return json.loads(page.locator("#jupyter-config-data").text_content() or "")["kernelId"]


def main() -> None:
    with launch.chromium() as browser:
        for lesson in sys.argv[1:] or PANELS:
            with launch.serve() as server, browser.new_page(viewport=launch.LAPTOP) as page:
                page.goto(launch.lesson_url(server.url, lesson))
                page.locator(".irp-exercise").first.wait_for(timeout=120_000)
                page.wait_for_function("!document.querySelector('[data-busy=true]')", timeout=120_000)
                (kernel,) = (
                    each for each in server.kernels() if kernel_id(page) in str(each.net_connections("unix"))
                )
                tools = page.context.new_cdp_session(page)
                for done, moves in zip((0, *MOVES), MOVES, strict=False):
                    page.locator(f".irp-panel[data-name={PANELS[lesson]}]").evaluate(SWEEP, [done, moves])
                    tools.send("HeapProfiler.collectGarbage")
                    heap, nodes = (
                        tools.send("Runtime.getHeapUsage"),
                        tools.send("Memory.getDOMCounters")["nodes"],
                    )
                    held = heap["usedSize"] + heap.get("backingStorageSize", 0)
                    print(
                        f"{lesson}, {moves:4} moves: kernel {kernel.memory_info().rss / 1e6:.0f} MB,"
                        f" page {held / 1e6:.1f} MB and {nodes} nodes"
                    )


if __name__ == "__main__":
    main()
