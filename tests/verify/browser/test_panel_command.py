"""`ledgen panel` as a process: what goes wrong shows, and the page recovers."""

import re
import signal

import pytest
from playwright.sync_api import expect

import ledgen
from ledgen.check import assert_ok
from tests.compiler import skip_without_compiler
from tests.verify.browser.panel import (
    button,
    command,
    enter,
    expect_headline,
    expect_logged,
    field,
    unfold,
)

pytestmark = pytest.mark.verify


@pytest.fixture
def served(tmp_path):
    """The port of a virtual board in another process, and that process."""
    skip_without_compiler()
    with command("sim", "--vcd", tmp_path / "pins.vcd") as port_and_process:
        yield port_and_process


def panel_on(port):
    return command("panel", "--port", port, "--no-open")


def notices(page):
    return page.locator("#notices")


def test_closing_the_page_and_the_server_leaves_the_outputs_alone(served, tabs, tmp_path):
    port, board = served
    with panel_on(port) as (url, server):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]+/", url)
        page = tabs.open(url)
        enter(page, "NCP5612 current", "6")
        expect_headline(page, "NCP5612", "6 mA")
        expect_logged(page, f'ledgen.connect("{port}")')
        expect(button(page, "Pulse the trigger")).to_have_count(0)
        page.close()

        page = tabs.open(url)
        expect_headline(page, "NCP5612", "6 mA")
        tabs.allow("WebSocket connection")
        server.send_signal(signal.SIGINT)
        expect(notices(page)).to_contain_text("The server has stopped.")
        expect_headline(page, "NCP5612", "unknown")
        assert server.wait(30) == 0
        button(page, "All off").click()
        expect(notices(page)).to_contain_text("All off did not go through.")
    board.terminate()
    board.wait()
    assert assert_ok(tmp_path / "pins.vcd").leds()["ncp5612"] == (6, 6)


def test_a_lost_board_shows_and_is_found_again(served, tabs):
    port, board = served
    with panel_on(port) as (url, _):
        page = tabs.open(url)
        unfold(page, "CAT4016")
        enter(page, "CAT4016 chips", "3")
        enter(page, "NCP5612 current", "6")
        expect_headline(page, "NCP5612", "6 mA")
        page.get_by_role("tab", name="Waveforms").click()
        field(page, "Length of the recording").select_option("until stopped")
        button(page, "Record").click()
        expect(button(page, "Stop")).to_be_visible()
        board.kill()
        expect(notices(page)).to_contain_text("The board is lost.")
        expect(button(page, "Record")).to_be_visible()
        expect(page.locator("#waveforms p[role=status]")).to_contain_text(port)
        page.get_by_role("tab", name="Chips").click()
        expect_headline(page, "NCP5612", "unknown")
        enter(page, "NCP5612 current", "8")
        expect(field(page, "NCP5612 current")).to_have_accessible_description(re.compile(port))

        with command("sim", "--listen", port.rpartition(":")[2]):
            expect(notices(page)).to_be_empty()
            expect_headline(page, "NCP5612", "off")
            expect(field(page, "CAT4016 chips")).to_have_value("3")
            enter(page, "NCP5612 current", "8")
            expect_headline(page, "NCP5612", "8 mA")


def test_all_off_on_a_silent_board_is_carried_out_once_it_is_back(served, tabs):
    port, board = served
    with panel_on(port) as (url, _):
        page = tabs.open(url)
        enter(page, "NCP5612 current", "6")
        expect_headline(page, "NCP5612", "6 mA")
        board.send_signal(signal.SIGSTOP)
        try:
            expect(notices(page)).to_contain_text("The board is lost.")
            button(page, "All off").click()
            expect(notices(page)).to_contain_text("as soon as the board is back")
        finally:
            board.send_signal(signal.SIGCONT)
        expect_headline(page, "NCP5612", "off")
        expect(notices(page)).to_be_empty()
    with ledgen.connect(port) as direct:
        assert direct.ncp5612.state().pulses == 0


def test_a_hung_server_a_reset_and_a_ramp_on_the_panels_own_virtual_board(tabs):
    skip_without_compiler()
    with panel_on("sim") as (url, server):
        page = tabs.open(url)
        enter(page, "CAT4026 Ramp in", "0.1")
        expect_headline(page, "CAT4026", "100 %")

        server.send_signal(signal.SIGSTOP)
        try:
            expect(notices(page)).to_contain_text("The server is not answering.")
            expect_headline(page, "CAT4026", "unknown")
        finally:
            server.send_signal(signal.SIGCONT)
        expect_headline(page, "CAT4026", "100 %")

        button(page, "Reset the FPGA").click()
        expect(notices(page)).to_contain_text("The board was reset.")
        expect_headline(page, "CAT4026", "off")
        enter(page, "CAT4026 duty", "10")
        expect_headline(page, "CAT4026", "10 %")
        expect(notices(page)).to_be_empty()
        page.close()


def test_a_watchdog_that_an_earlier_program_armed_still_trips(served, tabs):
    port, _ = served
    with ledgen.connect(port) as board:
        board.ncp5612.set_current(6)
        board.set_watchdog(1)
    with panel_on(port) as (url, _):
        page = tabs.open(url)
        expect(notices(page)).to_contain_text("The watchdog tripped.", timeout=120_000)
        expect_headline(page, "NCP5612", "off")
        button(page, "Dismiss").click()
        expect(notices(page)).to_be_empty()
        page.close()
