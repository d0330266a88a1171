"""The panel's Bench view, in Chromium, judged at the virtual board's pins."""

import re
import time

import pytest
from playwright.sync_api import expect

import ledgen
from tests.verify.browser.chromium import NARROW, assert_accessible
from tests.verify.browser.panel import button, card, expect_logged

pytestmark = pytest.mark.verify

HOT_CHAIN = "[cat4016]\nsupply = 3.3\nled_supply = 12\nled_vf = 2\ntheta_ja = 60"


@pytest.fixture
def url(bench, request):
    with ledgen.panel.serve(bench.connect(getattr(request, "param", ""))) as url:
        yield f"{url}#bench"


@pytest.fixture
def page(url, tabs):
    return tabs.open(url)


def start_sweep(page, rule, limit=""):
    page.get_by_label("Rule", exact=False).select_option(rule)
    page.get_by_label("Trials at each value").fill("1")
    page.get_by_label("Virtual chip's limit").fill(limit)
    button(page, "Start the sweep").click()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("url", [HOT_CHAIN], indirect=True)
def test_the_pinout_the_circuit_and_the_doctor(page, bench):
    pmod = card(page, "Pinout").get_by_role("figure", name="PMOD1B")
    expect(pmod.get_by_role("listitem").filter(has_text="CNTL")).to_contain_text("7")
    junction = card(page, "Circuit").get_by_role("row", name="junction")
    expect(junction).to_contain_text(re.compile("°C.*≤ 150 °C.*fail"))

    bench.rewire(ncp5623_address=None)
    button(page, "Doctor").click()
    expect(card(page, "Checks").get_by_role("status")).to_contain_text("FAIL")
    failures = card(page, "Checks").get_by_role("listitem").filter(has_text="FAILED")
    expect(failures.filter(has_text="NCP5623")).to_have_count(1)
    assert_accessible(page)
    page.set_viewport_size(NARROW)
    assert_accessible(page)
    assert not {"cat4026_pwm", "ncp5612_cntl"} & set(bench.trace().moved())


def test_the_self_test_lights_the_fitted_chips_and_ends_dark(page, bench, tabs, tmp_path):
    for title in ("NCP5623", "CAT4026"):
        card(page, "Checks").get_by_label(title).uncheck()
    button(page, "Self-test").click()
    expect(card(page, "Checks").get_by_role("status")).to_contain_text("PASS")
    expect_logged(page, 'board.selftest(chips=["ncp5612", "cat4016"])')
    with page.expect_download() as download:
        page.get_by_role("link", name="Save the report").click()
    download.value.save_as(tmp_path / "selftest.html")
    report = tabs.open((tmp_path / "selftest.html").as_uri())
    expect(report.locator(".viewer-chip")).to_have_text(["NCP5612", "CAT4016"])
    report.get_by_role("link", name="clk_high").click()
    expect(report.get_by_role("application").last).to_be_focused()
    trace = bench.trace()
    assert len(trace.rises("ncp5612_cntl")) > 5
    assert (trace.level("ncp5612_cntl"), trace.rises("cat4026_pwm")) == (0, [])


def test_a_sweep_finds_a_virtual_chips_limit(page, bench):
    start_sweep(page, "scl_low", "soon")
    expect(card(page, "Sweep").get_by_text('Cannot read the limit = "soon"')).to_be_visible()
    start_sweep(page, "scl_low", "600ns")
    expect(card(page, "Sweep")).to_contain_text("It works down to 600 ns, and first fails at 580")
    expect(card(page, "Sweep").locator("circle.fails").first).to_be_visible()
    assert bench.board.transport.wiring.limits is None
    assert {580, 600} <= {width for _, width in bench.trace().pulses("ncp5623_scl", 0)}


def test_questions_are_buttons_in_every_tab_and_the_plot_grows(page, url, tabs, bench):
    other = tabs.open(url)
    start_sweep(page, "cntl_low")
    for count, (tab, answer) in enumerate(((page, "Yes"), (other, "No")), 1):
        button(tab, answer).click()
        for each in (page, other):
            expect(card(each, "Sweep").locator("circle")).to_have_count(count)
    expect(card(page, "Sweep").locator("circle.fails")).to_have_count(1)
    expect(button(page, "Yes")).to_be_enabled()
    assert_accessible(page)

    other.close()
    button(page, "Yes").click()  # it goes on for as long as one tab is open
    expect(card(page, "Sweep").locator("circle")).to_have_count(3)
    button(page, "Stop").click()
    expect(card(page, "Sweep")).to_contain_text("The sweep was stopped.")
    assert bench.trace().level("ncp5612_cntl") == 0


def test_closing_the_page_ends_a_sweep_dark(page, bench):
    start_sweep(page, "cntl_low")
    expect(button(page, "Yes")).to_be_enabled()
    virtual = bench.board.transport
    assert virtual.levels["ncp5612_cntl"]
    page.close()
    wait_for(lambda: not virtual.levels["ncp5612_cntl"])


def test_closing_the_page_ends_a_self_test_dark(page, url, tabs, bench):
    bench.board.cat4016.write([1])
    button(page, "Self-test").click()
    expect(card(page, "Checks")).to_contain_text("is running")
    with bench.board.batch():  # holds the test still, so that it cannot end by itself first
        page.close()
        time.sleep(0.5)
    expect(card(tabs.open(url), "Checks")).to_contain_text("The self-test was stopped.")
    levels = bench.board.transport.levels
    assert (levels["cat4016_blank"], levels["ncp5612_cntl"], levels["cat4026_pwm"]) == (1, 0, 0)


def test_the_trigger_starts_a_timeline_and_time_is_shown(page, bench):
    with bench.board.timeline(trigger="rising") as timeline:
        timeline.at(0).cat4016.write([5])
    bench.board.sleep(0.1)
    expect(page.get_by_text(re.compile(r"0\.1\d\d s simulated"))).to_be_visible()
    button(page, "Pulse the trigger").click()
    expect_logged(page, "set_trigger(False)")
    trace = bench.trace()
    [(time, words)] = trace.latches(1)[-1:]
    assert words == [5]
    assert 0 < time - trace.rises("trigger")[0] < 100_000
