"""Reviews each chip's circuit, and finds the cures by trying them."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from ledgen._common.text import printable

from .chip_circuit import ChipCircuit
from .figure import Allowed, Cure, Figure, FigureVerdict
from .remedies import Remedy
from .wording import amount

if TYPE_CHECKING:
    from rich.text import Text

_PROBES = 3
"""So many of a remedy's values, and its last, show which figures it has any bearing on."""


@dataclass(frozen=True)
class Review:
    """A rig's circuits, judged against the datasheets. Print it to see the tables.

    Attributes:
        figures: Those of each chip in turn.
        ambient: The temperature that they hold at, in °C.
    """

    figures: tuple[Figure, ...]
    ambient: float

    @property
    def ok(self) -> bool:
        """No figure fails. Some may not have been checked."""
        return all(figure.verdict is not FigureVerdict.FAIL for figure in self.figures)

    def to_json(self) -> str:
        """What `ledgen circuit --json` prints."""
        figures = [
            asdict(figure) | {"cures": [cure._asdict() for cure in figure.cures]}
            for figure in self.figures
        ]
        return json.dumps({"ok": self.ok, "ambient": self.ambient, "figures": figures}, indent=2)

    def __rich__(self) -> "Text":
        from .terminal import tables

        return tables(self.figures, self.ambient)

    def __str__(self) -> str:
        return printable(self.__rich__().plain)


def review_chip(circuit: ChipCircuit[Any]) -> list[Figure]:
    """Its figures, of which each that fails has its cures."""
    figures = list(circuit.figures())
    failures = [figure for figure in figures if figure.verdict is FigureVerdict.FAIL]
    if not failures:
        return figures
    failing = {figure.name for figure in failures}
    trials = [_try_in_turn(circuit, failures, remedy) for remedy in circuit.remedies()]
    return [
        replace(figure, cures=_cures(figure.name, failing, trials))
        if figure.name in failing
        else figure
        for figure in figures
    ]


def review_at_current(circuit: ChipCircuit[Any], milliamps: float) -> list[Figure]:
    """Like `review_chip`, with the resistor for that current fitted, and as the first figure."""
    resistor = circuit.resistor()
    ohms = resistor.choose(circuit.part, milliamps)
    fitted = _changed(circuit, resistor.key, ohms)
    note = (
        f"For up to {amount(milliamps, 'mA')}, fit {amount(ohms, 'Ω')} ({resistor.key} = {ohms}), "
        f"which gives {amount(resistor.milliamps(ohms), 'mA')}."
    )
    chosen = fitted.figure(resistor.key, ohms, "Ω", Allowed(resistor.source), note)
    return [chosen, *review_chip(fitted)]


@dataclass(frozen=True)
class _Trial:
    """The names of the figures that pass and that fail, once a change is made."""

    cure: Cure
    passing: set[str]
    failing: set[str]


def _try_in_turn(circuit: ChipCircuit[Any], failures: list[Figure], remedy: Remedy) -> list[_Trial]:
    """Stops at the first value that cures all that the remedy can move, and breaks nothing."""
    probes = [*remedy[:: len(remedy) // _PROBES + 1], *remedy[-1:]]
    margins = {(each.name, each.margin) for cure in probes for each in _figures_with(circuit, cure)}
    failing = {figure.name for figure in failures}
    moved = {
        name for name, _ in margins - {(each.name, each.margin) for each in failures}
    } & failing

    trials = []
    for cure in remedy if moved else ():
        figures = _figures_with(circuit, cure)
        passing = _named(figures, FigureVerdict.PASS)
        trials.append(_Trial(cure, passing, _named(figures, FigureVerdict.FAIL)))
        if moved <= passing and trials[-1].failing <= failing:
            break
    return trials


def _figures_with(circuit: ChipCircuit[Any], cure: Cure) -> list[Figure]:
    """There are none if the rig file would refuse the change."""
    try:
        changed = _changed(circuit, cure.key, cure.value)
    except ValueError:
        return []
    return list(changed.figures())


def _cures(name: str, failing: set[str], trials: list[list[_Trial]]) -> tuple[Cure, ...]:
    """Each remedy's best value. One that breaks another figure is only a last resort."""
    best = [
        min(curing, key=lambda trial: (len(trial.failing - failing), len(trial.failing)))
        for remedy in trials
        if (curing := [trial for trial in remedy if name in trial.passing])
    ]
    harmless = [trial for trial in best if trial.failing <= failing]
    return tuple(trial.cure for trial in harmless or best)


def _changed(circuit: ChipCircuit[Any], key: str, value: Any) -> ChipCircuit[Any]:
    if key == "ambient":
        return type(circuit)(circuit.settings, value)
    return type(circuit)(replace(circuit.settings, **{key: value}), circuit.ambient)


def _named(figures: Iterable[Figure], verdict: FigureVerdict) -> set[str]:
    return {figure.name for figure in figures if figure.verdict is verdict}
