"""The settings that an instrument writes above its samples, or beside them."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ledgen._common.units import SECOND, parse_rate

from .csv_cells import number_and_unit, time_unit

RATE = ("samplerate", "samplingrate", "samplefrequency", "samplingfrequency", "metasamplerate")
INTERVAL = (
    *("sampleinterval", "samplinginterval", "sampleperiod", "samplingperiod", "timeinterval"),
    *("increment", "xincrement", "xinc", "tinc", "dt", "deltat", "timestep", "hresolution"),
)
START = ("start", "t0", "xorg", "xorigin", "xzero")
TIME_UNIT = ("horizontalunits", "horizontalunit", "xunits", "xunit", "hunit", "timeunit")
VOLT_UNIT = ("verticalunits", "verticalunit", "yunits", "yunit", "vunit", "units", "unit")
SOURCE = ("source", "channel", "tracename")
LABEL = ("label",)
_KEYS = {*RATE, *INTERVAL, *START, *TIME_UNIT, *VOLT_UNIT, *SOURCE, *LABEL}

_KEY_AND_UNIT = re.compile(r"([^(\[]*)(?:[(\[]([^)\]]*))?")
_CHANNEL_PREFIX = re.compile(r"(CH?\d) ?: ?", re.IGNORECASE)


def is_setting(cell: str) -> bool:
    return _key_and_unit(re.split("[:=]", cell)[0])[0] in _KEYS


class Preamble:
    """Takes `key,value,value`, `key: value` and `key = value`, anywhere in a row."""

    def __init__(self, rows: Iterable[Sequence[str]]) -> None:
        self._values: dict[str, list[str]] = {}
        self._units: dict[str, str] = {}
        self.channel_names: list[str] = []
        """Those that stand before values, as in `Vertical Scale,CH1:0.5`."""
        for row in rows:
            values: list[str] = []
            for cell in filter(None, row):
                if prefix := _CHANNEL_PREFIX.match(cell):
                    if prefix[1] not in self.channel_names:
                        self.channel_names.append(prefix[1])
                    values.append(cell[prefix.end() :])
                elif is_setting(cell):
                    text, *rest = re.split("[:=]", cell, maxsplit=1)
                    key, unit = _key_and_unit(text)
                    values = self._values.setdefault(key, [])
                    values += [value.strip() for value in rest if value.strip()]
                    self._units.setdefault(key, unit)
                else:
                    values.append(cell)

    def texts(self, keys: Sequence[str]) -> list[str]:
        return next((self._values[key] for key in keys if self._values.get(key)), [])

    def time(self, keys: Sequence[str]) -> Fraction | None:
        """Picoseconds. A plain number is in seconds, whatever unit the screen shows."""
        for key in keys:
            for text in self._values.get(key, [])[:1]:
                quantity = number_and_unit(text)
                if quantity and (unit := time_unit(quantity[1] or self._units[key] or "s")):
                    return Fraction(quantity[0]) * unit
        return None

    def period(self) -> Fraction | None:
        """The picoseconds from one sample to the next."""
        interval = self.time(INTERVAL)
        if interval and interval >= 1:
            return interval
        for key in RATE:
            for text in self._values.get(key, [])[:1]:
                # Where a comma could group thousands, the times tell the rate more surely.
                number = text if re.search(r",\d{3}(?!\d)", text) else text.replace(",", ".")
                unit = self._units[key] if text[-1].isdecimal() else ""
                try:
                    return Fraction(SECOND, parse_rate(number + unit))
                except ValueError:
                    continue
        return None


def _key_and_unit(text: str) -> tuple[str, str]:
    match = _KEY_AND_UNIT.match(text)
    assert match  # every part of the pattern is optional
    return re.sub(r"[\W_]", "", match[1].lower()), match[2] or ""
