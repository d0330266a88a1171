"""The panel's Waveforms view, in Chromium."""

import pytest
from playwright.sync_api import expect

import ledgen
from ledgen.check import check
from tests.host.judge.waves import CNTL, SCL, SDA, US, bus, one_wire, values
from tests.verify.browser.chromium import NARROW, assert_accessible
from tests.verify.browser.viewer import Viewer

pytestmark = pytest.mark.verify

DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def url(bench, monkeypatch):
    monkeypatch.setattr("ledgen._panel.uploads.MOST_MEGABYTES", 1)
    with ledgen.panel.serve(bench.connect()) as url:
        yield url


@pytest.fixture
def page(url, tabs):
    page = tabs.open(f"{url}#waveforms")
    expect(page.get_by_text("up to 1 MB")).to_be_visible()
    return page


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def saved(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path()


def message(page):
    return page.locator("#waveforms p[role=status]")


def test_one_click_records_the_pins_for_every_tab(bench, url, page, tabs):
    other = tabs.open(f"{url}#waveforms")
    bench.board.cat4026.set_pwm(0.25)
    press(page, "Record")
    for tab in (page, other):
        assert "PWM 25 % at 300 Hz" in Viewer(tab).written()
    expect(page.get_by_role("log")).to_contain_text("with board.capture() as recording:")


def test_controls_work_during_a_recording_and_it_can_be_saved(page):
    page.get_by_label("Length of the recording").select_option("until stopped")
    press(page, "Record")
    expect(page.get_by_role("button", name="Stop", exact=True)).to_be_visible()
    page.get_by_role("tab", name="Chips").click()
    page.get_by_label("NCP5612 current", exact=True).fill("6")
    page.keyboard.press("Enter")
    expect(page.get_by_role("log")).to_contain_text("set_current(6")
    press(page, "All off")
    expect(page.get_by_role("log")).to_contain_text("board.off()")
    page.get_by_role("tab", name="Waveforms").click()
    press(page, "Stop")
    Viewer(page)
    assert values(check(saved(page, "Save VCD")), "frame", "pulses") == [10]
    assert "10 pulses: 6 mA" in saved(page, "Save report").read_text(encoding="utf-8")


def test_quiet_pins_are_shown_but_do_not_pass_and_stay_through_another_view(page):
    press(page, "Record")
    viewer = Viewer(page)
    expect(viewer.label("BLANK")).to_have_text("BLANK1")
    expect(page.locator(".capture-verdict")).to_contain_text("not judged")

    box, cursor = viewer.canvas.bounding_box(), viewer.inked_columns("CLK")
    for view in ("Chips", "Waveforms"):
        page.get_by_role("tab", name=view).click()
        viewer.settle()
    assert viewer.canvas.bounding_box() == box
    assert viewer.inked_columns("CLK") == cursor != []


def test_closing_the_page_frees_the_recorder(bench, url, page, tabs):
    page.get_by_label("Length of the recording").select_option("until stopped")
    press(page, "Record")
    expect(page.get_by_role("button", name="Stop", exact=True)).to_be_visible()
    page.close()
    Viewer(tabs.open(f"{url}#waveforms"))
    with bench.board.capture():
        pass


def test_a_dropped_file_asks_for_its_channels_and_names_stay_text(page):
    clock, name = "<img/src=x>", "<b>bus&é.vcd"
    wave = bus().write(0x3A, low=1000, high=1500, setup=500)
    wave.changes = [(time, pin, level ^ (pin == SDA)) for time, pin, level in wave.changes]
    page.get_by_role("tab", name="Chips").click()
    page.evaluate(DROP, [name, wave.vcd().replace(SCL, clock).replace(SDA, "D1")])
    expect(message(page)).to_contain_text(f"In {name}, no channel is named after a pin")
    page.get_by_label("NCP5623 SCL channel").select_option(f"top.{clock}")
    page.get_by_label("NCP5623 SDA channel").select_option("top.D1")
    page.get_by_label("NCP5623 SDA inverted").check()
    press(page, "Show")

    viewer = Viewer(page)
    assert "step 26: 6 mA" in viewer.written()
    page.get_by_role("button", name="SCL low").click()
    expect(page.get_by_label("B minus A")).to_have_text("1 µs")
    expect(page.locator(".capture-summary")).to_contain_text(name)
    expect(page.locator("#waveforms img")).to_have_count(0)
    page.get_by_text("Channels").click()
    expect(page.get_by_label("NCP5623 SDA inverted")).to_be_checked()
    page.set_viewport_size(NARROW)
    assert_accessible(page)


def test_a_file_for_each_channel_is_matched_by_its_name(page, tmp_path):
    rows = bus().write(0x3A).wait(100 * US).rows()
    for column, pin in enumerate(("scl", "sda")):
        lines = (f"{time / 1e9:.9f},{levels[column]}\n" for time, levels in rows)
        (tmp_path / f"{pin}.csv").write_text("Time [s],Channel 0\n" + "".join(lines))
    page.locator("input[type=file]").set_input_files([tmp_path / "scl.csv", tmp_path / "sda.csv"])
    viewer = Viewer(page)
    assert "0x3A" in viewer.written()
    expect(viewer.label("SDA")).to_have_attribute("title", "sda.csv:Channel 0")


def test_a_missing_sample_rate_can_be_given(page):
    page.evaluate(DROP, ["a.csv", "pwm\n" + ("1\n" * 5 + "0\n" * 15) * 6])
    expect(message(page)).to_contain_text("a.csv: ")
    page.get_by_label("Sample rate").fill("10 kHz")
    page.keyboard.press("Enter")
    assert "25 %" in Viewer(page).written()


def test_a_file_that_is_refused_leaves_no_older_waveforms_under_its_name(page):
    page.evaluate(DROP, ["good.vcd", one_wire().frame(3).vcd()])
    Viewer(page)
    page.evaluate(DROP, ["large.vcd", CNTL * 100_000])
    expect(message(page)).to_contain_text("large.vcd is over the limit of 1 MB")
    expect(page.locator(".capture-summary")).to_contain_text("good.vcd")
    page.evaluate(DROP, ["empty.vcd", ""])
    expect(message(page)).to_have_text("empty.vcd: the file is empty; record or export it again")
    expect(page.locator(".viewer")).to_have_count(0)
