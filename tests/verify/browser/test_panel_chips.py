"""The panel's Chips view, in Chromium, judged at the virtual board's pins."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import ledgen
from tests.trace import gaps
from tests.verify.browser.chromium import NARROW, assert_accessible
from tests.verify.browser.panel import (
    button,
    card,
    centre_of,
    enter,
    expect_headline,
    expect_logged,
    field,
    unfold,
)

pytestmark = pytest.mark.verify

PIXEL = """(canvas, {x, y}) => [...canvas.getContext("2d").getImageData(x, y, 1, 1).data]"""


@pytest.fixture
def url(bench):
    with ledgen.panel.serve(bench.connect("[cat4016]\nchips = 2")) as url:
        yield url


@pytest.fixture
def page(url, tabs):
    page = tabs.open(url, permissions=["clipboard-read", "clipboard-write"])
    expect_headline(page, "NCP5612", "off")
    return page


def test_enter_sets_the_current_and_the_field_shows_what_was_set(page, bench):
    current = page.get_by_label("NCP5612 current")  # no other label contains it
    expect(current).to_have_attribute("type", "number")
    current.fill("20")
    current.blur()
    expect(current).to_have_value("0")
    current.fill("6.5")
    current.press("Enter")
    expect(current).to_have_value("6")
    expect(page.get_by_role("img", name="LED1: lit, 6 mA")).to_be_visible()
    assert bench.check().leds()["ncp5612"] == (6, 6)
    assert len(bench.trace().rises("ncp5612_cntl")) == 1 + 10


def test_a_refusal_stands_beside_its_control_in_the_drivers_words(page, bench):
    enter(page, "NCP5612 current", "99")
    words = "current must be a number from 0 to 31 mA, not 99"
    expect(field(page, "NCP5612 current")).to_have_accessible_description(words)
    expect(field(page, "NCP5612 current")).to_have_value("0")
    assert not bench.board.transport.levels["ncp5612_cntl"]

    enter(page, "NCP5623 colour", "<img src=x>")
    expect(card(page, "NCP5623").get_by_text("not '<img src=x>'")).to_be_visible()
    enter(page, "NCP5612 ICON", "250")
    expect_headline(page, "NCP5612", "250 µA")
    expect(page.get_by_text(words)).to_be_hidden()


def test_unknown_looks_different_from_off(page):
    red = card(page, "NCP5623").get_by_role("img", name="Red")
    expect(red).to_have_accessible_name("Red: unknown")
    expect(field(page, "NCP5623 current")).to_have_attribute("placeholder", "unknown")
    unknown = red.locator("i").screenshot()
    button(page, "Off NCP5623").click()
    expect(red).to_have_accessible_name("Red: dark")
    assert red.locator("i").screenshot() != unknown


def test_a_colour_and_a_fade(page, bench):
    field(page, "Picker for the colour of the NCP5623").fill("#ff0000")
    expect(field(page, "NCP5623 colour")).to_have_value("#ff0000")
    enter(page, "NCP5623 current", "1")
    field(page, "NCP5623 Fade to step").fill("3")
    enter(page, "NCP5623 Fade each in", "8")
    expect_headline(page, "NCP5623", "→ 1.07 mA")
    expect(field(page, "NCP5623 current")).to_have_value("")  # it is not there yet
    bench.board.sleep(0.04)
    expect_headline(page, "NCP5623", "1.07 mA")
    expect(field(page, "NCP5623 current")).to_have_value("1.0714")
    assert bench.check().leds()["ncp5623"] == pytest.approx((30 / 28, 0, 0))


def test_clicking_painting_and_the_keyboard_light_the_chain(page, bench):
    canvas = page.locator("#chips canvas")
    canvas.click(position=centre_of(page, 9))
    expect_headline(page, "CAT4016", "1 lit")
    canvas.hover(position=centre_of(page, 16))
    page.mouse.down()
    canvas.hover(position=centre_of(page, 19))  # in one jump
    page.mouse.up()
    expect_headline(page, "CAT4016", "5 lit")
    for key in ("ArrowUp", "ArrowRight", "Space"):
        canvas.press(key)
    expect_headline(page, "CAT4016", "6 lit")
    expect(page.get_by_text("Channel 1: 100 %")).to_be_visible()
    lit, dark = (canvas.evaluate(PIXEL, centre_of(page, channel)) for channel in (9, 12))
    assert lit[0] > 200 > 50 > dark[0]
    assert bench.trace().latches(2)[-1][1] == [0x0202, 0x000F]


def test_the_brush_paints_in_greyscale_even_over_a_lit_led(page, bench):
    page.locator("#chips canvas").click(position=centre_of(page, 2))
    expect_headline(page, "CAT4016", "1 lit")
    page.get_by_label("Brush for the CAT4016").fill("50")
    page.locator("#chips canvas").click(position=centre_of(page, 2))
    expect_logged(page, "board.cat4016.show([0, 0, 0.5] + [0] * 29)")
    bench.board.sleep(0.005)
    wanted = [0, 0, 20 * 0.5**2.2] + [0] * 29  # less the dark time between planes
    assert bench.check().leds()["cat4016"] == pytest.approx(wanted, rel=0.05)


def test_the_backlights_duty_ramp_lock_and_faults(page, bench):
    unfold(page, "CAT4026")
    enter(page, "CAT4026 frequency", "5000")
    enter(page, "CAT4026 duty", "50")
    field(page, "CAT4026 Ramp to").fill("25")
    enter(page, "CAT4026 Ramp in", "0.002")
    expect_headline(page, "CAT4026", "25 %")
    field(page, "CAT4026 Lock periods").fill("100")
    enter(page, "CAT4026 Lock trigger rate", "50")
    expect(page.get_by_role("img", name="Lock: waiting")).to_be_visible()

    for lamp in ("active", "seen"):
        button(page, "Raise FLT-SCA").click()
        expect(page.get_by_role("img", name=f"SCA: {lamp}")).to_be_visible()
    button(page, "Clear faults CAT4026").click()
    expect(page.get_by_role("img", name="SCA: clear")).to_be_visible()
    trace = bench.trace()
    assert trace.pulses("cat4026_pwm")[-1][1] == 50_000
    assert gaps(trace.rises("cat4026_pwm"))[-1] == 200_000
    assert len(trace.pulses("cat4026_flt_sca_n", 0)) == 1


def test_a_drag_builds_no_backlog_and_ends_on_its_last_value(page, bench):
    field(page, "Slider for the pulses of the NCP5612").evaluate(
        """slider => {
            for (let step = 0; step < 500; step++) {
                slider.value = step % 20;
                slider.dispatchEvent(new Event("input"));
            }
            slider.dispatchEvent(new Event("change"));
        }"""
    )
    expect(field(page, "NCP5612 pulses")).to_have_value("20")
    assert page.get_by_role("log").inner_text().count("set_pulses") == 1
    assert len(bench.trace().rises("ncp5612_cntl")) == 1 + 1 + 20  # waking, the first, the last


def test_a_slider_steps_by_keyboard(page):
    for milliamps in "123":
        field(page, "Slider for the current of the NCP5612").press("ArrowRight")
        expect(field(page, "NCP5612 current")).to_have_value(milliamps)


def test_the_copied_log_runs(page, bench):
    enter(page, "CAT4026 duty", "25")
    button(page, "Fill CAT4016").click()
    expect_logged(page, "board.cat4016.write([0xffff, 0xffff])")
    button(page, "Copy as a script").click()
    expect(page.get_by_text("Copied")).to_be_visible()
    script, names = page.evaluate("navigator.clipboard.readText()"), {}
    exec(f"{script}    states = board.cat4016.state(), board.cat4026.state()", names)
    assert names["states"] == (bench.board.cat4016.state(), bench.board.cat4026.state())


def test_two_tabs_agree_with_each_other_and_with_the_script(page, url, tabs, bench):
    enter(page, "NCP5612 current", "6")
    other = tabs.open(url)
    expect(field(other, "NCP5612 current")).to_have_value("6")
    enter(other, "CAT4026 duty", "30")
    bench.board.cat4016.write([0b111, 0])
    for each in (page, other):
        expect(field(each, "CAT4026 duty")).to_have_value("30")
        expect_headline(each, "CAT4016", "3 lit")
        expect_logged(each, re.compile(r"set_current\(6\).*set_pwm\(0.3\)", re.DOTALL))


def test_an_open_tab_follows_a_restart_on_the_same_port(tabs, bench, monkeypatch, tmp_path):
    board = bench.connect()
    monkeypatch.setenv("LEDGEN_CACHE", str(tmp_path))
    tabs.allow("WebSocket connection")
    with ledgen.panel.serve(board) as url:
        page, port = tabs.open(url), urlsplit(url).port
        expect_headline(page, "NCP5612", "off")
    expect(page.get_by_role("alert")).to_contain_text(f"--listen {port}")
    with ledgen.panel.serve(board, listen=port) as url:
        expect(page).to_have_url(url)
        enter(page, "NCP5612 current", "6")
        expect_headline(page, "NCP5612", "6 mA")
        page.close()
    assert bench.check().leds()["ncp5612"] == (6, 6)


def test_all_off_is_always_in_view_and_ends_a_timeline(url, tabs, bench):
    page = tabs.open(url, viewport=NARROW)
    bench.board.ncp5612.set_current(6)
    with bench.board.timeline(loop=0.001) as timeline:
        timeline.at(0).cat4016.write([1, 2])
    expect(page.get_by_text("Timeline on cat4016")).to_be_visible()
    for view in ("Bench", "Waveforms", "Chips"):
        page.get_by_role("tab", name=view).click()
        page.get_by_role("log").scroll_into_view_if_needed()
        expect(page.get_by_role("button", name="All off")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="All off").click()
    expect_logged(page, "board.off()")
    bench.board.sleep(0.002)
    assert not any(any(leds) for leds in bench.check().leds().values())


def test_it_is_accessible_wide_and_narrow(page, bench):
    for title in ("NCP5612", "CAT4016", "NCP5623", "CAT4026"):
        unfold(page, title)
    enter(page, "NCP5612 current", "6")
    enter(page, "CAT4026 duty", "200")
    button(page, "Raise FLT-OCA").click()
    button(page, "Reset the FPGA").click()
    expect(page.get_by_role("alert")).to_contain_text("reset")
    assert_accessible(page)
    page.set_viewport_size(NARROW)
    assert_accessible(page)

    page.get_by_role("tab", name="Chips").press("ArrowLeft")
    expect(page.get_by_role("tab", name="Bench")).to_be_focused()
    expect(card(page, "Pinout")).to_be_visible()
