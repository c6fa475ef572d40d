"""From starting the server to the demo's boxplots and ROC curves, with no kernel compiled yet."""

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
            page.locator(".summary tbody tr").nth(1).wait_for()
            page.locator(".graph-boxes path.box").first.wait_for()
            page.locator(".graph-roc .trace").first.wait_for(state="attached")
            print(f"Start to figures: {time.perf_counter() - start:.0f} s (target 60 s)")


if __name__ == "__main__":
    main()
