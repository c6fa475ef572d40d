"""From starting the server through the demo's three steps, with no kernel compiled yet."""

import os
import tempfile
import time

from dashboard import dashboard
from timing import print_hardware


def main() -> None:
    print_hardware("dash", "numba")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = f"{folder}/kernels"
        start = time.perf_counter()
        with dashboard(f"{folder}/library") as page:
            page.goto("/")
            page.get_by_role("button", name="Add the demo subjects").click()
            page.locator("#traces[data-start]").wait_for()
            print(f"Start to traces: {time.perf_counter() - start:.0f} s")
            page.get_by_role("link", name="Next: its scaling").click()
            page.locator(".graph-power .trace").first.wait_for(state="attached")
            print(f"To their scaling: {time.perf_counter() - start:.0f} s")
            page.get_by_role("link", name="Next: compare").click()
            page.locator("#scalp-map .point").first.wait_for(state="attached")
            print(f"To the comparison: {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
