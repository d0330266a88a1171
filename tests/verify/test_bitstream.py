"""The shipped iCEBreaker bitstream itself, driven through its UART pins by the real host."""

from contextlib import closing
from types import SimpleNamespace

import pytest

import ledgen
from ledgen.check import Verdict, assert_ok
from ledgen.rig import Rig
from ledgen_platforms import shipped
from tests.trace import Trace
from tests.verify.bitstream_board import BitstreamBoard, require_tools

pytestmark = pytest.mark.verify

MICROSECOND = 1_000_000
"""In the trace's picoseconds."""
CODES = range(16)
PATTERN = {
    "cat4016_clk": [(step * 20e-9, 1 - step % 2) for step in range(8)],
    "cat4016_sin": [(20e-9, 1), (100e-9, 0)],
    "ncp5623_scl": [(60e-9, 0), (2.06e-6, 1)],
}
"""Back to back, and both kinds of pad. It latches nothing, and makes no I²C frame."""


@pytest.fixture(scope="module")
def bitstream(tmp_path_factory):
    require_tools()
    folder = tmp_path_factory.mktemp("shipped bitstream")
    shipped.unpack(Rig().design, folder)
    return folder / "ledgen.bin"


@pytest.fixture(scope="module")
def session(bitstream, tmp_path_factory):
    """One run for all the tests."""
    port = BitstreamBoard(bitstream, tmp_path_factory.mktemp("verilator"), baud=3_000_000)
    with closing(port):
        port.sleep(30e-6)  # the PLL's lock, and the reset after it
        board = ledgen.connect(port, timeout=0.001)
        with board.batch():
            board.cat4026.set_pwm(0.25, frequency=20_000)
            board.cat4026.set_analog(0.5)
            board.cat4016.write([0x8201])
            board.ncp5623.set_step(20)
        words = board.cat4016.state().words
        board.cat4016.show([code / 15 for code in CODES], gamma=1.0, depth=4, slot=1e-6)
        board.sleep(50e-6)
        board.cat4016.write([0x00FF])
        with board.timeline() as timeline:
            timeline.at(10e-6).ncp5612.set_pulses(10)
            timeline.at(20e-6).cat4016.write([0xA55A])
            timeline.at(30e-6).ncp5623.set_pwm(31, 0, 16)
        timeline.wait(timeout=0.001)

        # The table of marks is at the far end of the SPRAM, and the rest of that is undefined.
        with board.timeline(trigger="rising", rearm=True) as timeline:
            timeline.at(0).cat4016.write([0x1234])
            timeline.at(3e-6).mark()
        for level, seconds in [(0, 20.007e-6), (1, 1e-6), (0, 1e-6), (1, 1e-6)] * 2:
            port.set_trigger(level)
            port.sleep(seconds)
        port.sleep(15e-6)
        triggered = timeline.state()

        timeline.stop()
        with board.capture(list(PATTERN)) as capture:
            began = round(port.now() * 1e12)
            board.play_pattern(PATTERN).wait(timeout=0.001)
    return SimpleNamespace(
        identity=board.identity,
        words=words,
        triggered=triggered,
        capture=capture,
        pattern_began=began,
        result=assert_ok(port.vcd),
        trace=Trace(port.vcd),
    )


def events(session, chip, kind):
    return [e.values for e in session.result.events if (e.chip, e.kind) == (chip, kind)]


def test_it_answers_on_its_uart(session):
    assert session.identity.build_hash == Rig().design.build_hash
    assert not session.identity.virtual
    assert (session.identity.queue_bytes, session.identity.timeline_bytes) == (8192, 65_536)
    assert session.words == (0x8201,)


def test_the_checker_passes_every_chip(session):
    passed = {rule.chip for rule in session.result.rules if rule.verdict is Verdict.PASS}
    assert passed == {"ncp5612", "cat4016", "ncp5623", "cat4026"}
    assert session.result.verdict is Verdict.PASS


def test_it_is_dark_from_configuration(session):
    dark = {"ncp5612_cntl": 0, "cat4016_blank": 1, "cat4016_latch": 0, "cat4026_pwm": 0}
    first_request = session.trace.falls("uart_rx")[0]
    for pin, level in dark.items():
        assert session.trace.changes[pin][0] == (0, level)
        assert session.trace.edges(pin)[0] > first_request


def test_it_drives_the_ncp5612(session):
    assert events(session, "ncp5612", "frame") == [
        {"pulses": 10, "milliamps": [6, 6], "partial": False}
    ]


def test_it_drives_the_cat4016(session):
    latched = [latch["words"] for latch in events(session, "cat4016", "latch")]
    assert [latched[0], *latched[-4:]] == [[0x8201], [0x00FF], [0xA55A], [0x1234], [0x1234]]


def test_it_shows_greyscale(session):
    (picture,) = events(session, "cat4016", "greyscale")
    assert picture["levels"] == pytest.approx([code / 15 for code in CODES])


def test_it_drives_the_ncp5623(session):
    assert [(frame.address, frame.data, frame.acks) for frame in session.result.i2c_frames] == [
        (0x38, [command], [True, True]) for command in (0xE0, 0x34, 0x5F, 0x60, 0x90)
    ]


def test_it_drives_the_cat4026(session):
    assert events(session, "cat4026", "pwm") == [{"duty": 0.25, "frequency": 20_000}]
    assert events(session, "cat4026", "analog")[-1]["level"] == pytest.approx(0.5, abs=0.01)


def test_cues_come_exactly_on_time(session):
    sync = session.trace.rises("sync")[0]
    pins = ("ncp5612_cntl", "cat4016_clk", "ncp5623_sda")
    delays = [session.trace.edges(pin, after=sync)[0] - sync for pin in pins]
    assert delays == [10 * MICROSECOND, 20 * MICROSECOND, 30 * MICROSECOND]


def test_it_follows_the_trigger_and_makes_marks(session):
    state, trace = session.triggered, session.trace
    assert (state.armed, state.played, state.missed) == (True, 2, 2)
    _, *pulses = trace.rises("sync")
    for edge, sync, mark in zip(
        trace.rises("trigger")[::2], pulses[::2], pulses[1::2], strict=True
    ):
        assert 5.66 * MICROSECOND <= sync - edge <= 5.68 * MICROSECOND
        assert trace.rises("cat4016_clk", after=edge)[0] == sync
        assert mark - sync == 3 * MICROSECOND


def test_it_plays_a_pattern_and_records_it_at_the_pads(session):
    start = session.trace.edges("cat4016_clk", after=session.pattern_began)[0]
    recorded_start, _ = session.capture.edges("cat4016_clk")[1]
    for pin, edges in PATTERN.items():
        wanted = [round(seconds * 1e12) for seconds, _ in edges]
        on_the_pin = session.trace.edges(pin, after=session.pattern_began)
        assert [time - start for time in on_the_pin] == wanted
        recorded = session.capture.edges(pin)[1:]
        assert [round((seconds - recorded_start) * 1e12) for seconds, _ in recorded] == wanted
    assert (session.capture.depth, session.capture.overflowed) == (16_384, False)
