"""The panel shares a board with a script and disturbs nothing, and `All off` wins."""

import threading

import numpy as np
import pytest

import ledgen
from tests.host.link.cable import cut, intact
from tests.host.panel.tab import open_tab

LIGHT = {"chip": "ncp5612", "control": "current", "values": [6]}


def test_watching_neither_feeds_the_watchdog_nor_takes_its_report(panel, bench):
    tab = panel()
    board = bench.board
    board.ncp5612.set_current(6)
    board.set_watchdog(0.003)
    kind, _ = tab.until(lambda topics: topics["board"]["halt"])
    assert kind == "watchdog"
    tab.until(lambda topics: topics["card ncp5612"]["headline"] == "off")
    with pytest.raises(ledgen.WatchdogError):
        board.feed_watchdog()


def test_a_reset_is_shown_and_refuses_no_action(panel, bench):
    tab = panel()
    bench.board.cat4016.write([1])
    bench.board.transport.reset()
    assert tab.until(lambda topics: topics["board"]["halt"])[0] == "reset"
    tab.until(lambda topics: topics["card cat4016"]["headline"] == "off")
    tab.ask("operate", **LIGHT)
    assert "halt" not in tab.topics["board"]
    assert bench.board.ncp5612.state().pulses == 10


def test_a_reset_that_the_script_has_already_heard_of_is_shown_too(panel, bench):
    tab = panel()
    with bench.board.batch():
        bench.board.transport.reset()
        with pytest.raises(ledgen.BoardResetError):
            bench.board.feed_watchdog()
    assert tab.until(lambda topics: topics["board"]["halt"])[0] == "reset"


def test_a_board_that_nobody_watches_is_not_read(bench):
    board = bench.connect()
    with ledgen.panel.serve(board):
        began = board.transport.now()
        threading.Event().wait(0.3)
        assert board.transport.now() == began


def test_the_page_gets_its_turn_beside_a_tight_loop(panel, bench):
    tab = panel()
    done = threading.Event()

    def script():
        while not done.is_set():
            bench.board.cat4016.write([1])

    thread = threading.Thread(target=script)
    thread.start()
    try:
        tab.ask("operate", **LIGHT)
        assert tab.card("ncp5612")["headline"] == "6 mA"
    finally:
        done.set()
        thread.join()


def test_a_script_that_keeps_the_board_is_said_to(panel, bench):
    tab = panel()
    with bench.board.batch():
        bench.board.ncp5612.set_current(6)
        assert tab.until(lambda topics: topics["board"]["trouble"])[0] == "busy"
        tab.until(lambda topics: topics["card ncp5612"] is None)
    tab.until(
        lambda topics: topics["card ncp5612"] and topics["card ncp5612"]["headline"] == "6 mA"
    )


def test_watching_makes_no_frame_late(panel, bench):
    tab = panel()

    def frames():
        for count in range(1, 13):
            yield np.arange(16) < count
            tab.until(lambda topics, lit=f"{count} lit": topics["card cat4016"]["headline"] == lit)
        assert tab.card("cat4026") == {"summary": "not read while frames are playing"}

    playback = bench.board.cat4016.play(frames(), 400)
    assert (playback.shown, playback.late) == (12, {})


def test_all_off_cuts_a_scripts_wait_short_and_drops_what_is_queued(panel, bench):
    tab = panel()
    board = bench.board
    board.ncp5623.set_color("#fff")
    board.ncp5623.fade_to(30, 248)
    thread = threading.Thread(target=board.ncp5623.wait_for_fade)
    thread.start()
    tab.until(lambda topics: topics["board"]["trouble"])
    queued = [tab.send("operate", **LIGHT) for _ in range(3)]
    tab.ask("all_off")
    thread.join()
    assert board.transport.now() < 3, "the fade takes over 7 s"
    assert all("All off came first" in tab.reply(number)["error"] for number in queued)
    assert bench.check().leds()["ncp5623"] == (0, 0, 0)
    assert bench.trace().rises("ncp5612_cntl") == []


def test_all_off_does_not_wait_for_a_recording_to_be_read(board, cable):
    board.ncp5612.set_current(6)
    board.cat4016.show([0.5] * 16)
    off = threading.Thread(target=board.off)
    with board.capture(["cat4016_clk"]) as recording:
        board.sleep(0.005)
        began = cable.now()
        cable.after(0.002, off.start)
    off.join()
    [dark] = cable.trace().falls("ncp5612_cntl", after=began * 1e9)
    assert dark / 1e9 - began < (cable.now() - began) / 2
    assert len(recording.edges("cat4016_clk")) > 1000
    assert recording.check().ok


def test_all_off_ends_a_sweep_and_controls_wait_for_it(panel, bench):
    tab = panel()
    tab.send("sweep", rule="cntl_low", repeats=1)
    tab.until(lambda topics: topics["sweep"]["question"])
    assert bench.board.transport.levels["ncp5612_cntl"] == 1
    assert "the sweep has the board" in tab.refusal("operate", **LIGHT)
    tab.ask("all_off")
    assert tab.topics["sweep"]["ending"] == "The sweep was stopped."
    assert bench.trace().level("ncp5612_cntl") == 0


def test_a_self_test_lights_no_chip_that_it_was_preparing_at_all_off(panel, bench, monkeypatch):
    tab = panel()
    is_preparing, may_go_on = threading.Event(), threading.Event()

    def prepare(_exercise):
        is_preparing.set()
        may_go_on.wait(30)

    monkeypatch.setattr("ledgen._bench.chip_bench.Exercise.prepare", prepare)
    tab.send("selftest", chips=["ncp5612"])
    assert is_preparing.wait(30)
    pressed = bench.board.transport.now()
    off = tab.send("all_off")
    tab.refusal("doctor", chips=["ncp5612"])  # its answer shows that the press has arrived
    may_go_on.set()
    tab.reply(off)
    assert tab.topics["checks"]["ending"] == "The self-test was stopped."
    assert bench.trace().rises("ncp5612_cntl", after=pressed * 1e9) == []


def test_stopping_the_server_ends_a_sweep_dark(bench):
    board = bench.connect()
    server = ledgen.panel.serve(board)
    with open_tab(server.__enter__()) as tab:
        tab.send("sweep", rule="cntl_low", repeats=1)
        tab.until(lambda topics: topics["sweep"]["question"])
        server.__exit__(None, None, None)
    assert bench.trace().level("ncp5612_cntl") == 0


def test_a_sweep_that_loses_the_board_ends_dark_once_it_is_back(board, cable):
    with ledgen.panel.serve(board) as url, open_tab(url) as tab:
        tab.send("sweep", rule="cntl_low", repeats=1)
        tab.until(lambda topics: topics["sweep"]["question"])
        cable.to_board = cut
        assert "has not answered" in tab.until(lambda topics: topics["sweep"]["error"])
        tab.until(lambda topics: topics["board"]["trouble"] and not topics["board"]["activities"])
        assert cable.fpga.levels["ncp5612_cntl"] == 1
        cable.to_board = intact
        tab.until(lambda topics: (topics["card ncp5612"] or {})["headline"] == "off")
    assert cable.fpga.levels["ncp5612_cntl"] == 0


def test_a_late_answer_does_not_count_for_the_next_question(panel):
    tab = panel()
    tab.send("sweep", rule="cntl_low", repeats=1)
    first = tab.until(lambda topics: topics["sweep"]["question"])["number"]
    tab.ask("answer", number=first, works=True)
    tab.ask("answer", number=first, works=False)
    tab.until(lambda topics: (topics["sweep"]["question"] or {})["number"] == first + 1)
    tab.ask("answer", number=first + 1, works=True)
    points = tab.until(lambda topics: topics["sweep"]["points"][1:] and topics["sweep"]["points"])
    assert [point["verdict"] for point in points] == ["works", "works"]


def test_a_request_that_the_page_would_not_make_is_refused(panel):
    tab = panel()
    assert "no such request" in tab.refusal("close")
    assert "no such request" in tab.refusal("all_off", quickly=True)


def test_serve_needs_an_open_board(bench):
    with pytest.raises(ValueError, match=r"ledgen\.connect"):
        ledgen.panel.serve("sim")
    bench.connect().close()
    with pytest.raises(ledgen.LinkError, match="closed"):
        ledgen.panel.serve(bench.board)
