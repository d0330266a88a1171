"""The report and its waveform viewer, in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect

from ledgen.check import check
from tests.host.judge.waves import CNTL, MS, PWM, US, bus, chain, one_wire
from tests.verify.browser.chromium import NARROW, WIDE, assert_accessible
from tests.verify.browser.viewer import Viewer

pytestmark = pytest.mark.verify

GLITCH, SECOND_GLITCH = 3001 * MS + 412 * US, 7001 * MS + 412 * US + 5


@pytest.fixture
def show(tabs, tmp_path):
    def show(result, **options):
        result.write_html(tmp_path / "report.html")
        return Viewer(tabs.open((tmp_path / "report.html").as_uri(), **options))

    return show


@pytest.fixture
def glitches(tmp_path):
    """Ten seconds of CNTL, with a frame and then two lows of a few nanoseconds."""
    wave = one_wire().frame(3, rest=3000 * MS + 402 * US)
    assert wave.now == GLITCH
    return wave.frame(1, low=5, rest=4000 * MS).frame(1, low=9, rest=3000 * MS).check(tmp_path)


def test_the_wheel_zooms_from_seconds_to_nanoseconds_about_the_pointer(show, glitches):
    viewer = show(glitches)
    viewer.point_at(5000 * MS, "CNTL")
    viewer.page.mouse.wheel(0, -500)
    expect(viewer.plot).not_to_have_attribute("data-start", "0")
    assert viewer.x(5000 * MS) == pytest.approx(viewer.canvas.bounding_box()["width"] / 2, abs=6)
    for _ in range(12):
        viewer.page.mouse.wheel(0, -500)
    expect(viewer.root).to_contain_text("2 ns of 10.001 s")
    assert viewer.page.evaluate("scrollY") == 0


def test_dragging_pans_and_stops_at_the_end(show, glitches):
    viewer = show(glitches)
    viewer.page.get_by_role("button", name="Zoom in").click()
    before = viewer.x(4000 * MS)
    viewer.point_at(4000 * MS, "CNTL")
    viewer.page.mouse.down()
    viewer.point_at(4000 * MS, "CNTL", off_by=-100)
    assert viewer.x(4000 * MS) == pytest.approx(before - 100, abs=1)
    viewer.page.mouse.move(0, 300)
    assert viewer.window[1] == pytest.approx(10_001.412014 * MS)


def test_a_glitch_shows_when_zoomed_out(show, glitches):
    viewer = show(glitches)
    viewer.set_cursor("A", "9 s")
    expected = [int(viewer.x(time)) for time in (MS, GLITCH, SECOND_GLITCH, 9000 * MS)]
    assert viewer.inked_columns("CNTL") == expected


@pytest.mark.parametrize(("role", "name"), [("button", "CNTL low"), ("link", "cntl_low")])
def test_a_rule_jumps_to_its_worst_interval(show, glitches, role, name):
    viewer = show(glitches)
    viewer.page.get_by_role(role, name=name).click()
    start, end = viewer.window
    assert GLITCH - 10 * US < start < GLITCH < end < GLITCH + 10 * US
    expect(viewer.cursor("A")).to_have_value("3.001412 s")
    expect(viewer.page.get_by_label("B minus A")).to_have_text("5 ns")
    expect(viewer.canvas).to_be_in_viewport(ratio=1)


def test_cursors_snap_to_edges_and_measure_between_them(show, tmp_path):
    viewer = show(one_wire().frame(1, low=50 * US).check(tmp_path))
    viewer.click(MS, "CNTL", off_by=3)
    viewer.click(MS + 50 * US, "CNTL", off_by=-3, modifiers=["Shift"])
    expect(viewer.cursor("A")).to_have_value("1 ms")
    expect(viewer.root).to_contain_text("50 µs20 kHz")
    viewer.page.mouse.down()
    viewer.point_at(600 * US, "CNTL", off_by=2)
    expect(viewer.cursor("B")).to_have_value("600 µs")


def test_the_keyboard_does_it_all(show, glitches):
    viewer = show(glitches)
    viewer.plot.press("n")
    viewer.plot.press("n")
    expect(viewer.page.get_by_label("B minus A")).to_have_text("9 ns")
    viewer.plot.press("Shift+ArrowLeft")
    expect(viewer.cursor("A")).to_have_value("3.001412005 s")
    start, end = viewer.window
    for key in ("+", "ArrowRight"):
        viewer.plot.press(key)
    length = end - start
    assert viewer.window == pytest.approx((start + length * 5 / 16, end - length * 3 / 16), abs=1)
    viewer.plot.press("0")
    assert viewer.window[0] == 0


def test_a_time_that_cannot_be_read_moves_no_cursor(show, glitches):
    viewer = show(glitches)
    viewer.set_cursor("B", "soon")
    assert "1.5 ms" in viewer.cursor("B").evaluate("field => field.validationMessage")
    expect(viewer.page.get_by_label("B minus A")).to_have_text("–")


def test_the_leds_follow_the_cursor_and_unknown_is_not_off(show, tmp_path):
    wave = bus().write(0x3A).write(0x5F).wait(MS).write(0x60).wait(MS)
    viewer = show(wave.check(tmp_path))
    viewer.set_cursor("A", "2ms")
    lamps = viewer.root.locator(".viewer-lamp")
    expect(viewer.root.locator(".viewer-leds div")).to_have_text(
        ["6 mAred", "offgreen", "unknownblue"]
    )
    assert len({lamp.screenshot() for lamp in lamps.all()}) == 3
    viewer.set_cursor("A", "500 us")
    expect(lamps.nth(1)).to_have_attribute("title", "green: unknown")


def test_decoded_values_are_written_on_the_plot(show, tmp_path):
    viewer = show(bus().write(0x3A).wait(100 * US).check(tmp_path))
    assert {"0x38 write", "0x3A", "step 26: 6 mA"} <= viewer.written()


def test_a_voltage_has_its_thresholds_and_a_spike_shows(show, tmp_path):
    times = np.arange(100_000)
    volts = 2.0 * (times // 20_000 % 2)
    volts[30_001] = 3.3
    rows = np.column_stack([times / 1e7, volts])
    np.savetxt(tmp_path / "scope.csv", rows, "%.7f", ",", header=f"Time [s],{PWM}", comments="")
    viewer = show(check(tmp_path / "scope.csv"))
    viewer.set_cursor("A", "7 ms")
    expect(viewer.label("PWM")).to_contain_text("2.00 V")
    assert {int(viewer.x(3000_100))} <= set(viewer.inked_columns("PWM", 0.15))
    assert {"VIL", "VIH"} <= {text.partition(":")[0] for text in viewer.written()}


def test_the_page_says_when_detail_was_left_out(show, tmp_path, monkeypatch):
    monkeypatch.setattr("ledgen._report.viewer.embed.MOST_BYTES", 5_000)
    wave = chain()
    for word in range(500):
        wave.shift([word]).latch(width=10 if word == 333 else 20)
    viewer = show(wave.check(tmp_path))
    expect(viewer.root).to_contain_text("detail was left out")
    expect(viewer.label("CLK")).to_have_text("CLK0")  # at the failure
    viewer.set_cursor("A", "453.3 us")  # within word 200
    expect(viewer.label("CLK")).to_have_text("CLK?")


def test_names_stay_text(show, tmp_path):
    name = "</script><img/src=x/onerror=alert(1)>"
    (tmp_path / "a.vcd").write_text(one_wire().frame(3).vcd().replace(CNTL, name))
    viewer = show(check(tmp_path / "a.vcd", channels={"cntl": name}))
    expect(viewer.label("CNTL")).to_have_attribute("title", f"top.{name}")
    expect(viewer.page.locator("img")).to_have_count(0)


def test_it_reads_without_script(tabs, glitches, tmp_path):
    glitches.write_html(tmp_path / "report.html")
    page = tabs.open((tmp_path / "report.html").as_uri(), java_script_enabled=False)
    page.get_by_role("link", name="cntl_low").click()
    expect(page.locator("figure:target")).to_contain_text("5 ns at 3.001412 s, limit ≥ 1 µs")
    expect(page.locator(".viewer")).to_have_count(0)


def test_it_is_accessible_wide_and_narrow(show, tmp_path):
    wave, leds = bus().write(0x3A, low=1000, high=1500, setup=500), chain().shift([0xA59C]).latch()
    wave.pins += leds.pins
    wave.changes += leds.changes
    viewer = show(wave.check(tmp_path))
    viewer.page.get_by_role("button", name="Next failure").click()
    viewer.page.get_by_text("Keys").click()
    for size in (WIDE, NARROW):
        viewer.page.set_viewport_size(size)
        assert_accessible(viewer.page)
