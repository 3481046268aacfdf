"""A served kernel's resident memory before and after 1,000 slider moves in Chromium.

The moves sweep λ back and forth over its whole range, each waiting for its picture. "Before" is taken once
the page has settled, with no warm-up.

    python -m benchmarks.kernel_memory [LESSON…]
"""

import sys

from tests import launch

MOVES = 1000
PANELS = {"3-feasible-region": "region", "5-barrier-method": "descent"}
SWEEP = """async (panel, moves) => {
  const slider = panel.querySelector("[data-key=demand_rate] input[type=range]");
  for (let move = 0; move < moves; move++) {
    const painted = new Promise((done) => {
      const watcher = new MutationObserver(() => (watcher.disconnect(), done()));
      watcher.observe(panel, { attributeFilter: ["data-frame"] });
    });
    slider.value = Math.abs((move % 400) - 200);
    slider.dispatchEvent(new Event("input"));
    await painted;
  }
}"""


def main() -> None:
    with launch.chromium() as browser:
        for lesson in sys.argv[1:] or PANELS:
            with launch.serve() as server, browser.new_page(viewport=launch.LAPTOP) as page:
                page.goto(launch.lesson_url(server.url, lesson))
                page.locator(".irp-exercise").first.wait_for(timeout=120_000)
                page.wait_for_function("!document.querySelector('[data-busy=true]')", timeout=120_000)
                before = {
                    kernel: (kernel.memory_info().rss, kernel.cpu_times().user) for kernel in server.kernels()
                }
                page.locator(f".irp-panel[data-name={PANELS[lesson]}]").evaluate(SWEEP, MOVES)
                used = max(before, key=lambda kernel: kernel.cpu_times().user - before[kernel][1])
                first, last = before[used][0] / 1e6, used.memory_info().rss / 1e6
                print(f"{lesson}: {first:.0f} MB, then {last:.0f} MB: {last / first - 1:+.1%}")


if __name__ == "__main__":
    main()
