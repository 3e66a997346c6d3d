"""Takes the README's picture of the report, by the commands that stand beside it."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "report.png"
COMMANDS = ("demo street --output street", "replay street --report report.html")

_WINDOW = {"width": 1200, "height": 900}  # pixels
_MARGIN = 10  # pixels below the last part that is shown


def main() -> None:
    """Photograph the page as it opens, down to the scene and the object's history."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        for command in COMMANDS:
            subprocess.run([sys.executable, "-m", "collprob_ros", *command.split()], cwd=folder, check=True)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport=_WINDOW, offline=True)
        page.goto(Path(folder, "report.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        scene = page.locator("main").bounding_box()
        shown = {"x": 0, "y": 0, "width": _WINDOW["width"], "height": scene["y"] + scene["height"] + _MARGIN}
        page.screenshot(path=PICTURE, full_page=True, clip=shown)


if __name__ == "__main__":
    main()
