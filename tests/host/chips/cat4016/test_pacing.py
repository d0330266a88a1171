"""`cat4016.play`, judged at the pins. Each frame carries its own number in channel 0."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest

import ledgen
from ledgen._chips.cat4016.pacing import flight
from ledgen.board import channel_of
from ledgen_gateware.spec.features import Feature
from tests.greyscale import refreshes
from tests.host.link.cable import Noise, ctrl_c

REFRESH = 837e-6
"""For one chip, at the defaults."""


def frame(index, chips=1):
    return [(index + 1) / 4095] + [0] * (16 * chips - 1)


def film(count, chips=1):
    return (frame(index, chips) for index in (range(count) if count else itertools.count()))


def first_lit(trace, chips=1):
    """The seconds from frame 0 to each frame. They must have come in order, with none missing."""
    runs = itertools.groupby(refreshes(trace, chips), key=lambda refresh: refresh[1][0] - 1)
    starts = [(index, next(run)[0]) for index, run in runs]
    assert [index for index, _ in starts] == list(range(len(starts)))
    return np.array([start - starts[0][1] for _, start in starts]) / 1e9


def errors(trace, fps, chips=1):
    times = first_lit(trace, chips)
    return times - np.arange(len(times)) / fps


def test_frames_keep_their_times_while_the_host_works_ahead(cable):
    """There are more frames than the board's log holds, and replies are slow."""
    board = cable.connect()
    cable.latency = 0.004
    drawn_at, reported = [], []

    def frames():
        for each in film(80):
            drawn_at.append(cable.now())
            yield each

    played = board.cat4016.play(frames(), 997, gamma=1, on_frame=lambda *a: reported.append(a))
    state = board.cat4016.state()
    board.sleep(0.001)

    assert (played.shown, played.late) == (80, {})
    assert reported == [(index, 0) for index in range(80)]
    assert (state.greyscale, state.blanked, state.brightness) == (True, False, 1)
    trace = cable.trace()
    assert abs(errors(trace, 997)).max() < 0.52 * REFRESH
    assert played.seconds == pytest.approx(first_lit(trace)[-1], abs=11e-6)
    ahead = trace.falls("cat4016_blank")[0] / 1e9 + first_lit(trace) - drawn_at
    assert 0.02 < ahead[-1] < 0.05
    cable.check()


def test_a_host_that_falls_behind_is_reported_frame_by_frame(bench):
    board = bench.connect()

    def frames():
        for index in range(14):
            if index == 3:
                board.sleep(0.019)
            yield frame(index)

    played = board.cat4016.play(frames(), fps=400, gamma=1)
    board.sleep(0.001)

    measured = errors(bench.trace(), 400)
    truly_late = {index: error for index, error in enumerate(measured) if error > REFRESH}
    assert min(truly_late) == 3
    assert max(truly_late) < 13, "the frames after them are on the first frame's time again"
    assert played.late.keys() == truly_late.keys()
    assert all(0 <= played.late[index] - error < 11e-6 for index, error in truly_late.items())
    assert f"{len(truly_late)} late; the worst was frame 3" in str(played)


def test_a_host_that_stalls_for_longer_than_the_clock_counts_is_still_reported(cable, monkeypatch):
    """Only the host's clock jumps here, by one whole turn of the board's."""
    turn, skipped, now = 2**32 * 256 / 50e6, [0], cable.now
    monkeypatch.setattr(cable, "now", lambda: now() + skipped[0])
    board = cable.connect()

    def frames():
        yield frame(0)
        skipped[0] = turn
        yield frame(1)

    assert board.cat4016.play(frames(), 100).late == {1: pytest.approx(turn, abs=0.02)}


def test_a_noisy_line_loses_no_frame_and_hides_no_late_one(cable):
    board = cable.connect()
    cable.to_board, cable.to_host = Noise(300, seed=1), Noise(300, seed=2)
    played = board.cat4016.play(film(25), 800, gamma=1)
    cable.sleep(0.001)

    measured = errors(cable.trace(), 800)
    assert cable.to_board.faults > 3
    assert len(measured) == played.shown == 25
    assert all(played.late.get(index, REFRESH) >= error for index, error in enumerate(measured))


def test_a_long_chain_plays_through_a_small_queue_in_bounded_memory(bench, monkeypatch):
    board = bench.connect("[cat4016]\nchips = 32")
    channel = channel_of(board)
    channel.identity = channel.session.identity = replace(board.identity, queue_bytes=2048)
    kept, append = [], flight.Stream.append

    def note(stream, chunks):
        kept.append(stream.size)
        return append(stream, chunks)

    monkeypatch.setattr(flight.Stream, "append", note)
    played = board.cat4016.play(film(14, chips=32), 330, gamma=1)
    board.cat4016.show(frame(14, chips=32), gamma=1)
    board.sleep(0.003)

    assert played.late == {}
    assert max(kept) < 4 * 2048
    measured = errors(bench.trace(), 330, chips=32)
    assert len(measured) == 15
    assert abs(measured[:-1]).max() < 0.52 * played.refresh


@pytest.mark.parametrize(
    ("chips", "options", "latency", "message"),
    [
        (64, {}, 0, "1024 channels of 12 bits .* up to 179 frames a second, not 5000: the line"),
        (1, {"slot": 2e-6}, 0, "up to 121 frames a second, not 5000: the refresh"),
        (1, {"depth": 8}, 0.016, r"up to 2\d\d0 frames a second, not 5000: a reply takes 16 ms"),
    ],
)
def test_too_high_a_rate_is_refused_with_the_highest(cable, chips, options, latency, message):
    board = cable.connect()
    board.cat4016.chips = chips
    board.cat4016.write([0] * chips)
    began, cable.latency = cable.now(), latency
    with pytest.raises(ValueError, match=message):
        board.cat4016.play(film(1, chips), 5000, **options)
    assert cable.trace().edges("cat4016_clk", after=began * 1e9) == []


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ([2] * 16, "frame 3: level 0 must be a number from 0 to 1"),
        ([0] * 15, "frame 3: the chain has 16 channels"),
        ([1] * 16, "frame 3: the frame would draw 320 mA"),
    ],
)
def test_a_bad_frame_is_raised_once_those_before_it_are_shown(bench, bad, message):
    board = bench.connect("[cat4016]\nbudget_ma = 100")
    with pytest.raises(ValueError, match=message) as raised:
        board.cat4016.play([*film(3), bad, frame(3)], 1000, gamma=1)
    assert "confirmed 3 frames" in raised.value.__notes__[0]
    state = board.cat4016.state()
    assert (state.greyscale, state.blanked, state.brightness) == (True, False, 1)
    board.sleep(0.002)
    assert len(first_lit(bench.trace())) == 3


def test_each_frame_is_dimmed_to_the_budget_with_one_warning(bench):
    board = bench.connect('[cat4016]\nbudget_ma = 80\nover_budget = "dim"')
    with pytest.warns(ledgen.BudgetWarning) as warned:
        board.cat4016.play([[1] * 16, [1] + [0] * 15, [1] * 8 + [0] * 8], 1000)
    board.sleep(0.001)
    codes = [code for code, _ in itertools.groupby(c[0] for _, c in refreshes(bench.trace(), 1))]
    assert (codes, len(warned)) == ([1023, 4095, 2047], 1)


def test_a_slow_play_feeds_the_watchdog(bench):
    board = bench.connect()
    board.set_watchdog(0.003)
    assert board.cat4016.play(film(2), fps=50).late == {}
    assert board.watchdog_armed()


def test_a_source_that_hangs_trips_the_watchdog(bench):
    board = bench.connect()
    board.set_watchdog(0.002)

    def frames():
        yield from film(2)
        board.sleep(0.006)
        yield from film(0)

    with pytest.raises(ledgen.WatchdogError):
        board.cat4016.play(frames(), fps=1)
    assert board.cat4016.state().blanked


def test_a_reset_ends_a_play(cable):
    board = cable.connect()
    cable.after(0.003, cable.fpga.reset)
    with pytest.raises(ledgen.BoardResetError):
        board.cat4016.play(film(0), 1000)
    assert board.cat4016.play(film(1)).shown == 1


@pytest.mark.parametrize("where", ["waiting", "drawing"])
def test_ctrl_c_drops_the_frames_that_are_queued(cable, where):
    board = cable.connect()

    def frames():
        yield frame(0)
        cable.sleep(0.012)
        yield frame(1)
        if where == "drawing":
            ctrl_c()
        cable.after(0, ctrl_c)
        yield frame(2)

    with pytest.raises(KeyboardInterrupt):
        board.cat4016.play(frames(), fps=100, gamma=1)
    assert cable.now() < 0.015
    cable.sleep(0.01)
    assert board.cat4016.state().greyscale
    assert len(first_lit(cable.trace())) == 1


@pytest.mark.parametrize("source_blocks", [False, True])
def test_off_from_another_thread_ends_it_at_once(cable, source_blocks):
    board = cable.connect()
    darkener = threading.Thread(target=board.off)

    def start_darkener():
        darkener.start()
        while darkener.is_alive() and not channel_of(board).urgent:
            darkener.join(0.001)

    def frames():
        yield frame(0)
        cable.sleep(0.003)
        yield frame(1)
        if source_blocks:
            darkener.start()
            darkener.join(30)
            assert not darkener.is_alive()
        else:
            cable.after(0, start_darkener)
        yield frame(2)

    with pytest.raises(ledgen.Error, match=r"board\.off\(\) was called"):
        board.cat4016.play(frames(), fps=0.1, gamma=1)
    darkener.join()
    assert cable.now() < 0.02
    assert board.cat4016.state().blanked
    assert cable.trace().level("cat4016_blank") == 1


def test_the_source_may_make_calls_which_come_after_the_frames_before(bench):
    board = bench.connect()

    def frames():
        yield from (frame(0), frame(1))
        board.cat4026.set_pwm(1)
        with pytest.raises(ledgen.Error, match="already playing"):
            board.cat4016.play([])
        yield frame(2)

    played = board.cat4016.play(frames(), fps=60, gamma=1)
    board.sleep(0.001)
    trace = bench.trace()
    (lit,) = trace.rises("cat4026_pwm")
    assert 1 / 60 < (lit - trace.falls("cat4016_blank")[0]) / 1e9 < 2 / 60
    assert played.shown == len(first_lit(trace)) == 3


def test_what_cannot_be_played(bench):
    board = bench.connect()
    assert board.cat4016.play([]).shown == 0
    with pytest.raises(ValueError, match="frames must be a list"):
        board.cat4016.play(0.5)
    with pytest.raises(ValueError, match="frame 0: levels must be a list"):
        board.cat4016.play(frame(0))
    with pytest.raises(ValueError, match="fps must be a number"):
        board.cat4016.play(film(1), fps=0)
    with pytest.raises(ValueError, match="timeline cannot play"), board.timeline() as timeline:
        timeline.at(0).cat4016.play(film(1))
    channel_of(board)._features &= ~Feature.PACING
    with pytest.raises(ledgen.FeatureError, match="without pacing"):
        board.cat4016.play(film(1))
    assert bench.trace().edges("cat4016_clk") == []


@pytest.mark.parametrize(
    ("levels", "options", "expected"),
    [
        ([True, False] * 8, {}, [4095, 0]),
        (np.tile([1.0, 0.2], (4, 2)), {}, [4095, 819]),
        (np.array([255, 1] * 8, np.uint8), {}, [4095, 16]),
        (bytes([1, 0] * 8), {}, [16, 0]),
        ([1, 0] * 8, {}, [4095, 0]),
        (np.array([1, 0] * 8, np.uint8), {}, [4095, 0]),
        (np.array([1, 0] * 8, np.uint8), {"full_scale": 255}, [16, 0]),
        ([4095, 7] * 8, {"full_scale": 4095}, [4095, 7]),
    ],
)
def test_what_show_takes(bench, levels, options, expected):
    shown = bench.connect().cat4016.show(levels, gamma=1, **options)
    assert (shown * 4095).round().tolist() == expected * 8


def test_whole_numbers_above_one_are_not_guessed_to_be_8_bit(bench):
    with pytest.raises(ValueError, match="such as 0 to 255, give its top as the full scale"):
        bench.connect().cat4016.show([255, 0] * 8)


def test_an_8_bit_film_fades_out_with_no_flash(bench):
    board = bench.connect()
    images = np.array([255, 2, 1, 0], np.uint8).repeat(16).reshape(4, 4, 4)
    board.cat4016.play(images, 1000, gamma=1)
    board.sleep(0.001)
    seen = (codes[0] for _, codes in refreshes(bench.trace(), 1))
    assert [code for code, _ in itertools.groupby(seen)] == [4095, 32, 16, 0]
