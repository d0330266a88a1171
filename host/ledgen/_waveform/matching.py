"""Decide which of a file's channels is which pin."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ledgen_gateware.spec.features import EVERY_CHIP
from ledgen_gateware.spec.pins import PINS

CHIP_PINS = tuple(pin.name for pin in PINS if pin.feature & EVERY_CHIP)

_MAX_LISTED = 40
_PIN_WORDS = {pin.partition("_")[2]: pin for pin in CHIP_PINS}
_SUFFIX = r"_?\d+|_(?:pin|pad|io|line|bus|wire|in|i|out|o|[io]buf)"
"""Any other, such as `_oe` or `_n`, marks another signal than the pin's own."""
_PROBE_NUMBER = re.compile(r"(?:^|_)(?:d|dio|ch|channel)_?\d+(?=_|$)")
_LAMP_WORDS = {"led", "bl", "backlight", "dim"}


class PinClues(NamedTuple):
    """What helps to tell chips' pins from the other wires in a file."""

    buses: tuple[set[str], ...]
    """Longer names, such as `i2c_scl`, are taken for pins only if they make up one of these."""
    common: tuple[str, ...] = ()
    """Pins whose short names are common in other circuits too."""
    aliases: tuple[tuple[str, str], ...] = ()
    """Each name that the rig's part has for a pin, and that pin."""

    def pin_aliased(self, name: str) -> str | None:
        return next((pin for alias, pin in self.aliases if _primed(alias) == _primed(name)), None)

    def is_on_a_whole_bus(self, pin: str, present: set[str]) -> bool:
        return any(pin in bus and bus <= {pin, *present} for bus in self.buses)


NO_CLUES = PinClues(buses=())


class FileChannel(NamedTuple):
    """One wire or bus that a file holds.

    `position` is a column, or a bit of a sample or of the VCD variable called `code`.
    """

    name: str
    position: int
    scope: str = ""
    code: str = ""
    bits: range | None = None
    """For a whole bus, the number of each bit from the least significant on."""
    aliases: tuple[str, ...] = ()
    file: str = ""
    """Set where a capture has several."""
    may_pack: bool = False
    """It is a column with no unit, whose bits can be asked for."""

    @property
    def source(self) -> tuple[str, str, int]:
        """The names of one wire share it."""
        return self.file, self.code, self.position

    @property
    def path(self) -> str:
        name = f"{self.name}[{self.bits[-1]}:{self.bits[0]}]" if self.bits else self.name
        scoped = f"{self.scope}.{name}" if self.scope else name
        return f"{self.file}:{scoped}" if self.file else scoped


class MatchedChannel(NamedTuple):
    channel: FileChannel
    inverted: bool = False

    def __str__(self) -> str:
        return f"~{self.channel.path}" if self.inverted else self.channel.path


def match_pins(
    channels: Sequence[FileChannel], requested: Mapping[str, str], clues: PinClues
) -> tuple[dict[str, MatchedChannel], dict[str, str]]:
    """The channel of each pin, which is the one requested or else found by its name, and notes."""
    chosen = _requested(channels, requested, clues)
    chosen |= _by_own_names(_free(channels, chosen), chosen, clues)
    guessed, notes = _by_longer_names(_free(channels, chosen), chosen, clues)
    chosen |= guessed
    if not chosen:
        raise ValueError(
            f"no channel is named after a pin. The channels are {_listing(channels)}. "
            f"Say which is which with --map PIN=CHANNEL; the pins are {', '.join(CHIP_PINS)}. "
            "For another shift register's pin names, give its `part`"
        )
    return {pin: chosen[pin] for pin in CHIP_PINS if pin in chosen}, notes


def pin_called(name: str, clues: PinClues = NO_CLUES) -> str:
    """The full name of a pin. Raises `ValueError` if there is none such."""
    if aliased := clues.pin_aliased(name):
        return aliased
    for pin in CHIP_PINS:
        if any(_plain(name) in names for names in _spellings(pin)):
            return pin
    raise ValueError(f"there is no pin {name!r} to map; the pins are {', '.join(CHIP_PINS)}")


def _requested(
    channels: Sequence[FileChannel], requested: Mapping[str, str], clues: PinClues
) -> dict[str, MatchedChannel]:
    chosen: dict[str, MatchedChannel] = {}
    for pin_name, channel_name in requested.items():
        pin, match = pin_called(pin_name, clues), _match_called(str(channel_name), channels)
        if chosen.setdefault(pin, match) != match:
            raise ValueError(f"{pin} is mapped to two channels; keep one")
        for other, taken in chosen.items():
            if other != pin and taken.channel.source == match.channel.source:
                raise ValueError(
                    f"{other} and {pin} are both mapped to {match.channel.path!r}; "
                    "give each its own"
                )
    return chosen


def _free(
    channels: Sequence[FileChannel], chosen: Mapping[str, MatchedChannel]
) -> list[FileChannel]:
    taken = {match.channel.source for match in chosen.values()}
    return [channel for channel in channels if not channel.bits and channel.source not in taken]


def _by_own_names(
    channels: Sequence[FileChannel], chosen: Mapping[str, MatchedChannel], clues: PinClues
) -> dict[str, MatchedChannel]:
    by_name: dict[str, list[FileChannel]] = {}
    by_alias: dict[str, list[FileChannel]] = {}
    aliases = {_primed(alias): pin for alias, pin in clues.aliases}
    for channel in channels:
        for name in (channel.name, *channel.aliases):
            by_name.setdefault(_plain(name), []).append(channel)
            if aliased := aliases.get(_primed(name)):
                by_alias.setdefault(aliased, []).append(channel)

    found = {
        pin: candidates
        for pin in CHIP_PINS
        if pin not in chosen and (candidates := _candidates(pin, by_name, by_alias))
    }
    # Nearly every simulation has a `clk`, which alone is no sign of a chip.
    for pin in clues.common:
        if not clues.is_on_a_whole_bus(pin, {*chosen, *found}) and _plain(pin) not in by_name:
            found.pop(pin, None)

    matches: dict[str, MatchedChannel] = {}
    for pin, candidates in found.items():
        if len(candidates) > 1:
            raise ValueError(_ambiguity(pin, candidates))
        # A file called sda.csv may hold a channel called SCL.
        if other := next((p for p, taken in matches.items() if taken.channel in candidates), None):
            raise ValueError(
                f"{candidates[0].path!r} could be {other} or {pin}; choose with --map PIN=CHANNEL"
            )
        matches[pin] = MatchedChannel(candidates[0])
    return matches


def _by_longer_names(
    channels: Sequence[FileChannel], chosen: Mapping[str, MatchedChannel], clues: PinClues
) -> tuple[dict[str, MatchedChannel], dict[str, str]]:
    """Names such as `i2c_scl` and `i2c_sda`, which share what they add to the pins' own."""
    families: dict[tuple[str, str, str], dict[str, list[FileChannel]]] = {}
    pin_words = _PIN_WORDS | {_words(alias): pin for alias, pin in clues.aliases}
    longer_name = re.compile(rf"(?:(.*)_)?({'|'.join(pin_words)})({_SUFFIX})?")
    for channel in channels:
        for name in (channel.name, *channel.aliases):
            if match := longer_name.fullmatch(_words(name)):
                prefix, word, suffix = match.groups("")
                pin = pin_words[word]
                if pin not in chosen and _is_likely(pin, prefix, chosen, clues):
                    family = families.setdefault((_chip(pin), prefix, suffix), {})
                    family.setdefault(pin, []).append(channel)
                    break

    candidates: dict[str, list[FileChannel]] = {}
    for family in families.values():
        pins = {*family, *chosen}
        if any(bus <= pins and not bus <= set(chosen) and bus & set(family) for bus in clues.buses):
            for pin, named in family.items():
                candidates.setdefault(pin, []).extend(named)

    candidates = {pin: _distinct(named) for pin, named in candidates.items()}
    doubts = {_chip(p): _ambiguity(p, named) for p, named in candidates.items() if len(named) > 1}
    matches = {
        pin: MatchedChannel(named[0])
        for pin, named in candidates.items()
        if _chip(pin) not in doubts
    }
    if doubts and not chosen and not matches:
        raise ValueError(next(iter(doubts.values())))
    notes = {}
    if matches:
        pairs = ", ".join(f"{match.channel.path!r} for {pin}" for pin, match in matches.items())
        notes["channel_names"] = f"ledgen took {pairs}; --map chooses other channels"
    if doubts:
        notes["ambiguous_names"] = f"a chip is not checked, since {next(iter(doubts.values()))}"
    return matches, notes


def _is_likely(
    pin: str, prefix: str, chosen: Mapping[str, MatchedChannel], clues: PinClues
) -> bool:
    """Beside pins that are sure, a `motor_pwm` or a `sys_clk` is probably something else."""
    if pin not in clues.common or not chosen or _LAMP_WORDS & set(prefix.split("_")):
        return True
    # The other wires of its bus will vouch for it, unless they are the ones that are sure.
    return {pin} not in clues.buses and _chip(pin) not in map(_chip, chosen)


def _words(name: str) -> str:
    """`D0 i2cSCL` becomes `i2c_scl`."""
    spaced = re.sub(r"(?<=[a-z\d])(?=[A-Z][A-Za-z])|[\W_]+", "_", _spell_prime(name[-100:])).lower()
    return _PROBE_NUMBER.sub("", spaced).strip("_")


def _chip(pin: str) -> str:
    return pin.partition("_")[0]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _primed(name: str) -> str:
    return _plain(_spell_prime(name))


def _spell_prime(name: str) -> str:
    """QH' is another pin than QH. A name in quotes has no prime."""
    return name if name.startswith("'") else re.sub(r"['’′]\s*$", "prime", name)


def _spellings(pin: str) -> list[set[str]]:
    """With the chip's prefix, which is the better match, and without."""
    names = (pin, pin.partition("_")[2])
    return [{_plain(name), _plain(name.removesuffix("_n"))} for name in names]


def _candidates(
    pin: str, by_name: Mapping[str, list[FileChannel]], by_alias: Mapping[str, list[FileChannel]]
) -> list[FileChannel]:
    """The part's own name for a pin is surer than our short one, which any `clk` has."""
    full, short = (
        [channel for name in sorted(names) for channel in by_name.get(name, ())]
        for names in _spellings(pin)
    )
    return _distinct(full or by_alias.get(pin) or short)


def _match_called(name: str, channels: Sequence[FileChannel]) -> MatchedChannel:
    # A channel's own name may start with a tilde.
    is_literal = any(name in (channel.name, channel.path) for channel in channels)
    inverted = name.startswith("~") and not is_literal
    return MatchedChannel(
        _channel_called(name[1:].strip() if inverted else name, channels), inverted
    )


def _channel_called(name: str, channels: Sequence[FileChannel]) -> FileChannel:
    wires, plain = list(_wires(channels, name)), _plain(name)
    endings = tuple(mark + name for mark in ".:/\\")
    named = _distinct(
        [wire for wire in wires if wire.path == name]
        or [wire for wire in wires if wire.path.endswith(endings)]
        or [wire for wire in wires if _plain(wire.name) == plain]
        or [wire for wire in wires if name in wire.aliases]
        or [wire for wire in wires if plain in map(_plain, wire.aliases)]
    )
    if not named and (indexed := re.fullmatch(r"(.+)\[(\d{1,2})\]", name)):
        packing = [channel for channel in channels if channel.may_pack]
        with suppress(ValueError):
            whole = _channel_called(indexed[1], packing)
            bit, code = int(indexed[2]), str(whole.position)
            return FileChannel(f"{whole.name}[{bit}]", bit, code=code, file=whole.file)
    if not named:
        bus = next((channel for channel in channels if channel.bits), None)
        hint = (
            f". Name one bit of a bus, as in '{bus.name}[{bus.bits[0]}]'"
            if bus and bus.bits
            else ""
        )
        raise ValueError(
            f"there is no channel {name!r}; the channels are {_listing(channels)}{hint}"
        )
    if len(named) > 1:
        raise ValueError(f"{name!r} could be any of {_listing(named)}; give one in full")
    return named[0]


def _wires(channels: Sequence[FileChannel], name: str) -> Iterator[FileChannel]:
    """The single wires, and of each bus only the bits that `name` could mean."""
    ending = re.search(r"(-?\d{1,9})\W*$", name)
    digits = ending[1] if ending else ""
    numbers = {int(digits[start:]) for start in range(len(digits))}
    for channel in channels:
        if not channel.bits:
            yield channel
            continue
        for number in numbers:
            if number in channel.bits:
                position = channel.bits.index(number)
                yield channel._replace(
                    name=f"{channel.name}[{number}]", position=position, bits=None, aliases=()
                )


def _distinct(channels: Sequence[FileChannel]) -> list[FileChannel]:
    first_of_each: dict[tuple[str, str, int], FileChannel] = {}
    for channel in channels:
        first_of_each.setdefault(channel.source, channel)
    return list(first_of_each.values())


def _ambiguity(pin: str, candidates: Sequence[FileChannel]) -> str:
    return f"{pin} could be any of {_listing(candidates)}; choose with --map {pin}=CHANNEL"


def _listing(channels: Sequence[FileChannel]) -> str:
    listed = ", ".join(repr(channel.path[:200]) for channel in channels[:_MAX_LISTED]) or "none"
    unlisted = len(channels) - _MAX_LISTED
    return f"{listed} and {unlisted} more" if unlisted > 0 else listed
