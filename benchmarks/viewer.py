"""From a key press to a painted page in Chromium, against a Dash callback with a Plotly figure.

Needs Linux, for the memory of the processes, and 3 GB of temporary space. All EEG is simulated.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median

from dashboard import dashboard
from playwright.sync_api import Page
from simulated import write_long_edf
from timing import print_hardware, print_ratio, print_times

from fractaleeg.engine.compute.workspace import Workspace

TURNS = 15
SCREEN = {"width": 1920, "height": 1080}

# Resolves in the frame after the one that shows the new page, so that rasterising counts.
TURN = """async ([shiftKey, selector]) => {
    const shown = document.querySelector(selector);
    const wanted = String(Number(shown.dataset.start) + (shiftKey ? 1 : 10));
    const changed = new Promise((done) => {
        const check = () => shown.dataset.start === wanted && done(watcher.disconnect());
        const watcher = new MutationObserver(check);
        watcher.observe(shown, {attributeFilter: ["data-start"]});
    });
    const start = performance.now();
    const press = {key: "ArrowRight", shiftKey, bubbles: true};
    document.body.dispatchEvent(new KeyboardEvent("keydown", press));
    await changed;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - start) / 1000;
}"""


def turns(
    page: Page, n: int = TURNS, *, pause_ms: int, nudge: bool = False, of: str = "#traces"
) -> float:
    times = []
    for _ in range(n):
        page.wait_for_timeout(pause_ms)
        times.append(page.evaluate(TURN, [nudge, of]))
    return median(times)


def show(page: Page, recording: int, t: int = 0, more: str = "") -> None:
    page.goto(f"/viewer?recording={recording}&t={t}&rows=128{more}")
    page.wait_for_function(f"window.fe?.viewer?.idle({'false' if more else 'true'})")


@contextmanager
def plotly_page(page: Page, path: Path) -> Iterator[Page]:
    command = [sys.executable, Path(__file__).with_name("viewer_baseline.py"), path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            page.goto(server.stdout.readline().strip())
            page.locator("body[data-start='0']").wait_for()
            yield page
        finally:
            server.terminate()


def against_plotly(page: Page, recording: int, path: Path, title: str, target: float) -> None:
    show(page, recording)
    times = {
        "next page, after a look of 0.5 s": turns(page, pause_ms=500),
        # A step of one second asks for a whole page that was not fetched ahead.
        "a page that was not fetched ahead": turns(page, pause_ms=500, nudge=True),
    }
    with plotly_page(page, path):
        baseline = turns(page, 5, pause_ms=500, of="body")
    print(title)
    print_times(times | {"Dash callback with Plotly": baseline})
    for name, seconds in times.items():
        print_ratio(f"  {name}", baseline / seconds, target=target)


def memory_mb(page: Page, library: str) -> tuple[float, float]:
    """The tab's heap after a collection, and the server's resident memory."""
    tools = page.context.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")
    children = Path("/proc/thread-self/children").read_text().split()
    server = next(p for p in children if library in Path(f"/proc/{p}/cmdline").read_text())
    resident = int(Path(f"/proc/{server}/statm").read_text().split()[1]) * 4096
    return (heap["usedSize"] + heap.get("backingStorageSize", 0)) / 1e6, resident / 1e6


def main() -> None:
    print_hardware("dash", "plotly", "playwright")
    scalp = [f"{'LR'[n % 2]}A{n}" for n in range(1, 24)]
    depth = [f"G{n}" for n in range(1, 129)]
    with tempfile.TemporaryDirectory() as folder:
        day = write_long_edf(Path(folder, "day.edf"), scalp, hours=24)
        dense = write_long_edf(Path(folder, "dense.edf"), depth, hours=1 / 12, sfreq=2000)
        with closing(Workspace(folder)) as library:
            for path in (day, dense):
                library.add(path, path.stem, simulated=True)
        with dashboard(folder, viewport=SCREEN) as page:
            against_plotly(page, 1, day, "23 channels at 256 Hz", 8)
            against_plotly(page, 2, dense, "128 channels at 2 kHz, all on screen", 25)

            times = {}
            for hour in (0, 23):
                show(page, 1, 3600 * hour)
                times[f"hour {hour}, not fetched ahead"] = turns(page, pause_ms=100, nudge=True)
            show(page, 1, more="&window=1&trend=mfdma_width")
            page.locator("#trend-status", has_text="Computing").wait_for()
            page.wait_for_timeout(3000)
            times["the same with a job running"] = turns(page, pause_ms=100, nudge=True)
            assert "Computing" in page.locator("#trend-status").inner_text(), "the job ended early"
            page.get_by_role("button", name="Cancel").click()
            print_times(times)
            first, last, busy = times.values()
            print_ratio("Time at hour 23 against hour 0", last / first)
            print_ratio("Time with a job against idle (at most 2x)", busy / first)

            show(page, 1)
            for hour in range(4):
                turns(page, 360 if hour else 60, pause_ms=0)
                tab, server = memory_mb(page, folder)
                print(f"After {hour} h of EEG: tab {tab:.1f} MB, server {server:.0f} MB")


if __name__ == "__main__":
    main()
