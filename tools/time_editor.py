"""Times the rule editor in Chromium, from a keystroke in a cell to the repainted surface.

It runs the real stack with the demo floor cutting. Run it as `python -m tools.time_editor`.
"""

import shutil
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from tests.stack.shop import PASSWORD, Shop

EDITS = 30
EDIT = """async (term) => {
    const cell = document.querySelector(".grids:not([hidden]) input");
    const surface = document.querySelector("#surface");
    const drawn = new Promise((resolve) => surface.once("plotly_afterplot", resolve));
    const started = performance.now();
    cell.value = term;
    cell.dispatchEvent(new Event("input", { bubbles: true }));
    await drawn;
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - started;
}"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        shop = Shop(Path(folder))
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(shop.up().log_in().url)
            page.fill("#id_username", "admin")
            page.fill("#id_password", PASSWORD)
            page.keyboard.press("Enter")
            page.wait_for_selector("#floor")
            for number, name in enumerate(("power", "thickness"), start=1):
                draft = shop.submit(f"/rules/{number}/copy/", reason="Timing")
                page.goto(f"{shop.url}/rules/{draft}/")
                page.wait_for_selector(".curves .main-svg")
                times_ms = []
                for edit in range(EDITS):
                    page.wait_for_timeout(300)
                    times_ms.append(page.evaluate(EDIT, ("NB", "PB")[edit % 2]))
                print(f"{name}: median {median(times_ms):.0f} ms, worst {max(times_ms):.0f} ms")
        finally:
            shop.down()


if __name__ == "__main__":
    main()
