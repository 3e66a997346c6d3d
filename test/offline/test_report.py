"""The HTML report, in headless Chromium."""

import os
import shutil

import pytest
from bagging import drive, write_bag
from messages import TRACKED, encode, objects_message
from playwright.sync_api import sync_playwright
from rigs import AHEAD, HOST, LEAD, Rig, change, ns, run

from collprob_ros.formats.compose import odometry_fields
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.offline.playback import Played
from collprob_ros.offline.report.collector import Collector
from collprob_ros.offline.report.page import render
from collprob_ros.offline.summary.encounters import Summary

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    found = os.environ.get("CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not found:
        pytest.skip("needs Chromium on the PATH, or in CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=QUIET)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page with the network off. It must raise no error, and ask for nothing but itself."""
    page, noise = browser.new_context(offline=True).new_page(), []
    for event in ("pageerror", "console", "dialog", "request"):
        page.on(event, noise.append)

    def load(bag=None):
        assert bag is None or run("replay", bag, "--report", tmp_path / "report.html").status == 0
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield load
    assert [getattr(item, "url", item) for item in noise] == [(tmp_path / "report.html").as_uri()]
    page.context.close()


def test_encounters_slider_and_curves(opened, tmp_path):
    page = opened(write_bag(tmp_path / "bag", drive(10, bodies=[AHEAD, change(LEAD, id=2)])))
    rows, box = page.locator("#encounters tbody tr"), page.locator("#above .object polygon").last
    assert rows.count() == 2
    assert page.inner_text("#moment") == "0.90 s: probability 1.000, alarm"
    assert page.locator("#above ellipse").count() == 12
    assert page.locator("#above circle").count() == 2
    near, curve = box.bounding_box()["x"], page.locator("#probability polyline").first.get_attribute("points")
    page.locator("#slider").fill("0")
    assert page.inner_text("#moment") == "0.00 s: probability 1.000"
    assert "contact in 1.15 s" in page.inner_text("#about")
    assert box.bounding_box()["x"] > near + 50
    assert page.locator("#probability polyline").first.get_attribute("points") != curve
    assert page.locator("#intensity polyline").count() == 5
    rows.nth(1).click()
    assert page.input_value("#object") == f"{2:032x}"
    page.locator("#drive").click(position={"x": 53, "y": 50})
    assert page.input_value("#slider") == "0"
    page.click("#play")
    page.locator("#moment", has_text="0.90 s").wait_for()


def test_names_stay_text_and_unknown_frames_say_so(opened, tmp_path):
    markup = "</script><img src=x onerror=alert(1)>$data<!--"
    records = [
        ("/odom", ODOMETRY_TYPE, ns(0), encode(ODOMETRY_TYPE, odometry_fields(ns(0), HOST))),
        ("/" + markup, TRACKED, ns(0.01), objects_message(TRACKED, ns(0), [LEAD], markup)),
    ]
    page = opened(write_bag(tmp_path / "bag", records).rename(tmp_path / "<b>bag&amp;"))
    assert page.inner_text("#name") == "<b>bag&amp;"
    assert all(markup in page.inner_text(place) for place in ("#facts", "#caveats", "#moment"))
    assert "probability unknown" in page.inner_text("#moment")
    assert page.locator("img, b").count() == 0


def test_an_hour_stays_small_and_keeps_its_one_bad_moment(opened, tmp_path):
    crowd = [change(LEAD, id=k + 5, position=complex(8 * k - 90, 30 + k % 3 * 4)) for k in range(100)]
    rig, summary, collector = Rig(), Summary(), Collector()
    frames = [(rig.frame(bodies), rig.last)[1] for bodies in (crowd, [AHEAD, *crowd])]
    for k in range(36_000):
        played = Played(ns(k / 10), k / 10, frames[k == 12_345])
        collector.add(played, summary.add(played))
    (tmp_path / "report.html").write_text(render("hour", [], [], summary, collector))
    assert (tmp_path / "report.html").stat().st_size < 2**21
    assert [span.begin <= 1234.5 <= span.end for span in collector.spans if span.probability > 0.5] == [True]
    assert opened().inner_text("#moment") == "1234.50 s: probability 1.000"
