"""Takes the README's picture of the report: a built-in encounter, with other traffic around it."""

from __future__ import annotations

import math
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from collprob_ros import cli
from collprob_ros.drives import DRIVES, mover
from collprob_ros.offline.bags.recorder import record_drive

PICTURE = Path("docs/images/report.png")


def main() -> None:
    """Replay it, and photograph the page two seconds before the contact."""
    drive = DRIVES["cyclist"]
    around = [
        mover(85 + 3.6j, 9, math.pi),
        mover(120 + 3.6j, 11, math.pi),
        *(mover(x - 3.1j, 0) for x in (14, 21, 33)),
    ]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        bag, report = Path(folder, "crossing_cyclist"), Path(folder, "report.html")
        record_drive(drive._replace(others=drive.others + around), bag)
        cli.main(["replay", str(bag), "--report", str(report), "--set", "host.length=4.5"])
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1200, "height": 860}, offline=True)
        page.goto(report.as_uri())
        page.locator("#slider").fill("18")
        page.screenshot(path=PICTURE, full_page=True)


if __name__ == "__main__":
    main()
