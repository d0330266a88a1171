"""Frames and replies of the wire protocol. docs/reference/protocol.md explains them."""

from enum import IntEnum

from .record import Record

PROTOCOL_VERSION = 1
PROTOCOL_REVISION = 2
PADS_REVISION = 2
"""The first with registered pads, `pads_float` and `cat4016_pulses`."""

DEFAULT_BAUD = 3_000_000
MIN_BAUD = 115_200
MAX_BAUD = 6_000_000
BITS_PER_BYTE = 10
"""8N1, with the start and stop bits."""

CRC_BYTES = 4
OFFSET_BITS = 16
QUEUE_BYTES = 2048
DEEP_QUEUE_BYTES = 8192
"""With SPRAM, which frees the block RAM. It covers a round trip of 16 ms at 3 Mbaud."""


class Action(IntEnum):
    """What a request asks for."""

    PEEK = 0
    """Only a reply. The one action that does not feed the watchdog."""
    RUN = 1
    """Queue the commands."""
    STOP = 2
    """Start no further command."""
    START = 3
    """Drop what a halt left in the queue, and take commands again."""


class Verdict(IntEnum):
    """What became of the last request with a good checksum."""

    ACCEPTED = 0
    IGNORED = 1
    """The offset was not the next one, or the action does not suit the board's state."""
    MALFORMED = 2
    NO_ROOM = 3


class Failure(IntEnum):
    """Why a command was not carried out."""

    NONE = 0
    OUT_OF_RANGE = 1
    TIMELINE_PLAYING = 2
    NO_ACK = 3
    SCL_STUCK = 4
    SDA_STUCK = 5
    PATTERN_PLAYING = 6


REQUEST = Record(is_reply=1, action=2, page=5, number=8, offset=OFFSET_BITS)
REPLY = Record(
    is_reply=1,
    verdict=2,
    page=5,
    number=8,
    spare=1,
    was_reset=1,
    stopped=1,
    watchdog_tripped=1,
    failure=3,
    unfinished=1,
    queued=OFFSET_BITS,
    taken=OFFSET_BITS,
)
