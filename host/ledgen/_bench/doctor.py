"""Checks a wired rig without lighting anything, and names the likely mistake."""

from collections.abc import Iterable, Iterator
from itertools import chain
from statistics import median

from ledgen._common.chip_settings import chip_title
from ledgen._control.channel import BoardChannel
from ledgen._instruments.connection import Connection
from ledgen._instruments.pattern_status import pattern_status
from ledgen._link.line import Line
from ledgen_gateware.spec.features import REVISION_0_FEATURES, feature_names
from ledgen_gateware.spec.link import Action
from ledgen_gateware.spec.pages import Page

from .chip_bench import ChipBench
from .circuit_check import check_circuit
from .finding import Diagnosis, Finding, failed, passed, unchecked


def diagnose(connection: Connection, benches: Iterable[ChipBench]) -> Iterator[Diagnosis]:
    """The whole doctor. Each check is made only when its finding is asked for."""
    checks = chain(diagnose_board(connection.channel), diagnose_chips(connection, benches))
    return (Diagnosis(subject, *finding) for subject, finding in checks)


def diagnose_board(channel: BoardChannel) -> Iterator[tuple[str, Finding]]:
    """Each finding, after the name of what it is about."""
    yield "link", check_link(channel)
    yield "bitstream", check_bitstream(channel)


def diagnose_chips(
    connection: Connection, benches: Iterable[ChipBench]
) -> Iterator[tuple[str, Finding]]:
    """Like `diagnose_board`, for those of the chips that the bitstream has."""
    channel = connection.channel
    players = dict.fromkeys(channel.timeline_chips(), "timeline")
    players |= dict.fromkeys(pattern_status(channel).chips, "pattern")
    for bench in benches:
        if bench.feature not in connection.identity.features:
            continue
        (chip,) = connection.chips_in(bench.feature)
        subject = chip_title(channel.rig, chip.name).lower()
        yield from ((subject, finding) for finding in check_circuit(channel, bench))
        if player := players.get(chip.feature):
            yield subject, unchecked(f"a {player} is playing on it: run `ledgen off` first")
            continue
        findings = list(bench.diagnose(channel))
        if aim := chip.aim_watchdog(channel):  # a check may have changed the chip's set-up
            channel.send(*aim)
        yield from ((subject, finding) for finding in findings)


_EXCHANGES = 100
_WAITS = 6
"""Each is twice as long as the last, so a reply that is merely late does not count as lost."""


def check_link(channel: BoardChannel) -> Finding:
    line = channel.session.line
    round_trips = []
    for _ in range(_EXCHANGES):
        with channel.lock:
            if (time := _round_trip(line)) is not None:
                round_trips.append(time)
    baud = channel.rig.design.baud
    if lost := _EXCHANGES - len(round_trips):
        return failed(
            f"{lost} of {_EXCHANGES} exchanges were lost or damaged at {baud} baud: use a shorter "
            "cable, join the grounds of board and adapter, or build with a lower `baud`"
        )
    return passed(
        f"no errors in {_EXCHANGES} exchanges at {baud} baud; "
        f"a round trip takes {1000 * median(round_trips):.2g} ms"
    )


def _round_trip(line: Line) -> float | None:
    line.begin()
    began = line.transport.now()
    line.send(Action.PEEK, page=Page.IDENTITY)
    for _ in range(_WAITS):
        if line.receive():
            return line.transport.now() - began
        if line.transport.now() - began > line.timeout / 2:
            break
    return None


def check_bitstream(channel: BoardChannel) -> Finding:
    design, identity = channel.rig.design, channel.identity
    if identity.build_hash == design.build_hash:
        return passed(f"build {identity.build_hash:016x} matches the rig")
    if identity.revision == 0 and channel.rig.engines is None:
        # A board's default engines have grown since then.
        design = design.limited_to(REVISION_0_FEATURES)
    if design.was_chosen_for(identity.build_hash):
        return passed(
            "it matches the rig, but another version of ledgen built it; `ledgen flash` updates it"
        )
    difference = "another board, baud rate or set of pins"
    if identity.features != design.features:
        difference = f"other engines ({', '.join(feature_names(identity.features))})"
    return failed(
        f"it was built for {difference}: pass the --rig that it was built with, "
        "or run `ledgen flash` with this one"
    )
