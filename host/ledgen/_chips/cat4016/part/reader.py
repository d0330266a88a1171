"""Reads a part file, and names the key of whatever is wrong in it."""

from collections.abc import Collection, Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ledgen._common.quantity import (
    CELSIUS,
    CELSIUS_PER_WATT,
    COUNT,
    FRACTION,
    HERTZ,
    MILLIAMPS,
    NANOSECONDS,
    OHMS,
    VOLTS,
    Unit,
    parse_quantity,
)
from ledgen._common.toml_file import is_path, plain_key, read_toml
from ledgen_gateware.spec.ranges import number, whole
from ledgen_platforms.names import unknown

from .figures import PIN_ROLES, Heat, InputLevels, Outputs, Part, Timing

_SHIPPED = Path(__file__).parent
_BITS = 2, 32
_LONGEST_NAME = 24
_LONGEST_TEXT = 200


class _Kind(NamedTuple):
    """What a figure is written in, and the range outside which it must be a slip."""

    unit: Unit
    low: float
    high: float
    symbol: str = ""


_TIME = _Kind(NANOSECONDS, 0, 1e6, "ns")
_SUPPLY = _Kind(VOLTS, 0.5, 20, "V")
_VOLTS = _Kind(VOLTS, 0, 1000, "V")
_CURRENT = _Kind(MILLIAMPS, 0.1, 10_000, "mA")
_SHARE = _Kind(FRACTION, 0, 1)

_FIGURES: dict[str, dict[str, _Kind]] = {
    "timing": dict.fromkeys(Timing._fields, _TIME) | {"clock": _Kind(HERTZ, 1e5, 1e9, "Hz")},
    "levels": dict.fromkeys(InputLevels._fields, _VOLTS)
    | dict.fromkeys(("low_share", "high_share"), _SHARE),
    "outputs": dict.fromkeys(Outputs._fields, _CURRENT)
    | dict.fromkeys(("max_volts", "headroom"), _VOLTS)
    | dict.fromkeys(("tolerance", "matching"), _SHARE)
    | {"rset_volts": _VOLTS._replace(low=0.01), "typical_rset": _Kind(OHMS, 1, 1e6, "ohms")},
    "heat": {
        "theta_ja": _Kind(CELSIUS_PER_WATT, 1, 1000, "°C/W"),
        "max_junction": _Kind(CELSIUS, 1, 1000, "°C"),
        "ambient": _Kind(CELSIUS, -100, 200, "°C"),
    },
}
_LISTS = ("headroom", "headroom_at", "theta_ja", "ambient")
"""These may have any number of figures, whatever the `columns`."""
_CITABLE = (*_FIGURES, *(key for keys in _FIGURES.values() for key in keys), "supply")

_REQUIRED = ("name", "source", "bits", "latch", "supply")
_TABLES: dict[str, Collection[str]] = {
    **_FIGURES,
    "pins": PIN_ROLES,
    "special_mode": ("blank", "latch"),
    "sources": _CITABLE,
}
_TOP_KEYS = (*_REQUIRED, "columns", "second_hand", "unclear_latch_symbol", *_TABLES)

_TOGETHER = (
    ("levels.low", "levels.high"),
    ("levels.low_share", "levels.high_share"),
    ("levels.below_ground", "levels.above_supply"),
    ("timing.strong_blank_pulse", "outputs.strong_current"),
    ("special_mode.blank", "special_mode.latch"),
)
_NEEDS = (
    *_TOGETHER,
    *(pair[::-1] for pair in _TOGETHER),
    ("timing.strong_blank_pulse", "timing.blank_pulse"),
    ("outputs.rset_volts", "outputs.max_current"),
    ("outputs.typical_rset", "outputs.rset_volts"),
    ("outputs.headroom_at", "outputs.headroom"),
    ("unclear_latch_symbol", "timing.latch_to_clock"),
)
"""The first of each pair means nothing without the second."""
_RISING = (
    ("timing.sout_min", "timing.sout_max"),
    ("timing.blank_pulse", "timing.strong_blank_pulse"),
    ("levels.low", "levels.high"),
    ("levels.low_share", "levels.high_share"),
    ("outputs.min_current", "outputs.max_current"),
)

_Values = dict[str, Any]
"""By `table.key`, or at the top of the file by `key`."""


def shipped_parts() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def load_part(part: str) -> Part:
    """A shipped part by its name, or else the one in that file. Raises `ValueError`."""
    if is_path(part):
        return _read(Path(part))
    return _load_shipped(part.strip().lower())


@cache
def _load_shipped(name: str) -> Part:
    if name not in shipped_parts():
        error = unknown("part", name, shipped_parts())
        raise ValueError(f'{error} (for any other, give a part file such as "mine.toml")')
    return _read(_SHIPPED / f"{name}.toml")


def _read(path: Path) -> Part:
    try:
        return _part(_flatten(read_toml(path, example='clock = "25 MHz"')))
    except OSError as error:
        raise ValueError(f"cannot read the part file {path}: {error.strerror}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _flatten(document: Mapping[str, Any]) -> _Values:
    values = _known_keys("", document, _TOP_KEYS)
    for name, keys in _TABLES.items():
        table = values.pop(name, {})
        if not isinstance(table, dict):
            raise ValueError(
                f"{name} must be a table: put its keys under a line that says [{name}]"
            )
        values |= {f"{name}.{key}": each for key, each in _known_keys(name, table, keys).items()}
    for key in (*_REQUIRED, "timing.clock"):
        if key not in values:
            raise ValueError(f"{key} is missing, and every part needs it")
    for key, needed in _NEEDS:
        if key in values and needed not in values:
            raise ValueError(f"{key} needs {needed} too")
    if "levels.low" in values and "levels.low_share" in values:
        raise ValueError("levels.low and levels.low_share contradict each other: give one of them")
    return values


def _known_keys(name: str, table: Mapping[str, Any], keys: Collection[str]) -> _Values:
    values = {}
    for spelling, value in table.items():
        key = plain_key(spelling)
        if key in values:
            raise ValueError(f"{key} is given twice, in different spellings: keep one")
        if key not in keys:
            # TOML puts a key in the last table named above it, which is easily the wrong one.
            if key in _TOP_KEYS:
                raise ValueError(f"{key} is under [{name}]: move it above the first table")
            if home := next((each for each in _FIGURES if key in _FIGURES[each]), None):
                raise ValueError(f"{key} belongs under [{home}]")
            raise unknown(f"[{name}] key" if name else "key", key, keys)
        values[key] = value
    return values


def _part(values: _Values) -> Part:
    supply = _rising("supply", values["supply"], _SUPPLY)
    if len(supply) != 2:
        raise ValueError("supply must be the lowest and the highest, such as [3, 5.5]")
    columns = _rising("columns", values.get("columns", supply[0]), _SUPPLY)
    if columns[0] > supply[0]:
        raise ValueError(f"columns must start at the lowest supply, which is {supply[0]:g} V")
    figures = _figures(values, len(columns))

    def table(name: str, column: int = 0) -> _Values:
        given = ((key, figures.get(f"{name}.{key}")) for key in _FIGURES[name])
        return {key: each if key in _LISTS else each[column] for key, each in given if each}

    unclear = values.get("unclear_latch_symbol")
    return Part(
        name=_text("name", values["name"], _LONGEST_NAME),
        source=_text("source", values["source"]),
        bits=_bits(values["bits"]),
        edge_latch=_choice("latch", values["latch"], ("edge", "transparent")) == "edge",
        supply=supply,
        columns=columns,
        timings=tuple(Timing(**table("timing", each)) for each in range(len(columns))),
        levels=tuple(InputLevels(**table("levels", each)) for each in range(len(columns))),
        outputs=Outputs(**table("outputs")),
        heat=Heat(**table("heat")),
        pins=_pins(values),
        sources={
            key: _text(f"sources.{key}", values[f"sources.{key}"])
            for key in _CITABLE
            if f"sources.{key}" in values
        },
        second_hand=tuple(
            _choice("second_hand", each, (*_CITABLE, "special_mode"))
            for each in _as_list(values.get("second_hand", []))
        ),
        unclear_latch_symbol=None if unclear is None else _text("unclear_latch_symbol", unclear),
        special_mode=_special_mode(values),
    )


def _figures(values: _Values, columns: int) -> dict[str, tuple[float, ...]]:
    """Each key's figure in each column, or a list's own figures."""
    figures = {}
    for table, kinds in _FIGURES.items():
        for key, kind in kinds.items():
            name = f"{table}.{key}"
            if name not in values:
                continue
            if key in _LISTS:
                figures[name] = _rising(name, values[name], kind)
            elif isinstance(values[name], list) and table in ("timing", "levels"):
                figures[name] = tuple(_figure(name, each, kind) for each in values[name])
                if len(figures[name]) != columns:
                    raise ValueError(
                        f"{name} must be one figure, or one for each supply in `columns`, "
                        f"so {columns} and not {len(figures[name])}"
                    )
            else:
                figures[name] = (_figure(name, values[name], kind),) * columns

    for lower, upper in _RISING:
        pairs = zip(figures.get(lower, ()), figures.get(upper, ()), strict=False)
        if any(low > high for low, high in pairs):
            raise ValueError(f"{lower} is above {upper}")
    if len(figures.get("heat.ambient", [None, None])) != 2:
        raise ValueError("heat.ambient must be the lowest and the highest, such as [-40, 85]")
    currents = len(figures.get("outputs.headroom_at", [None]))
    if len(figures.get("outputs.headroom", [None])) != currents:
        raise ValueError("outputs.headroom must have a figure for each of outputs.headroom_at")
    return figures


def _figure(name: str, value: object, kind: _Kind) -> float:
    if isinstance(value, str):
        value = parse_quantity(value, kind.unit, name)
    try:
        figure = number(name, value, kind.low, kind.high, kind.symbol)
    except ValueError as error:
        raise ValueError(f'{error}: write it like "{kind.unit.example}"') from None
    if kind is _TIME and 0 < figure < 0.01:
        raise ValueError(
            f'{name} is {figure:g} ns, as a plain time is in ns: write it like "20 ns"'
        )
    return figure


def _rising(name: str, value: object, kind: _Kind) -> tuple[float, ...]:
    figures = tuple(_figure(name, each, kind) for each in _as_list(value))
    if not figures or any(low > high for low, high in pairwise(figures)):
        raise ValueError(f"{name} must list its figures from the lowest up, not {value!r}")
    return figures


def _bits(value: object) -> int:
    if isinstance(value, str):
        value = parse_quantity(value, COUNT, "bits")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return whole("bits", value, *_BITS)


def _pins(values: _Values) -> dict[str, tuple[str, ...]]:
    pins: dict[str, tuple[str, ...]] = {}
    roles = {role: role for role in PIN_ROLES}
    for role in PIN_ROLES:
        key = f"pins.{role}"
        given = _as_list(values.get(key, [])) or [role.upper()]
        pins[role] = tuple(_text(key, name, _LONGEST_NAME) for name in given)
        for name in pins[role]:
            if not any(map(str.isalnum, name)):
                raise ValueError(f"{key} has {name!r}, and a pin's name needs a letter or a digit")
            if (other := roles.setdefault(name.lower(), role)) != role:
                raise ValueError(f"{key} has {name!r}, which is a name of the {other} pin")
    return pins


def _special_mode(values: _Values) -> tuple[str, str] | None:
    if "special_mode.blank" not in values:
        return None
    blank, latch = (_text(key, values[key]) for key in ("special_mode.blank", "special_mode.latch"))
    if len(blank) != len(latch) or not set(blank + latch) <= {"0", "1"}:
        raise ValueError(
            'special_mode.blank and special_mode.latch must each be as many bits, such as "10111"'
        )
    return blank, latch


def _text(name: str, value: object, longest: int = _LONGEST_TEXT) -> str:
    text = value.strip() if isinstance(value, str) else ""
    if not (0 < len(text) <= longest and text.isprintable()):
        raise ValueError(
            f"{name} must be text in quotes, on one line of up to {longest} characters, "
            f"not {value!r}"
        )
    return text


def _choice(name: str, value: object, choices: Collection[str]) -> str:
    if (choice := plain_key(str(value))) not in choices:
        raise unknown(name, value, choices)
    return choice


def _as_list(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]
