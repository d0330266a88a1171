"""The review's numbers and sentences, which the terminal, the doctor and the panel share."""

import json
from collections.abc import Iterable

from .figure import DECIMALS, Cure, Figure, FigureVerdict

_SIGNS = {"<=": "≤", ">=": "≥"}
_WORDS = {"<=": "at most", ">=": "at least", "<": "under", ">": "over"}


def amount(value: float, unit: str) -> str:
    """To three figures, which is all that an E96 value or a datasheet has."""
    if unit == "Ω" and value >= 1000:
        value, unit = (value / 1e6, "MΩ") if value >= 1e6 else (value / 1e3, "kΩ")
    return f"{float(f'{round(value, DECIMALS):.3g}'):.10g} {unit}"


def cells(figure: Figure) -> tuple[str, str, str]:
    """Its value, limit and margin. One that it lacks is empty."""
    numbers = figure.value, figure.limit, figure.margin
    value, limit, margin = ("" if each is None else amount(each, figure.unit) for each in numbers)
    if figure.relation:
        limit = f"{_SIGNS.get(figure.relation, figure.relation)} {limit}"
    return value, limit, margin


def breach(figure: Figure) -> str:
    """How a figure that fails breaks its limit."""
    value, limit = (amount(each or 0, figure.unit) for each in (figure.value, figure.limit))
    return f"{figure.name} is {value}, and must be {_WORDS[str(figure.relation)]} {limit}"


def advice(figure: Figure) -> str:
    """What to do about a figure that fails or was not checked. For any other it is empty."""
    if figure.missing:
        return request([figure])
    return "; or ".join(f"{cure.text} ({setting(cure)})" for cure in figure.cures)


def unjudged_heat(figures: Iterable[Figure]) -> str:
    """Warns of one chip's heat if it is known but has no limit, since no verdict then does."""
    heat = [
        amount(each.value, each.unit)
        for each in figures
        if each.name in ("dissipation", "junction")
        and each.verdict is FigureVerdict.NOT_CHECKED
        and each.value is not None
    ]
    if not heat:
        return ""
    return f"one chip may reach {listed(heat)}, with no limit to judge by: see that it can bear it"


def by_cures(figures: Iterable[Figure]) -> list[list[Figure]]:
    """Those that fail, with the ones together that have the same cures."""
    groups: dict[tuple[Cure, ...], list[Figure]] = {}
    for figure in figures:
        if figure.verdict is FigureVerdict.FAIL:
            groups.setdefault(figure.cures, []).append(figure)
    return list(groups.values())


def setting(cure: Cure) -> str:
    """The line of the rig file. For these values, JSON and TOML are written alike."""
    return f"{cure.key} = {json.dumps(cure.value)}"


def request(figures: Iterable[Figure]) -> str:
    """Asks for every key that one chip's figures lack."""
    chips = {key: figure.chip for figure in figures for key in figure.missing}
    (chip,) = set(chips.values())
    return f"give {listed(chips)} under [{chip}] in the rig file"


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
