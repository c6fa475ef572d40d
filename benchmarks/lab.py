"""A library the size of CHB-MIT beside one subject of it: Library, a cached Compare, five browsers.

It has 24 simulated subjects with 29 hours each, of 23 channels at 256 Hz. The subjects share 29
files, so it needs 2 GB of temporary space; the pages still load every subject's tables.
"""

import asyncio
import os
import shutil
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from dashboard import QUIET, dashboard
from playwright.async_api import Playwright, async_playwright
from playwright.sync_api import Page
from timing import print_hardware, print_ratio

import fractaleeg as fe
from fractaleeg.engine.compute.workspace import Workspace
from fractaleeg.engine.library.files import describe

N_SUBJECTS, N_HOURS, N_CHANNELS = 24, 29, 23
EVERYONE = "&".join(f"subject=s{n}" for n in range(N_SUBJECTS))
PAGES = {
    "Library": ("/", ".recordings"),
    "Compare, one subject": ("/compare?preset=paper&subject=s0", ".summary"),
    "Viewer": ("/viewer?recording=1", "#traces[data-start]"),
}
# Asked in every frame, where waiting for a selector would ask ever more seldom.
DRAWN = """mark => document.querySelector(mark)
    && [...document.querySelectorAll(".graph")].every((graph) => graph.querySelector(".trace"))"""


def build(folder: Path) -> list[Path]:
    from simulated import write_long_edf

    labels = [f"E{n}" for n in range(N_CHANNELS)]
    files = (write_long_edf(folder / f"{n}.edf", labels, hours=1, seed=n) for n in range(N_HOURS))
    entries = list(map(describe, files))
    for name, n_subjects in (("one", 1), ("all", N_SUBJECTS)):
        with closing(Workspace(folder / name)) as library:
            for subject in range(n_subjects):
                for hour, entry in enumerate(entries):
                    start = datetime(2020, 1, 1) + timedelta(hours=hour)
                    dated = replace(
                        entry, header=replace(entry.header, start=start), simulated=True
                    )
                    stored = library.catalog.insert(dated, f"s{subject}")
                    if hour % 5 == 4:
                        library.catalog.add_seizure(stored.id, 2000, 2060)
            fe.study("compare", "s0", library=library.root, workers=2)
            per_hour = library.cache.n_bytes / N_HOURS
    print(f"The cache of compare: {per_hour / 1e3:.0f} kB an hour")
    return [folder / "one", folder / "all"]


def visits(page: Page, path: str, mark: str) -> tuple[float, float]:
    """Seconds for the first visit since the server started, and the median of later ones."""
    times = []
    for _ in range(8):
        page.goto("/nowhere")
        page.wait_for_selector(".problem")
        start = time.perf_counter()
        page.evaluate("path => fe.address.go(path)", path)
        page.wait_for_function(DRAWN, arg=mark)
        times.append(time.perf_counter() - start)
    return times[0], statistics.median(times[1:])


async def five_browsers(url: str) -> list[str]:
    faults: list[str] = []

    async def user(playwright: Playwright, n: int) -> None:
        program = os.environ.get("CHROMIUM") or shutil.which("chromium")
        browser = await playwright.chromium.launch(executable_path=program, args=QUIET)
        page = await browser.new_page(base_url=url)
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        for turn in range(3):
            subject = 3 * n + turn
            for path, mark in (
                (f"/?subject=s{subject}", ".recordings"),
                (f"/compare?preset=paper&subject=s{subject}&subject=s{subject + 1}", ".summary"),
                (f"/viewer?recording={1 + N_HOURS * subject}", "#traces[data-start]"),
            ):
                await page.goto(path)
                await page.wait_for_selector(mark)
                faults.extend(filter(None, await page.locator(".problem").all_text_contents()))
        await browser.close()

    async with async_playwright() as playwright:
        await asyncio.gather(*(user(playwright, n) for n in range(5)))
    return faults


def main() -> None:
    print_hardware("dash", "plotly")
    with tempfile.TemporaryDirectory() as folder:
        one, everyone = build(Path(folder))
        with dashboard(str(one)) as page:
            alone = {name: visits(page, *place) for name, place in PAGES.items()}
        with dashboard(str(everyone)) as page, ThreadPoolExecutor() as pool:
            for name, place in PAGES.items():
                first, later = visits(page, *place)
                print(f"{name}: {first:.2f} s at first, then {later:.2f} s")
                print_ratio("  Against a library of one subject", later / alone[name][1])
            first, later = visits(page, f"/compare?preset=paper&{EVERYONE}", ".summary")
            print(f"Compare, all {N_SUBJECTS} subjects: {first:.1f} s at first, then {later:.1f} s")
            print_ratio("  Against one", later / alone["Compare, one subject"][1], limit=3)
            url = page.evaluate("location.origin")
            page.goto("about:blank")
            faults = pool.submit(asyncio.run, five_browsers(url)).result()
            print(f"Five browsers at once, 45 pages: {len(faults)} errors", *faults, sep="\n")


if __name__ == "__main__":
    main()
