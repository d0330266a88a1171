"""Bounds on what is read, so that any file within them is judged in 2 GB of memory."""

from fractions import Fraction

from ledgen._common.units import SECOND

GIB = 1 << 30

MAX_FILE_BYTES = 8 * GIB
MAX_UNPACKED_BYTES = 64 * GIB
MAX_METADATA_BYTES = 1 << 20
MAX_LINE_CHARACTERS = 1 << 20
MAX_DECLARATIONS = 2_000_000
MAX_HEADER_CHARACTERS = 100_000_000
MAX_SCOPE_CHARACTERS = 4096
MAX_CHANGES = 10_000_000
MAX_ANALOG_SAMPLES = 50_000_000
MAX_DAYS = 20
"""Keeps sums and differences of picoseconds within 64 bits."""
MAX_TIME = MAX_DAYS * 24 * 3600 * SECOND

_CURE = "export a shorter part of the capture"


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"the file is over the limit of {MAX_FILE_BYTES // GIB} GiB; {_CURE}")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise ValueError(
            f"the samples unpack to more than the limit of {MAX_UNPACKED_BYTES // GIB} GiB; {_CURE}"
        )


def check_line_length(length: int) -> None:
    if length > MAX_LINE_CHARACTERS:
        raise ValueError(
            f"a line has over {MAX_LINE_CHARACTERS:,} characters, so this is not a capture; "
            "export it as VCD or CSV"
        )


def check_header(declarations: int, characters: int) -> None:
    if declarations > MAX_DECLARATIONS or characters > MAX_HEADER_CHARACTERS:
        raise ValueError(
            f"the header is over the limit of {MAX_DECLARATIONS:,} declarations or "
            f"{MAX_HEADER_CHARACTERS:,} characters; dump only the scope that has the pins"
        )


def check_changes(count: int) -> None:
    if count > MAX_CHANGES:
        raise ValueError(f"the pins change more than the limit of {MAX_CHANGES:,} times; {_CURE}")


def check_analog_samples(count: int) -> None:
    if count > MAX_ANALOG_SAMPLES:
        raise ValueError(
            f"the pins have more than the limit of {MAX_ANALOG_SAMPLES:,} analogue samples; {_CURE}"
        )


def check_time(picoseconds: float | Fraction) -> None:
    if not -MAX_TIME <= picoseconds <= MAX_TIME:
        raise ValueError(
            f"a time lies beyond the limit of {MAX_DAYS} days; if the file's rate or unit of time "
            "is wrong, give the right one with --sample-rate or --timescale"
        )
