"""What a host can read. A request names a page, and its reply carries that page."""

from enum import IntEnum

from .commands import CAT4026_LOCK, CAT4026_RESPOND
from .pattern import OUTPUTS
from .pins import PROBES
from .record import Record

PAGE_BYTES = 16


class Page(IntEnum):
    NONE = 0
    IDENTITY = 1
    CHIPS = 2
    TIME = 3
    RESPONSES = 4
    SIZES = 5
    STAMPS = 7
    """When paced frames were lit. The request's number chooses the part of that log."""
    CAPTURE = 8
    CAPTURE_DATA = 9
    """Four of the recorder's words. The request's offset says which four."""
    PATTERN = 10
    WORDS = 16
    """The first of eight pages: the CAT4016 words last written."""
    ECHO = 24
    """The first of eight pages: what SOUT gave during the last probe."""


IDENTITY = Record(
    version=8,
    revision=1,
    features=15,
    queue_bytes=16,
    timeline_bytes=16,
    virtual=8,
    build_hash=64,
)

MOST_IDENTITY_TIMELINE_BYTES = 8192
"""A client of revision 0 can address no more, so only `SIZES` tells of a larger memory."""

SIZES = Record(timeline_bytes=24, revision=8)
"""Both outgrew their fields in `IDENTITY`. Revision 1 gives 0 for `revision`."""

# Revision 0 has neither the first seven fields nor the last.
CHIPS = Record(
    cat4016_written=1,
    ncp5623_0x38_awake=1,
    ncp5623_0x39_awake=1,
    ncp5623_step_known=1,
    ncp5623_pwm1_known=1,
    ncp5623_pwm2_known=1,
    ncp5623_pwm3_known=1,
    cat4016_last_word=6,
    ncp5623_variant=1,
    watchdog_armed=1,
    ncp5612_pulses=5,
    cat4016_blanked=1,
    cat4016_greyscale=1,
    cat4016_dim=13,
    ncp5623_scl=1,
    ncp5623_sda=1,
    ncp5623_seen=1,
    ncp5623_shut_down=1,
    ncp5623_fading=1,
    ncp5623_step=5,
    ncp5623_pwm1=5,
    ncp5623_pwm2=5,
    ncp5623_pwm3=5,
    cat4026_ramping=1,
    cat4026_derated=1,
    cat4026_cut=1,
    cat4026_oca=1,
    cat4026_sca=1,
    cat4026_oca_seen=1,
    cat4026_sca_seen=1,
    cat4026_analog=13,
    cat4026_period=20,
    cat4026_high=20,
    cat4016_slowdown=8,
)

ONLY_WOKEN = 31
"""In `ncp5612_pulses`: CNTL has risen from off, and no frame has followed."""

RESPONSES = CAT4026_RESPOND.arguments
LOCK = Record(following=1, **CAT4026_LOCK.arguments.widths)
"""It comes after `RESPONSES` on that page."""

CAPTURE = Record(
    probes=len(PROBES),
    address_bits=4,
    armed=1,
    recording=1,
    changed=1,
    overflowed=1,
    last_word=16,
)

PATTERN = Record(
    address_bits=4,
    playing=1,
    armed=1,
    looping=1,
    chips=4,
    used=4,
    held=len(OUTPUTS),
    levels=len(OUTPUTS),
)

POSITION_SHIFT = 6
"""The timeline's position is given in units of 2**6 cycles."""

# Revision 0 ends with the position.
TIME = Record(
    uptime_ms=16,
    timeline_chips=4,
    timeline_looping=1,
    timeline_failure=3,
    timeline_laps=16,
    timeline_position=32,
    timeline_missed=16,
    spare=5,
    timeline_running=1,
    timeline_armed=1,
    timeline_rearms=1,
)
