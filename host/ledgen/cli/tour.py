"""The demo's tour of the chips. Like any user's script, it drives them through `Board`."""

from collections.abc import Callable, Iterator

from ledgen._bench.sweep.report import section
from ledgen._bench.sweep.wording import conclusion
from ledgen._common.chip_settings import chip_title
from ledgen._common.units import format_count, format_time
from ledgen._connect import connect
from ledgen._instruments.capture.recording import Recording
from ledgen._report.markup import Markup, tag
from ledgen._report.page import scrolling
from ledgen._report.timing_page import pins_plot
from ledgen._report.wording import frame_text
from ledgen.board import Board
from ledgen.errors import ChipError
from ledgen.margin import Margin, sweep
from ledgen.rig import Rig
from ledgen_gateware.spec.features import Feature
from ledgen_platforms.interrupts import ctrl_c_deferred
from ledgen_platforms.virtual import VirtualBoard, Wiring

_RECORDING_NEEDS = Feature.NCP5623 | Feature.CAPTURE
_SWEEP_NEEDS = _RECORDING_NEEDS | Feature.PATTERN
_SWEPT_RULE, _PLANTED_SECONDS = "scl_low", 430e-9

Scene = Callable[[Board], Iterator[str]]
"""Yields a line for each thing that it has done, which is then left to be seen for a while."""


def _backlight(board: Board) -> Iterator[str]:
    duty = board.cat4026.set_pwm(0.25, frequency=300)
    level = board.cat4026.set_analog(0.75)
    yield f"PWM at {duty:.0%} and 300 Hz, ANLG at {level:.0%}"


def _white_leds(board: Board) -> Iterator[str]:
    chip = board.ncp5612
    chip.set_icon(250)
    yield f"3 pulses at {chip.rate / 1e3:g} kHz: 250 µA on LED2"
    chip.set_pulses(10)
    yield str(chip.state())


def _chain(board: Board) -> Iterator[str]:
    chip = board.cat4016
    other = min(10, chip.bits)
    word = 1 | 1 << other - 1
    chip.write([word] * chip.chips)
    light = f"at {chip.milliamps:.3g} mA" if chip.milliamps else "lit"
    yield f"{word:#06x} shifted at {chip.clock / 1e6:.3g} MHz: LED1 and LED{other} {light}"


def _colour(board: Board) -> Iterator[str]:
    chip = board.ncp5623
    with board.batch():
        chip.set_step(20, interrupt=True)
        colour = chip.set_color("#ff8000")
        chip.fade_to(18, step_ms=8)
    yield f"{colour} over I²C, and the chip's own fade from step 20 to 18"


def _greyscale(board: Board) -> Iterator[str]:
    channels = board.cat4016.channels
    board.cat4016.show([channel / (channels - 1) for channel in range(channels)])
    yield f"a gradient over {channels} channels, in 12-bit greyscale"


def _timeline(board: Board) -> Iterator[str]:
    chips, pairs = board.cat4016.chips, board.cat4016.bits // 2
    apart = _pace(board) / 8 + 2 * board.cat4016.channels / board.cat4016.clock
    with board.timeline() as timeline:
        for cue in range(8):
            timeline.at(cue * apart).cat4016.write([0b11 << 2 * (cue % pairs)] * chips)
    timeline.wait()
    yield f"8 cues played by the FPGA, exactly {1e3 * apart:.3f} ms apart"


def _ramp(board: Board) -> Iterator[str]:
    seconds = board.cat4026.ramp(0.05, 0.5, max(_pace(board), 0.001), frequency=5000)
    yield f"a ramp from 5% to 50% in {1e3 * seconds:g} ms, stepped in every period"


def _fault(board: Board) -> Iterator[str]:
    # Only a virtual board in this process can be given a fault.
    if set_faults := getattr(board.transport, "set_faults", None):
        board.cat4026.on_fault(sca="derate", derate_to=0.25)
        set_faults(sca=True)
        yield f"a shorted string, which the FPGA answers by itself: {board.cat4026.faults()}"
        set_faults(sca=False)


_SCENES: tuple[tuple[str, Feature, Scene], ...] = (
    ("CAT4026", Feature.CAT4026, _backlight),
    ("NCP5612", Feature.NCP5612, _white_leds),
    ("CAT4016", Feature.CAT4016, _chain),
    ("NCP5623", Feature.NCP5623, _colour),
    ("CAT4016", Feature.GREYSCALE, _greyscale),
    ("CAT4016", Feature.CAT4016 | Feature.TIMELINE, _timeline),
    ("CAT4026", Feature.RAMPS, _ramp),
    ("CAT4026", Feature.FAULT_RESPONSE, _fault),
)


def _record(board: Board) -> Recording:
    with board.capture(["ncp5623_scl", "ncp5623_sda"]) as recording:
        board.ncp5623.off()
    return recording


def _describe(recording: Recording) -> str:
    edges = sum(len(recording.edges(pin)) - 1 for pin in recording.pins)
    frames = ", ".join(map(frame_text, recording.check().i2c_frames))
    return (
        f"{format_count(edges, 'edge')} recorded at the board's own pads, and decoded as {frames}"
    )


def is_slow(board: Board) -> bool:
    return getattr(board.transport, "backend", None) == "amaranth"


def _pace(board: Board) -> float:
    """How long each thing stays: for an eye on a real board, else as the simulator can afford."""
    if not board.identity.virtual:
        return 1.0
    return 0.0002 if is_slow(board) else 0.004


def perform(board: Board, say: Callable[[str], None]) -> Recording | None:
    """Play each scene that the bitstream allows. The board ends up dark, whatever happens.

    A chip that does not answer is reported once the others have had their turn.

    Returns:
        The board's own capture of one command, if it can make one.
    """
    unanswered = recording = None
    features = board.identity.features
    if Feature.TIMELINE in features:
        board.timeline().stop()
    try:
        for name, needs, scene in _SCENES:
            chip = chip_title(board.rig, name.lower())
            try:
                for done in scene(board) if needs in features else ():
                    say(f"{chip}  {done}")
                    board.sleep(_pace(board))
            except ChipError as error:
                unanswered = error
            except ValueError as error:
                say(f"{chip}  left out, since this rig does not allow it: {error}")
        if _RECORDING_NEEDS in features and not unanswered:
            recording = _record(board)
            say(f"NCP5623  {_describe(recording)}")
    finally:
        with ctrl_c_deferred():
            board.off()
            if Feature.CAT4026 in features:
                board.cat4026.set_pwm(0, board.rig.cat4026.frequency)
                board.cat4026.set_analog(1)
    say("All chips are off.")
    if unanswered:
        raise unanswered
    return recording


def sweep_virtual_chip(rig: Rig, say: Callable[[str], None]) -> Margin | None:
    """It has a board of its own, so that no illegal edge gets into the tour's waveforms."""
    if _SWEEP_NEEDS not in rig.design.features:
        return None
    wiring = Wiring(ncp5623_address=rig.ncp5623.address, limits={_SWEPT_RULE: _PLANTED_SECONDS})
    with connect(VirtualBoard(rig.design, wiring=wiring), rig=rig) as board:
        margin = sweep(board, _SWEPT_RULE, repeats=1)
    say(f"NCP5623  {_sweep_text()}. {conclusion(margin)}")
    return margin


def _sweep_text() -> str:
    return f"a sweep of {_SWEPT_RULE} on a virtual chip that needs {format_time(_PLANTED_SECONDS)}"


def report_sections(recording: Recording | None, margin: Margin | None) -> Iterator[Markup]:
    if recording:
        title = tag("h2", "Capture", tag("span", _describe(recording), class_="quiet"))
        plot = scrolling(pins_plot(recording.waveform))
        yield tag("section", title, tag("h3", "The NCP5623's shutdown"), plot, id="capture")
    if margin:
        yield section(margin, f"Trials that worked, in {_sweep_text()}")
