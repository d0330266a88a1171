"""A command with its arguments: what drivers make, the link sends and the timeline schedules."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from ledgen_gateware.spec.commands import Command
from ledgen_gateware.spec.features import EVERY_CHIP, Feature, feature_names

_log = logging.getLogger(__name__)


@dataclass(slots=True)  # It is never changed, but a frozen one is several times slower to make.
class Step:
    command: Command
    arguments: Mapping[str, int]
    words: bytes = b""
    is_precaution: bool = False
    """The caller did not ask for it: it makes the call safe whatever state the chip is in."""
    is_long_wait: bool = False
    """It can hold the queue for seconds, and ends when the queue is stopped."""

    def encode(self) -> bytes:
        return self.command.encode(self.words, **self.arguments)

    def as_precaution(self) -> "Step":
        return replace(self, is_precaution=True)

    def __str__(self) -> str:
        parts = [self.command.name, *(f"{name}={value}" for name, value in self.arguments.items())]
        if self.words:
            parts.append(self.words.hex(" ", 2))
        return " ".join(parts)


def step(command: Command, words: bytes = b"", /, **arguments: int) -> Step:
    return Step(command, arguments, words)


@cache
def chip_of(command: Command) -> Feature:
    """The chip that a command is for, if any."""
    return command.feature & EVERY_CHIP


@cache
def chip_name(chip: Feature) -> str:
    """In lower case, as the rig file, `Board` and the pins have it."""
    return feature_names(chip)[0]


def encode_calls(calls: Sequence[Sequence[Step]]) -> tuple[list[bytes], list[int]]:
    """The chunks to send, and how many of them there are up to the end of each call.

    A chunk is never split over frames. It is a whole call, unless that has many words.
    """
    chunks: list[bytes] = []
    call_ends = []
    logging_steps = _log.isEnabledFor(logging.DEBUG)
    for call in calls:
        chunk, has_words = b"", False
        for each in call:
            if logging_steps:
                _log.debug("send %s", each)
            if each.words:
                if has_words:
                    chunks.append(chunk)
                    chunk = b""
                has_words = True
            chunk += each.command.encode(each.words, **each.arguments)
        chunks.append(chunk)
        call_ends.append(len(chunks))
    return chunks, call_ends
