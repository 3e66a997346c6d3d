"""The HTML report, in headless Chromium."""

import json
import os
import re
import shutil

import pytest
from bagging import drive, write_bag
from journeys import journey
from messages import DETECTED, TRACKED, encode, objects_message
from playwright.sync_api import expect, sync_playwright
from rigs import AHEAD, HOST, LEAD, Rig, change, ns, run

from collprob_ros import __version__
from collprob_ros.formats.compose import odometry_fields
from collprob_ros.formats.registry import ODOMETRY_TYPE
from collprob_ros.monitor.settings.values import Settings
from collprob_ros.offline.playback import Played
from collprob_ros.offline.report import page as rendering
from collprob_ros.offline.report.collector import Collector
from collprob_ros.offline.summary.summary import Summary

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
def opened(browser):
    """Opens a page with the network off. It must raise no error, and ask for nothing but itself."""
    page, noise, requests = browser.new_context(offline=True).new_page(), [], []
    for event in ("pageerror", "console", "dialog"):
        page.on(event, noise.append)
    page.on("request", lambda request: requests.append(request.url))

    def load(path, fragment=""):
        page.goto(path.as_uri() + fragment)
        page.wait_for_selector("body[data-ready]")
        return page

    yield load
    assert noise == []
    assert len({url.split("#")[0] for url in requests}) == 1
    page.context.close()


def reported(bag, *arguments):
    run("replay", bag, "--report", bag.with_name("report.html"), *arguments)
    return bag.with_name("report.html")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Of 36 s with three alarms."""
    bag = write_bag(tmp_path_factory.mktemp("page") / "bag", journey([14, 45, 8, 11], parked=3))
    return reported(bag, "--set", "alarm.threshold=0.6", "--alarms", bag.with_name("alarms"))


@pytest.fixture(scope="module")
def alarms(report):
    return [json.loads(line) for line in report.with_name("alarms").read_text().splitlines()]


def shown_time(page):
    return float(re.search(r"([\d.]+) s", page.inner_text("#moment"))[1])


def test_opens_on_the_onset_of_the_worst_alarm_and_explains_it(opened, report, alarms):
    page = opened(report)
    assert page.inner_text("#headline").startswith("3 alarms in 35.9 s")
    assert page.locator("#alarms tbody tr").count() == 3
    assert shown_time(page) == alarms[0]["start"]
    assert page.inner_text("#why-text") == alarms[0]["explanation"]
    assert page.input_value("#object") == alarms[0]["id"]
    assert f"Gap {alarms[0]['gap']:.1f} m" in page.inner_text("#about")
    assert page.locator("#chances .threshold").count() == 1
    assert page.locator("#intensity .part").count() == 5
    assert page.inner_text("#settings") == "Settings that differ from the defaults: alarm.threshold=0.6."
    assert page.inner_text("#version") == __version__
    assert not re.search("[0-9a-f]{32}", page.inner_text("body"))


def test_picture_is_to_scale(opened, report, alarms):
    page = opened(report)
    host, car = (
        page.locator(f"#above {part}").evaluate(
            "node => { const b = node.getBBox(); return [b.x, b.width]; }"
        )
        for part in (".host", ".selected polygon")
    )
    assert 4.5 * (car[0] - sum(host)) / host[1] == pytest.approx(alarms[0]["gap"], abs=0.1)


def test_every_alarm_has_every_frame_around_it(opened, report, alarms):
    page = opened(report)
    for row, alarm in zip(page.locator("#alarms tbody tr").all(), alarms, strict=True):
        row.click()
        assert (shown_time(page), page.locator("#moment .stage").count()) == (alarm["start"], 1)
        assert len(page.locator("#gaps .gap").get_attribute("points").split()) > 10 * (alarm["duration"] + 2)
        page.keyboard.press("ArrowLeft")
        assert shown_time(page) == pytest.approx(alarm["start"] - 0.1)
        assert page.locator("#moment .stage").count() == 0
        page.keyboard.press("ArrowRight")
        assert shown_time(page) == alarm["start"]
    page.keyboard.press("ArrowUp")
    assert shown_time(page) == alarms[1]["start"]


def test_link_leads_back_to_the_moment_and_object(opened, report, alarms):
    page = opened(report, "#alarm=2")
    assert shown_time(page) == alarms[1]["start"]
    page.click("#forward")
    page.select_option("#object", index=1)
    moment = page.inner_text("#moment"), page.input_value("#object")
    assert page.url.endswith(page.get_attribute("#link", "href"))
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert (page.inner_text("#moment"), page.input_value("#object")) == moment
    start = f"{alarms[2]['start']:.2f}"
    expect(opened(report, f"#t={start}").locator("#moment")).to_contain_text(f"{start} s")


def test_play_keeps_to_the_clock(opened, report, alarms):
    page = opened(report)
    page.clock.install(time=0)
    page.clock.pause_at(1000)
    page.click("#play")
    page.clock.run_for(1050)
    assert shown_time(page) == pytest.approx(alarms[0]["start"] + 1.0)
    page.click("#play")
    page.clock.run_for(1000)
    assert shown_time(page) == pytest.approx(alarms[0]["start"] + 1.0)


def test_timeline_zooms(opened, report):
    page = opened(report)
    box = page.locator("#drive").bounding_box()

    def seconds_across():
        times = []
        for share in (0.25, 0.75):
            page.locator("#drive").click(position={"x": share * box["width"], "y": 60})
            times.append(shown_time(page))
        return 2 * (times[1] - times[0])

    assert seconds_across() == pytest.approx(37, abs=2)
    page.click("#closer")
    assert seconds_across() == pytest.approx(12.3, abs=1)
    page.click("#all")
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 60)
    page.mouse.up()
    assert seconds_across() == pytest.approx(7.7, abs=1)


def test_holds_on_a_phone_in_the_dark(opened, report):
    page = opened(report)
    page.set_viewport_size({"width": 390, "height": 800})
    page.emulate_media(color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("#alarms").bounding_box()["width"] < 390
    style = "node => ['color', 'backgroundColor', 'fill'].map((name) => getComputedStyle(node)[name])"
    ink, paper, _ = page.locator("body").evaluate(style)
    assert max(map(int, re.findall(r"\d+", paper))) < 50 < 200 < min(map(int, re.findall(r"\d+", ink)))
    assert page.locator("#above .host").evaluate(style)[2] == ink


def test_without_an_alarm_it_opens_on_the_riskiest_encounter(opened, tmp_path):
    page = opened(reported(write_bag(tmp_path / "bag", drive(2, bodies=[change(LEAD, position=45 + 1.9j)]))))
    assert page.inner_text("#headline").startswith("0 alarms")
    assert page.locator("#encounters tr.chosen").count() == 1
    assert not page.is_visible("#why")


def test_without_ids_it_follows_the_most_urgent_object_through_a_shuffled_list(opened, tmp_path):
    bodies = [AHEAD, change(LEAD, position=20 + 30j)]
    orders = [list(drive(8, DETECTED, order)) for order in (bodies, bodies[::-1])]
    page = opened(reported(write_bag(tmp_path / "bag", [orders[k // 2 % 2][k] for k in range(16)])))
    heights = [float(point.split(",")[1]) for point in page.get_attribute("#gaps .gap", "points").split()]
    assert page.locator("#alarms tbody tr").count() == 1
    assert (len(heights), heights) == (8, sorted(heights))


def test_names_stay_text_and_unknown_frames_say_so(opened, tmp_path):
    markup = "</script><img src=x onerror=alert(1)>$data<!--"
    records = [
        ("/odom", ODOMETRY_TYPE, ns(0), encode(ODOMETRY_TYPE, odometry_fields(ns(0), HOST))),
        ("/" + markup, TRACKED, ns(0.01), objects_message(TRACKED, ns(0), [LEAD], markup)),
    ]
    page = opened(reported(write_bag(tmp_path / "bag", records).rename(tmp_path / "<b>bag&amp;")))
    assert page.inner_text("#name") == "<b>bag&amp;"
    assert "export '<b>bag&amp;' --at" in page.inner_text("#export")
    assert all(markup in page.inner_text(place) for place in ("#facts", "#caveats", "#moment"))
    assert "the risk is unknown" in page.inner_text("#headline")
    assert "risk unknown" in page.inner_text("#moment")
    assert page.locator("img, b").count() == 0


def crowded_frames():
    """A quiet one, and one with an alarm."""
    crowd = [change(LEAD, id=k + 5, position=complex(8 * k - 90, 30 + k % 3 * 4)) for k in range(100)]
    rigs = Rig(), Rig()
    rigs[0].frame(crowd)
    risks = rigs[1].frame([AHEAD, *crowd])
    risks.alarm = risks.objects["alarm"][0] = True
    return [rig.last for rig in rigs]


def rendered(path, frames):
    summary = Summary(Settings())
    collector = Collector(summary)
    for played in frames:
        collector.add(played, summary.add(played))
    summary.end_run()
    path.write_text(rendering.render(rendering.Origin(path.stem), collector), "utf-8")
    return path


def test_an_hour_stays_small_and_keeps_its_one_bad_moment(opened, tmp_path):
    frames = crowded_frames()
    hour = (Played(ns(k / 10), k / 10, frames[k == 12_345]) for k in range(36_000))
    page = opened(rendered(tmp_path / "hour.html", hour))
    assert (tmp_path / "hour.html").stat().st_size < 2**20
    assert shown_time(page) == 1234.5
    assert page.locator("#drive .followed").get_attribute("d").count("M") == 1
    assert page.locator("#drive .warning").get_attribute("d").count("M") == 1


def test_each_run_of_a_table_keeps_its_own_time_and_its_alarm_when_room_is_short(
    opened, tmp_path, monkeypatch
):
    monkeypatch.setattr(rendering, "_WHOLE_CLIPS", 0)
    frames = crowded_frames()
    table = [
        Played(ns(3 * place + k / 10), 50 + k / 10, frames[k == 4 + place], "<i>", host)
        for place, host in enumerate("abc")
        for k in range(10)
    ]
    page = opened(rendered(tmp_path / "table.html", table), "#t=50.5&scene=%3Ci%3E&host=b")
    assert page.inner_text("#moment").startswith("scene <i>, host b, 50.50 s")
    assert page.locator("#moment .stage").count() == 1
    assert page.locator("#alarms .chosen td").all_inner_texts()[:3] == ["<i>", "b", "50.50 s"]
    assert "--at 50.5 --scene '<i>' --host b" in page.inner_text("#export")
