"""Each shipped part gets a legal waveform, measured at the pins. Times are in nanoseconds."""

import pytest

import ledgen
from ledgen.rig import CAT4016Settings, Rig
from tests.greyscale import refreshes
from tests.trace import gaps

CLK, SIN, LATCH, BLANK = (f"cat4016_{pin}" for pin in ("clk", "sin", "latch", "blank"))

# The least CLK period, CLK high and low, set-up, hold, LATCH high, CLK to LATCH and OE pulse.
HC595_AT_2_V = 200, 100, 125, 0, 100, 94, 0
HC595_AT_4_5_V = 40, 20, 25, 0, 20, 19, 0
HC595_AT_6_V = 35, 17, 21, 0, 17, 16, 0
MBI5026 = 40, 20, 5, 10, 20, 5, 200
TLC5916 = 34, 20, 3, 2, 20, 15, 500
TLC5916_FROM_60_MA = *TLC5916[:-1], 700
CAT4016 = 40, 20, 4, 4, 20, 4, 0


def rig(part, chips=1, **keys):
    lines = (f"{key} = {value!r}" for key, value in {"part": part, "chips": chips, **keys}.items())
    return "\n".join(["[cat4016]", *lines])


def to_next(starts, ends):
    return [min(later) - start for start in starts if (later := [t for t in ends if t >= start])]


def blank_pulses(trace):
    return gaps(trace.edges(BLANK))


@pytest.mark.parametrize(
    ("part", "keys", "bits", "least", "period", "latch"),
    [
        ("74hc595", {}, 8, HC595_AT_2_V, 360, 500),
        ("74hc595", {"supply": 2}, 8, HC595_AT_2_V, 360, 500),
        ("74hc595", {"supply": 3.3}, 8, HC595_AT_2_V, 360, 500),
        ("74hc595", {"supply": 4.49}, 8, HC595_AT_2_V, 360, 500),
        ("74hc595", {"supply": 4.5}, 8, HC595_AT_4_5_V, 80, 40),
        ("74hc595", {"supply": 6}, 8, HC595_AT_6_V, 80, 40),
        ("mbi5026", {"supply": 4.5}, 16, MBI5026, 40, 40),
        ("mbi5026", {"supply": 5.5, "rset": 720}, 16, MBI5026, 40, 40),
        ("tlc5916", {"supply": 3, "rset": 750}, 8, TLC5916, 40, 40),
        ("tlc5916", {"supply": 5.5, "rset": 300}, 8, TLC5916_FROM_60_MA, 40, 40),
        ("tlc5916", {}, 8, TLC5916_FROM_60_MA, 40, 40),
        ("cat4016", {"supply": 3}, 16, CAT4016, 40, 40),
        ("cat4016", {"supply": 5.5}, 16, CAT4016, 40, 40),
    ],
)
def test_the_waveform_is_legal_at_every_supply(bench, part, keys, bits, least, period, latch):
    board = bench.connect(rig(part, chips=3, **keys))
    chain = board.cat4016
    assert (chain.part, chain.bits, chain.channels) == (part.upper(), bits, 3 * bits)
    assert chain.clock == pytest.approx(1e9 / period)
    with board.batch():  # so that each command comes as soon as it can
        chain.write([0xA5, 0x01, 0x80])
        for blanked in (True, False, True, False):
            chain.blank(blanked)
        chain.set_channel(bits + 1)
        for brightness in (0.5, 0, 0.9999, 1, 0.0002):
            chain.set_brightness(brightness)
    for brightness in (0.001, 0.999):
        chain.set_brightness(brightness)
        board.sleep(250e-6)
    chain.off()
    board.sleep(10e-6)

    trace = bench.trace()
    words = [words for _, words in trace.latches(3, bits)]
    assert words == [[0xA5, 0x01, 0x80], [0xA5, 0x03, 0x80], [0, 0, 0]]
    rises, changes = trace.rises(CLK), trace.edges(SIN)
    measured = (
        min(gaps(rises)),
        min(gaps(trace.edges(CLK))),
        min(to_next(changes, rises)),
        min(to_next(rises, changes)),
        min(width for _, width in trace.pulses(LATCH)),
        min(to_next(rises, trace.rises(LATCH))),
        min(blank_pulses(trace)),
    )
    assert [(got, limit) for got, limit in zip(measured, least, strict=True) if got < limit] == []
    assert (measured[0], measured[4]) == (period, latch)
    assert min(to_next(trace.falls(LATCH), rises)) >= 900
    assert trace.level(BLANK) == 1
    bench.check()


@pytest.mark.parametrize("chips", [1, 2, 5, 128])
def test_any_length_of_8_bit_chain_is_written_kept_and_counted(bench, run, tmp_path, chips):
    board = bench.connect(rig("74hc595", chips, supply=5))
    bench.rewire(limits={})
    words = [(37 * chip + 1) % 256 for chip in range(chips)]
    board.cat4016.write(words)
    second = bench.second_host().cat4016
    second.set_channel(8 * chips - 1)
    words[-1] |= 0x80
    assert second.state().words == board.transport.chips.cat4016_words == tuple(words)
    assert (
        f"ok 74hc595 the chain's length is {chips}," in run(f"doctor --rig {tmp_path}/rig.toml")[1]
    )
    with pytest.raises(ValueError, match="a word must be a whole number from 0 to 255, not 256"):
        second.write([256] * chips)


def test_a_part_of_the_users_own_has_words_of_its_width(bench, tmp_path):
    (tmp_path / "own.toml").write_text(
        'name = "Own"\nsource = "x"\nbits = 12\nlatch = "edge"\nsupply = [3, 5]\n'
        '[timing]\nclock = "1 MHz"\nlatch_high = 500\nblank_pulse = 1280'
    )
    board = bench.connect(rig("own.toml", chips=3))
    board.cat4016.write([0xFFF, 0x001, 0x800])
    assert str(board.cat4016.state()) == "0xfff 0x001 0x800; lit at 100 %"
    board.cat4016.show([1] + [0] * 34 + [0.6], gamma=1, depth=4)
    board.sleep(0.001)
    assert bench.trace().latches(3, 12)[0][1] == [0xFFF, 0x001, 0x800]
    assert min(gaps(bench.trace().rises(CLK))) == 1000
    shown = bench.check().leds()["cat4016"]
    assert (len(shown), shown[35] / shown[0]) == (36, pytest.approx(0.6))


def test_a_part_that_the_engine_is_too_quick_for_is_refused_but_still_darkened(bench, tmp_path):
    (tmp_path / "own.toml").write_text(
        'name = "Own"\nsource = "x"\nbits = 8\nlatch = "edge"\nsupply = [3, 5]\n'
        '[timing]\nclock = "1 MHz"\nlatch_high = 501'
    )
    board = bench.connect(rig("own.toml"))
    with pytest.raises(ledgen.FeatureError, match=r"timing\.latch_high of 501 ns is more than"):
        board.cat4016.write([1])
    board.off()
    assert [pin for pin in bench.trace().moved() if pin.startswith("cat4016")] == []


def test_the_clock_is_held_to_the_parts_highest_and_rounded_down_to_a_legal_one(bench):
    chain = bench.connect(rig("74hc595", supply=3.3, clock="5 MHz")).cat4016
    assert chain.clock == 25e6 / 9
    with pytest.raises(ValueError, match="to 5000000 Hz, not 6000000"):
        chain.clock = 6e6
    chain.clock = 1e6
    chain.write([1])
    assert set(gaps(bench.trace().rises(CLK))) == {1000}


@pytest.mark.parametrize(
    ("part", "keys", "bits", "slot"),
    [
        ("74hc595", {}, 8, 200),
        ("mbi5026", {}, 16, 200),
        ("tlc5916", {"rset": 750}, 8, 500),
        ("tlc5916", {"rset": 300}, 8, 700),
    ],
)
def test_greyscale_has_the_parts_shortest_slot(bench, part, keys, bits, slot):
    board = bench.connect(rig(part, chips=3, **keys))
    codes = [(7 * channel + 1) % 64 for channel in range(3 * bits)]
    board.cat4016.show([code / 63 for code in codes], gamma=1, depth=6)
    board.sleep(0.0005)
    frames = refreshes(bench.trace(), 3, depth=6, slot_ns=slot, bits=bits)
    assert len(frames) > 2
    assert all(shown == codes for _, shown in frames)
    bench.check()


def test_a_slot_or_a_brightness_cannot_make_too_short_a_pulse(bench):
    chain = bench.connect(rig("tlc5916", rset=750)).cat4016
    with pytest.raises(ValueError, match=r"at least 5e-07 s, .* TLC5916's shortest pulse on OE"):
        chain.show([1] * 8, slot=480e-9)
    asked = (0.0048, 0.005, 0.995, 0.9952, 1)
    assert [chain.set_brightness(each) for each in asked] == [0, 0.005, 0.995, 0.995, 1]


def test_the_budget_counts_the_parts_own_current(bench):
    chain = bench.connect(rig("tlc5916", chips=3, rset=750, budget_ma=100)).cat4016
    chain.write([0x0F, 0, 0])
    with pytest.raises(ValueError, match="125 mA, and the budget is 100 mA"):
        chain.set_channel(23)


def test_paced_frames_allow_for_the_wide_latch(bench):
    board = bench.connect(rig("74hc595", chips=3))
    frames = [[index == channel for channel in range(24)] for index in range(4)]
    played = board.cat4016.play(frames, fps=1000, depth=4)
    board.sleep(0.0003)
    shown = refreshes(bench.trace(), 3, depth=4, bits=8)
    assert (played.shown, played.late) == (4, {})
    assert set(gaps([start for start, _ in shown])) == {round(played.refresh * 1e9)}
    assert list(dict.fromkeys(codes.index(15) for _, codes in shown)) == [0, 1, 2, 3]


def test_animate_plays_a_film_at_the_parts_width_and_slot(bench, run, tmp_path):
    bench.connect(rig("tlc5916", rset=750))
    (tmp_path / "film.csv").write_text("1,0,0,0,0,0,0,1\n" * 2)
    status, shown = run(
        f"animate {tmp_path}/film.csv --depth 4 --fps 500 --rig {tmp_path}/rig.toml"
    )
    assert status == 0, shown
    assert refreshes(bench.trace(), 1, 4, slot_ns=500, bits=8)[0][1] == [15, 0, 0, 0, 0, 0, 0, 15]


@pytest.mark.parametrize(("part", "closest"), [("74hc595", 8540), ("tlc5916", 3500)])
def test_cues_are_exact_as_close_as_a_timeline_allows(bench, part, closest):
    board = bench.connect(rig(part))

    def play(apart):
        with board.timeline() as timeline:
            for index in range(3):
                timeline.at(index * apart / 1e9).cat4016.write([index + 1])
            timeline.at(3 * apart / 1e9).cat4016.blank()
        timeline.wait()

    with pytest.raises(ValueError, match="too close"):
        play(closest - 20)
    play(closest)
    trace = bench.trace()
    times = [*trace.rises(CLK)[::16], *trace.rises(BLANK)]
    assert [time - trace.rises("sync")[0] for time in times] == [n * closest for n in range(4)]
    bench.check()


def test_a_pattern_is_judged_by_the_part_and_may_use_its_pin_names(bench):
    board = bench.connect(rig("74hc595"))
    with pytest.raises(ValueError, match=r"the 74HC595's latch_width \(RCLK high\) is 40 ns"):
        board.play_pattern({"RCLK": [(0, 0), (1e-6, 1), (1.04e-6, 0)]})
    board.play_pattern({"RCLK": [(0, 0), (1e-6, 1), (1.1e-6, 0)]}).wait()
    assert [width for _, width in bench.trace().pulses(LATCH)] == [100]


def test_oe_has_no_short_pulse_as_a_pattern_takes_it_over_or_is_cut_off(bench):
    board = bench.connect(rig("tlc5916"))
    board.cat4016.write([1])
    for _ in range(6):
        board.cat4016.blank(False)
        board.play_pattern({"OE": [(0, 0), (0.7e-6, 1)]}, loop=1.42e-6).stop()
        board.sleep(0.004)
    assert min(blank_pulses(bench.trace())) == 700


def test_the_watchdog_makes_no_short_pulse(bench):
    board = bench.connect(rig("tlc5916"))
    for delay in range(5):
        board.cat4016.show([1] * 8, depth=1, slot=(700 + 20 * delay) / 1e9)
        board.set_watchdog(0.001)
        board.transport.sleep(0.003)
        with pytest.raises(ledgen.WatchdogError):
            board.cat4016.state()
    assert min(blank_pulses(bench.trace())) == 700


def test_the_board_keeps_a_parts_timing_until_a_rig_names_another_or_it_must_be_exact(bench):
    board = bench.connect(rig("74hc595"))
    board.cat4016.write([1])
    ledgen.connect(board.transport).off()
    ledgen.connect(board.transport, rig=Rig(cat4016=CAT4016Settings(part="cat4016"))).off()
    bench.second_host().cat4016.write([1])
    ledgen.connect(board.transport).cat4016.show([1] * 16)
    board.sleep(20e-6)
    assert [width for _, width in bench.trace().pulses(LATCH)][:5] == [500, 500, 40, 500, 40]
