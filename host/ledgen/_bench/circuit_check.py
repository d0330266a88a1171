"""The circuit review as findings of the doctor and the self-test."""

from collections.abc import Iterator

from ledgen._circuit import wording
from ledgen._circuit.figure import Figure, FigureVerdict
from ledgen._circuit.review import review_chip
from ledgen._common.units import format_count
from ledgen._control.channel import BoardChannel

from .chip_bench import ChipBench
from .finding import Finding, failed, passed, unchecked


def check_circuit(channel: BoardChannel, bench: ChipBench) -> Iterator[Finding]:
    """A finding for each thing to cure, or else one for all the figures. It moves no pin."""
    if bench.circuit is None:
        return
    circuit = bench.circuit.in_rig(channel.rig)
    figures = review_chip(circuit)
    if broken := wording.by_cures(figures):
        grade = failed if circuit.stops_the_bench else unchecked
        yield from (grade(_failure(group)) for group in broken)
        return

    good = [figure for figure in figures if figure.verdict is FigureVerdict.PASS]
    text = f"its circuit passes {format_count(len(good), 'limit')}{_doubt(good)}"
    if any(figure.missing for figure in figures):
        yield unchecked(f"{text}; for the rest, {wording.request(figures)}")
    elif names := [each.name for each in figures if each.verdict is FigureVerdict.NOT_CHECKED]:
        yield unchecked(f"{text}; its part file has none for {wording.listed(names)}")
    else:
        yield passed(text)
    if heat := wording.unjudged_heat(figures):
        yield unchecked(heat)


def _failure(figures: list[Figure]) -> str:
    problem = "; ".join(wording.breach(figure) + _doubt([figure]) for figure in figures)
    return f"{problem}: {wording.advice(figures[0])}" if figures[0].cures else problem


def _doubt(figures: list[Figure]) -> str:
    return ", by second-hand figures" if any(figure.second_hand for figure in figures) else ""
