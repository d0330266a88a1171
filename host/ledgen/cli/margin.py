"""`ledgen margin`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ledgen
from ledgen import _chips
from ledgen._common.options import FittedChips, Port, RigFile, check_writable, integer, quantity
from ledgen._common.quantity import SECONDS, parse_quantity
from ledgen_gateware.spec.features import EVERY_CHIP, feature_names

from .check import print_result

if TYPE_CHECKING:
    from collections.abc import Callable

    from ledgen._bench.sweep.catalogue import Catalogue
    from ledgen._bench.sweep.interval import Interval
    from ledgen._bench.sweep.survey import Survey
    from ledgen.margin import Margin, Point
    from ledgen_platforms.virtual import VirtualBoard

_ANSWERS = {"y": True, "yes": True, "n": False, "no": False}
_WARNING = "with waveforms that are out of spec. LEDs may light."


def margin(
    rule: Annotated[
        str | None, typer.Argument(metavar="RULE", help="The interval to vary, such as scl_low.")
    ] = None,
    show_list: Annotated[
        bool, typer.Option("--list", help="Say which rules can be swept, and how each is judged.")
    ] = False,
    every: Annotated[
        bool, typer.Option("--all", help="Run every sweep that needs no person, as one report.")
    ] = False,
    chip: FittedChips = None,
    values: Annotated[
        list[str] | None,
        typer.Option(metavar="TIMES", help="Try just these, as in 1us,600ns. Default: search."),
    ] = None,
    step: Annotated[
        float | None, quantity(SECONDS, "TIME", "How closely to search. Default: the rule's own.")
    ] = None,
    repeats: Annotated[int, integer("N", "The trials at each value.")] = 3,
    ask: Annotated[
        bool, typer.Option("--ask", help="Ask me, even if the chip could answer for itself.")
    ] = False,
    sense: Annotated[
        str | None,
        typer.Option(metavar="PIN", help="Ask a light sensor on this probe or on trigger, not me."),
    ] = None,
    plant: Annotated[
        float | None, quantity(SECONDS, "TIME", "With --port sim, the virtual chip's true limit.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a report with a plot.")
    ] = None,
    port: Port = None,
    rig: RigFile = None,
) -> None:
    """Push one interval past its limit, and find where the chip stops working. It lights LEDs."""
    from ledgen._bench.sweep.catalogue import Catalogue
    from ledgen.board import connection_of
    from ledgen.margin import sweep
    from ledgen.rig import load_rig

    catalogue = Catalogue(_chips.sweeps(load_rig(rig)))
    if show_list:
        _print_list(catalogue)
        return
    if every and (rule is not None or values or ask or plant is not None):
        raise ValueError("--all takes no rule, --values, --ask or --plant: they are for one sweep")
    if not every and rule is None:
        raise ValueError(
            "name the rule to sweep, as in `ledgen margin scl_low`, or give --all; --list has them"
        )
    if chip and not every:
        raise ValueError("--chip is for --all: a rule belongs to one chip already")
    if ask and sense is not None:
        raise ValueError("--ask and --sense each say whether a trial has worked: give only one")
    interval = None if every else catalogue.interval_called(rule)
    times = None if values is None else _read_times(values)
    if html:
        check_writable(html)

    result: Margin | Survey
    with ledgen.connect(port, rig=rig) as board:
        if rig is None:
            connection_of(board).recall_settings()
        if interval is None:
            result = _survey(board, catalogue, chip, sense=sense, repeats=repeats, step=step)
        else:
            virtual = None if plant is None else _plant(board, interval.name, plant)
            works = None
            _say(f"Sweeping {interval.name}, {_WARNING}")
            if sense is None and (ask or not interval.answers):
                _say(f"After each trial, say whether this is true: {interval.look_for}.")
                works = _prompt(interval, virtual)
            result = sweep(
                board,
                interval.name,
                values=times,
                works=works,
                sense=sense,
                repeats=repeats,
                step=step,
                progress=_progress,
            )
    _say("" if result.troubles else "All chips are off.\n")

    if html:
        result.write_html(html)
    if as_json:
        print(result.to_json(), end="")
    else:
        print_result(result)
    raise typer.Exit(not result.ok)


def _survey(
    board: "ledgen.Board",
    catalogue: "Catalogue",
    names: list[str] | None,
    *,
    sense: str | None,
    repeats: int,
    step: float | None,
) -> "Survey":
    from ledgen._bench.chip_bench import chips_named
    from ledgen._bench.sweep.survey import run_survey
    from ledgen._bench.sweep.wording import conclusion
    from ledgen.board import connection_of

    chips = chips_named(names, board.rig) if names else EVERY_CHIP & board.identity.features
    _say(f"Sweeping every rule that needs no person, {_WARNING}")
    return run_survey(
        connection_of(board),
        [each for each in catalogue.intervals.values() if each.runner.feature in chips],
        sense=sense,
        repeats=repeats,
        step=step,
        progress=lambda margin: _say(f"{margin.rule:>16}: {conclusion(margin)}"),
    )


def _read_times(given: list[str]) -> list[float]:
    texts = [text.strip() for each in given for text in each.split(",")]
    times = [parse_quantity(text, SECONDS, "--values") for text in texts if text]
    if not times:
        raise ValueError("--values needs times, as in 1us,600ns")
    return times


def _plant(board: "ledgen.Board", rule: str, seconds: float) -> "VirtualBoard":
    from ledgen_platforms.virtual import VirtualBoard

    virtual = board.transport
    if not isinstance(virtual, VirtualBoard):
        raise ValueError("only a virtual chip can be given a limit: use --plant with --port sim")
    virtual.wiring = replace(virtual.wiring, limits={rule: seconds})
    return virtual


def _prompt(interval: "Interval", planted: "VirtualBoard | None") -> "Callable[[float], bool]":
    """A virtual chip has no LEDs to look at, so for a `planted` board its state is shown."""
    from ledgen._bench.sweep.wording import value_text

    def works(seconds: float) -> bool:
        if planted:
            chip = feature_names(interval.runner.feature)[0]
            held = [f"{k} = {v}" for k, v in vars(planted.chips).items() if k.startswith(chip)]
            _say(f"The virtual chip has {', '.join(held)}.")
        while True:
            _say(f"At {value_text(seconds)}, is it true that {interval.look_for}? [y/n] ", end="")
            if not (line := sys.stdin.readline()):
                raise ValueError("the answers ended before the sweep did: give y or n for each")
            if (answer := _ANSWERS.get(line.strip().lower())) is not None:
                return answer

    return works


def _progress(point: "Point") -> None:
    from ledgen._bench.sweep.wording import row

    value, worked, _, _ = row(point)
    _say(f"{value:>10}: {worked} worked")


def _print_list(catalogue: "Catalogue") -> None:
    from ledgen._bench.sweep.catalogue import ANALOGUE

    for name, interval in catalogue.intervals.items():
        judge = "the chip answers" if interval.answers else f"you see that {interval.look_for}"
        if interval.is_visible and not interval.answers:
            judge += f"; or --sense watches {interval.runner.sensed_led}"
        print(f"{name:<16} {interval.limit.description}: {judge}")
    print("\nThese cannot be swept:")
    for name, reason in {**catalogue.refused, "edges, levels": ANALOGUE}.items():
        print(f"{name:<16} {reason}")


def _say(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)
