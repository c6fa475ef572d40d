"""Takes the manual's screenshots. Give it a folder with ``chbmit`` and ``siena`` in it."""

import subprocess
import sys
import tempfile
from pathlib import Path

from dashboard import dashboard
from playwright.sync_api import Page

IMAGES = Path(__file__).resolve().parents[1] / "docs/images"


def capture(page: Page, name: str, ready: str, first: str = "", last: str = "") -> None:
    """The window, or the stretch of page from the card titled `first` to the one titled `last`."""
    page.locator(ready).first.wait_for(state="attached")
    page.wait_for_timeout(2000)
    clip = None
    if first:
        headings = (page.get_by_role("heading", name=t, exact=True) for t in (first, last))
        top, bottom = (page.locator(".card", has=each).bounding_box() for each in headings)
        height = bottom["y"] + bottom["height"] - top["y"] + 20
        clip = {"x": 0, "y": top["y"] - 10, "width": 1366, "height": height}
    page.screenshot(path=IMAGES / f"{name}.png", clip=clip, full_page=bool(clip))


def main(data: Path) -> None:
    with tempfile.TemporaryDirectory() as library:
        add = [sys.executable, "-m", "fractaleeg", "--library", library, "add"]
        subprocess.run([*add, data / "chbmit", data / "siena"], check=True, capture_output=True)
        patients = "&".join(f"subject={p.name}" for p in sorted((data / "siena").iterdir()))
        with dashboard(library) as page:
            page.goto("/viewer?recording=chb01_16_onset.edf&t=7")
            capture(page, "viewer", "#trend-status:has-text('22 channels')")
            page.goto("/scaling?recording=chb01_16_onset.edf&preset=paper")
            capture(page, "scaling", ".graph-power .trace")
            page.goto(f"/compare?{patients}")
            capture(page, "siena", "#scalp-map .point")
            page.goto("/?subject=PN00")
            capture(page, "library", ".timeline")
            page.goto("/forecast")
            page.get_by_role("button", name="Try the simulated demo").click()
            verdicts = "Verdicts, under the protocol of Gadhoumi et al. (2015)"
            capture(page, "forecast", ".graph-rates .trace", verdicts, "By subject")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
