"""Every command, with its opcode and arguments. Times are in clock cycles unless named."""

from dataclasses import dataclass, field

from .capture import PADS
from .cat4016 import TICK_BITS
from .cat4026 import ANLG_BITS, LOCK_DELAY_BITS, LOCK_PERIODS_BITS, RAMP_FRACTION_BITS
from .features import NO_FEATURES, Feature
from .pattern import OUTPUTS
from .record import Record

WORD_COUNT_BITS = 6
MAX_WORDS = 1 << WORD_COUNT_BITS

TIME_BITS = 38
"""Enough cycles for an hour and a half."""
TIMELINE_ADDRESS_BITS = 16


@dataclass(frozen=True, eq=False)
class Command:
    """An opcode, then `arguments`, then 16-bit words if `words` is set.

    The low six bits of the opcode are one less than the number of words. So a command with
    words owns every opcode from `opcode` to the end of its block of 64.
    """

    name: str
    opcode: int
    feature: Feature
    arguments: Record = field(default_factory=Record)
    words: bool = False

    @property
    def opcodes(self) -> range:
        last = self.opcode | (MAX_WORDS - 1) if self.words else self.opcode
        return range(self.opcode, last + 1)

    def encode(self, words: bytes = b"", /, **arguments: int) -> bytes:
        """The command's bytes. Raises `ValueError` for an argument that does not fit its field."""
        opcode = self.opcode
        if self.words:
            word_count = len(words) // 2
            opcode |= word_count - 1
        if not self.arguments.size:
            return opcode.to_bytes() + words
        return opcode.to_bytes() + self.arguments.pack(**arguments) + words


END = Command("end", 0x00, NO_FEATURES)
WATCHDOG = Command("watchdog", 0x01, Feature.WATCHDOG, Record(armed=1, ms=16))

CAPTURE_START = Command(
    "capture_start", 0x02, Feature.CAPTURE, Record(on_rise=1, on_fall=1, pins=len(PADS))
)
CAPTURE_STOP = Command("capture_stop", 0x03, Feature.CAPTURE)

PATTERN_PLAY = Command(
    "pattern_play",
    0x0A,
    Feature.PATTERN,
    Record(loop=1, on_rise=1, on_fall=1, chips=4, pins=len(OUTPUTS)),
)
PATTERN_STOP = Command("pattern_stop", 0x0B, Feature.PATTERN)
PADS_FLOAT = Command("pads_float", 0x0C, Feature.PATTERN, Record(armed=1))

NCP5612_FRAME = Command("ncp5612_frame", 0x08, Feature.NCP5612, Record(pulses=5, period=12))
NCP5612_WAKE = Command("ncp5612_wake", 0x09, Feature.NCP5612 | Feature.TIMELINE)

NCP5623_SETUP = Command("ncp5623_setup", 0x10, Feature.NCP5623, Record(slow=1, variant=1))
NCP5623_WRITE = Command("ncp5623_write", 0x11, Feature.NCP5623, Record(byte=8))
NCP5623_PROBE = Command("ncp5623_probe", 0x12, Feature.NCP5623)
NCP5623_FADING = Command("ncp5623_fading", 0x13, Feature.NCP5623, Record(ms=14))
NCP5623_AWAIT_FADE = Command("ncp5623_await_fade", 0x14, Feature.NCP5623)
NCP5623_SHUTDOWN_OTHER = Command("ncp5623_shutdown_other", 0x15, Feature.NCP5623 | Feature.WATCHDOG)

CAT4016_CLOCK = Command("cat4016_clock", 0x18, Feature.CAT4016, Record(slowdown=8))
CAT4016_BLANK = Command("cat4016_blank", 0x19, Feature.CAT4016, Record(blanked=1))
CAT4016_DIM = Command("cat4016_dim", 0x1A, Feature.CAT4016, Record(lit=13))
CAT4016_PULSES = Command(
    "cat4016_pulses", 0x1E, Feature.CAT4016, Record(wide_latch=1, blank_hold=6)
)
CAT4016_PROBE = Command("cat4016_probe", 0x3F, Feature.CAT4016, words=True)
CAT4016_WRITE = Command("cat4016_write", 0x40, Feature.CAT4016, words=True)

_GREYSCALE = Feature.CAT4016 | Feature.GREYSCALE
GREYSCALE_SHOW = Command(
    "greyscale_show", 0x1B, _GREYSCALE, Record(depth=4, last_word=WORD_COUNT_BITS, slot=12)
)
GREYSCALE_LOAD = Command("greyscale_load", 0x80, _GREYSCALE, Record(plane=4), words=True)

_PACING = _GREYSCALE | Feature.PACING
PACING_WAIT = Command("pacing_wait", 0x1C, _PACING, Record(minus_tick=TICK_BITS))
PACING_STAMP = Command("pacing_stamp", 0x1D, _PACING, Record(restart=1, entry=6))

CAT4026_PWM = Command("cat4026_pwm", 0x20, Feature.CAT4026, Record(period=20, high=20))
CAT4026_ANALOG = Command("cat4026_analog", 0x21, Feature.CAT4026, Record(level=ANLG_BITS + 1))
CAT4026_SHUTDOWN = Command("cat4026_shutdown", 0x22, Feature.CAT4026)
CAT4026_CLEAR = Command("cat4026_clear", 0x23, Feature.CAT4026, Record(oca=1, sca=1))
CAT4026_RAMP = Command(
    "cat4026_ramp",
    0x24,
    Feature.CAT4026 | Feature.RAMPS,
    Record(target=20, step=21 + RAMP_FRACTION_BITS),
)
CAT4026_RESPOND = Command(
    "cat4026_respond",
    0x25,
    Feature.CAT4026 | Feature.FAULT_RESPONSE,
    Record(oca=2, sca=2, level=ANLG_BITS + 1, sca_filter=26),
)
CAT4026_LOCK = Command(
    "cat4026_lock",
    0x26,
    Feature.CAT4026 | Feature.PWM_LOCK,
    Record(falling=1, periods=LOCK_PERIODS_BITS, delay=LOCK_DELAY_BITS),
)

TIMELINE_PLAY = Command(
    "timeline_play", 0x30, Feature.TIMELINE, Record(chips=4, loop=1, length=TIME_BITS)
)
TIMELINE_START = Command(
    "timeline_start",
    0x32,
    Feature.TIMELINE,
    Record(marks=1, rearm=1, on_rise=1, on_fall=1, **TIMELINE_PLAY.arguments.widths),
)
"""A `TIMELINE_PLAY` that can also have marks, and wait for the trigger."""
TIMELINE_STOP = Command("timeline_stop", 0x31, Feature.TIMELINE)
TIMELINE_LOAD = Command(
    "timeline_load", 0xC0, Feature.TIMELINE, Record(address=TIMELINE_ADDRESS_BITS), words=True
)

# These two are only valid in a timeline's memory.
WAIT = Command("wait", 0x38, Feature.TIMELINE, Record(cycles=TIME_BITS))
JUMP = Command("jump", 0x39, Feature.TIMELINE, Record(address=TIMELINE_ADDRESS_BITS))

CUE_COMMANDS = (
    NCP5612_FRAME,
    NCP5612_WAKE,
    NCP5623_WRITE,
    NCP5623_FADING,
    CAT4016_BLANK,
    CAT4016_DIM,
    CAT4016_WRITE,
    CAT4026_PWM,
    CAT4026_ANALOG,
    CAT4026_RAMP,
)
"""What a timeline can play."""

LINK_COMMANDS = (
    *CUE_COMMANDS,
    WATCHDOG,
    CAPTURE_START,
    CAPTURE_STOP,
    PATTERN_PLAY,
    PATTERN_STOP,
    PADS_FLOAT,
    NCP5623_SETUP,
    NCP5623_PROBE,
    NCP5623_AWAIT_FADE,
    NCP5623_SHUTDOWN_OTHER,
    CAT4016_CLOCK,
    CAT4016_PULSES,
    CAT4016_PROBE,
    GREYSCALE_SHOW,
    GREYSCALE_LOAD,
    PACING_WAIT,
    PACING_STAMP,
    CAT4026_SHUTDOWN,
    CAT4026_CLEAR,
    CAT4026_RESPOND,
    CAT4026_LOCK,
    TIMELINE_PLAY,
    TIMELINE_START,
    TIMELINE_STOP,
    TIMELINE_LOAD,
)
"""What a request can carry."""
