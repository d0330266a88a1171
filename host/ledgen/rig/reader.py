"""Read a rig file, however an editor saved it."""

import os
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ledgen._common.chip_settings import file_keys
from ledgen._common.quantity import Unit, parse_quantity
from ledgen._common.toml_file import is_path, plain_key, read_toml
from ledgen_gateware.spec.features import ALL_FEATURES, NO_FEATURES, Feature, feature_names
from ledgen_gateware.spec.pins import PINS, PROBES
from ledgen_platforms.names import unknown

from .settings import CHIP_SETTINGS, Rig


def _keys_of(table: type) -> dict[str, Unit | None]:
    units = {
        key.name: getattr(key.type, "__metadata__", [None]) for key in fields(table) if key.init
    }
    return {name: unit for name, (unit,) in units.items()}


_KEYS = {
    "": _keys_of(Rig),
    "pins": dict.fromkeys(pin.name for pin in (*PINS, *PROBES)),
    **{chip: _keys_of(table) for chip, table in CHIP_SETTINGS.items()},
}
"""The keys of each table, with their units. The top of the file is the table with no name."""
_FILE_KEYS = {key for table in CHIP_SETTINGS.values() for key in file_keys(table)}


def load_rig(
    source: str | os.PathLike[str] | Rig | None = None, *, board: str | None = None
) -> Rig:
    """Return the rig in a TOML file. A `Rig` is passed through, and `None` gives the default rig.

    `board` takes the place of the rig's own, before any setting is checked against it.

    Raises:
        ValueError: the file cannot be read, or has a key or a value that is not allowed.
    """
    overrides: dict[str, Any] = {} if board is None else {"board": board}
    if source is None:
        return Rig(**overrides)
    if isinstance(source, Rig):
        return replace(source, **overrides) if overrides else source
    if not isinstance(source, str | os.PathLike):
        raise ValueError(f"rig must be a path, a Rig or None, not {source!r}")
    path = Path(source)
    try:
        document = read_toml(path, example='rbias = "10k"')
        return Rig(**_read_rig(document, path.parent) | overrides)
    except OSError as error:
        raise ValueError(f"cannot read the rig file {path}: {error.strerror}") from None
    except ValueError as error:
        error.args = (f"{path}: {error}",)
        raise


def _read_rig(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    values = _read_table("", document)
    for chip, settings in CHIP_SETTINGS.items():
        table = _read_table(chip, values.get(chip, {}))
        for key in file_keys(settings):
            if isinstance(text := table.get(key), str) and is_path(text):
                table[key] = str(folder.absolute() / text)
        values[chip] = settings(**table)
    values["pins"] = _read_table("pins", values.get("pins", {}))
    if "engines" in values:
        values["engines"] = _read_engines(values["engines"])
    if isinstance(board := values.get("board"), str) and ".py:" in board:
        values["board"] = str(folder.absolute() / board)
    return values


def _read_table(name: str, table: object) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError(f"{name} must be a table: put its keys under one line that says [{name}]")
    values = {}
    for spelling, value in table.items():
        key = plain_key(spelling)
        if key not in _KEYS[name]:
            raise _misplaced(key, name) or unknown(
                f"[{name}] key" if name else "key", key, _KEYS[name]
            )
        if key in values:
            raise ValueError(f"{key} is given twice, in different spellings: keep one")
        values[key] = _read_value(key, value, _KEYS[name][key])
    return values


def _misplaced(key: str, table: str) -> ValueError | None:
    """TOML puts a key in the last table named above it, which is easily the wrong one."""
    if key in _KEYS[""]:
        return ValueError(f"{key} is under [{table}]: move it above the first table")
    homes = " or ".join(f"[{name}]" for name, keys in _KEYS.items() if key in keys)
    return ValueError(f"{key} belongs under {homes}") if homes and not table else None


def _read_value(key: str, value: object, unit: Unit | None) -> object:
    if unit and isinstance(value, list):
        return [_read_value(key, item, unit) for item in value]
    if isinstance(value, str):
        if unit is None:
            # Case matters only in the name of a platform class or of a file.
            has_case = (key == "board" and ":" in value) or (key in _FILE_KEYS and is_path(value))
            return value.strip() if has_case else value.strip().lower()
        value = parse_quantity(value, unit, key)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _read_engines(names: object) -> Feature:
    if not isinstance(names, list):
        raise ValueError(f'engines must be a list such as ["cat4016", "greyscale"], not {names!r}')
    known = feature_names(ALL_FEATURES)
    engines = NO_FEATURES
    for name in (plain_key(str(spelling)) for spelling in names):
        if name not in known:
            raise unknown("engine", name, known)
        engines |= Feature[name.upper()]
    return engines
