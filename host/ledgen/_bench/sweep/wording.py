"""The phrases of a sweep's result, for the terminal and the page alike."""

import math
from collections.abc import Iterator

from ledgen._common.units import format_time
from ledgen._judge.records import Verdict
from ledgen._report.wording import RELATIONS
from ledgen_gateware.spec.clock import CLOCK_HZ

from .result import Outcome, Point, SweepResult, is_sharp, margin_range

TONES = {"works": Verdict.PASS, "intermittent": Verdict.UNRESOLVED, "fails": Verdict.FAIL}
COLUMNS = ("Value", "Worked", "Verdict", "Also broken")
_JUDGES = {
    "chip": "the chip's own answer",
    "works": "watching the chip",
    "sensor": "a light sensor",
}
_SENSOR_REMARK = "A sensor that misses a faint or brief light makes the chip look worse than it is."


def value_text(seconds: float) -> str:
    return format_time(seconds, digits=8)


def row(point: Point) -> tuple[str, str, str, str]:
    worked = f"{point.worked} of {point.trials}"
    return value_text(point.value), worked, point.verdict, ", ".join(point.also_broken)


def title(margin: SweepResult) -> str:
    return f"{margin.part or margin.chip.upper()} {margin.rule}"


def how_judged(margin: SweepResult) -> str:
    where = ", on a virtual board" if margin.virtual else ""
    return f"judged by {_JUDGES[margin.judged_by]}{where}"


def tone(margin: SweepResult) -> Verdict:
    """The verdict in whose colour the result is shown."""
    if margin.troubles:
        return Verdict.FAIL
    return margin.verdict or (Verdict.PASS if margin.ok else Verdict.FAIL)


def figures(margin: SweepResult) -> dict[str, str]:
    """The datasheet's limit, the measured one and the margin."""
    relation = RELATIONS[margin.relation]
    stated = "none"
    if margin.datasheet is not None:
        time = format_time(margin.datasheet)
        stated = f"{time}, typical" if margin.is_typical else f"{relation} {time}"
    return {"Datasheet": stated, "Measured": _measured(margin), "Margin": _spare(margin)}


def _measured(margin: SweepResult) -> str:
    if margin.limit is None or margin.fails_at is None:
        return str(margin.outcome)
    if is_sharp(margin):
        return value_text(margin.limit)
    return " to ".join(map(value_text, sorted((margin.limit, margin.fails_at))))


def _spare(margin: SweepResult) -> str:
    if margin.margin is not None and margin.datasheet and is_sharp(margin):
        return f"{_signed(margin.margin)} ({100 * margin.margin / margin.datasheet:+.0f} %)"
    possible = margin_range(margin)
    if possible is None or margin.verdict is Verdict.UNRESOLVED:
        return "unknown"
    least, most = possible
    return (
        f"{_signed(least)} or more" if math.isinf(most) else f"{_signed(least)} to {_signed(most)}"
    )


def _signed(seconds: float) -> str:
    return f"{'+' if seconds > 0 else ''}{format_time(seconds)}"


def conclusion(margin: SweepResult) -> str:
    safest, harshest = (value_text(margin.points[end].value) for end in (0, -1))
    span = f"at {safest}" if safest == harshest else f"from {safest} to {harshest}"
    if margin.limit is not None and margin.fails_at is not None:
        way = "down" if margin.relation == ">=" else "up"
        text = f"It works {way} to {value_text(margin.limit)}, "
        text += f"and first fails at {value_text(margin.fails_at)}"
        if margin.verdict is Verdict.FAIL:
            return f"{text}, which the datasheet allows."
        return f"{text}. {_doubt(margin)}" if margin.verdict is Verdict.UNRESOLVED else f"{text}."
    if margin.outcome is Outcome.NEVER_FAILS:
        if margin.verdict is Verdict.UNRESOLVED:
            return (
                f"It never fails {span}, but that stops short of the datasheet's limit: try it too."
            )
        return f"It never fails {span}, so any limit lies further out."
    if margin.outcome is Outcome.ERRATIC:
        return f"It is erratic: it fails even at {safest}, so there is no limit to give."
    if margin.verdict is Verdict.UNRESOLVED and not margin.troubles:
        return f"It always fails {span}, which a good chip may do: try a safer value too."
    return f"It always fails {span}. Run `ledgen doctor`, to rule out the wiring."


def _doubt(margin: SweepResult) -> str:
    """Why a limit that was found neither passes the chip nor fails it."""
    assert margin.datasheet is not None
    assert margin.limit is not None
    assert margin.fails_at is not None
    if margin.rise and margin.fails_at >= margin.datasheet:
        return (
            f"The pull-up's rise may take up to {format_time(margin.rise)} of that, so the chip "
            "may still meet its datasheet: fit stronger pull-ups, and sweep again."
        )
    is_off_the_grid = round(abs(margin.limit - margin.fails_at) * CLOCK_HZ) == 1
    advice = "the 20 ns grid comes no closer" if is_off_the_grid else "try it too"
    return f"The datasheet's limit lies between, so the chip may or may not meet it: {advice}."


def remarks(margin: SweepResult) -> Iterator[str]:
    yield from margin.troubles
    points = margin.points
    if unsteady := [value_text(each.value) for each in points if each.verdict == "intermittent"]:
        yield f"It is intermittent at {', '.join(unsteady)}, which counts as failing."
    failing = [index for index, each in enumerate(points) if not each.is_reliable]
    if failing:
        if again := [value_text(each.value) for each in points[failing[0] :] if each.is_reliable]:
            yield f"It works again at {', '.join(again)}, beyond its first failure."
        if others := points[failing[0]].also_broken:
            yield f"The first failure also breaks {', '.join(others)}, which may be its cause."
    if failing and margin.judged_by == "sensor":
        yield _SENSOR_REMARK
    if margin.remark:
        yield margin.remark
