"""The phrases of a sweep's result, for the terminal and the page alike."""

from collections.abc import Iterator

from ledgen._common.units import format_time
from ledgen._judge.records import Verdict
from ledgen._report.wording import RELATIONS

from .result import Outcome, Point, SweepResult

TONES = {"works": Verdict.PASS, "intermittent": Verdict.UNRESOLVED, "fails": Verdict.FAIL}
COLUMNS = ("Value", "Worked", "Verdict", "Also broken")


def value_text(seconds: float) -> str:
    return format_time(seconds, digits=8)


def row(point: Point) -> tuple[str, str, str, str]:
    worked = f"{point.worked} of {point.trials}"
    return value_text(point.value), worked, point.verdict, ", ".join(point.also_broken)


def how_judged(margin: SweepResult) -> str:
    judge = "the chip's own answer" if margin.judged_by == "chip" else "watching the chip"
    return f"judged by {judge}" + (", on a virtual board" if margin.virtual else "")


def figures(margin: SweepResult) -> dict[str, str]:
    """The datasheet's limit, the measured one and the margin."""
    relation = RELATIONS[margin.relation]
    stated = "none"
    if margin.datasheet is not None:
        time = format_time(margin.datasheet)
        stated = f"{time}, typical" if margin.is_typical else f"{relation} {time}"
    measured = str(margin.outcome) if margin.limit is None else value_text(margin.limit)
    spare = "unknown"
    if margin.margin is not None and margin.datasheet:
        sign = "+" if margin.margin > 0 else ""
        share = margin.margin / margin.datasheet
        spare = f"{sign}{format_time(margin.margin)} ({100 * share:+.0f} %)"
    return {"Datasheet": stated, "Measured": measured, "Margin": spare}


def conclusion(margin: SweepResult) -> str:
    safest, harshest = (value_text(margin.points[end].value) for end in (0, -1))
    span = f"at {safest}" if safest == harshest else f"from {safest} to {harshest}"
    if margin.limit is not None and margin.fails_at is not None:
        way = "down" if margin.relation == ">=" else "up"
        text = f"It works {way} to {value_text(margin.limit)}, "
        text += f"and first fails at {value_text(margin.fails_at)}"
        return f"{text}." if margin.ok else f"{text}, which the datasheet allows."
    if margin.outcome is Outcome.NEVER_FAILS:
        return f"It never fails {span}, so any limit lies further out."
    if margin.outcome is Outcome.ERRATIC:
        return f"It is erratic: it fails even at {safest}, so there is no limit to give."
    return f"It always fails {span}. If that includes legal values, run `ledgen doctor`."


def remarks(margin: SweepResult) -> Iterator[str]:
    points = margin.points
    if unsteady := [value_text(each.value) for each in points if each.verdict == "intermittent"]:
        yield f"It is intermittent at {', '.join(unsteady)}, which counts as failing."
    failing = [index for index, each in enumerate(points) if not each.is_reliable]
    if failing:
        if again := [value_text(each.value) for each in points[failing[0] :] if each.is_reliable]:
            yield f"It works again at {', '.join(again)}, beyond its first failure."
        if others := points[failing[0]].also_broken:
            yield f"The first failure also breaks {', '.join(others)}, which may be its cause."
    if margin.remark:
        yield margin.remark
