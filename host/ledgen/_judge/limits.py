"""Hold measured intervals and voltages against a limit."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ledgen._common.units import SECOND, round_above
from ledgen._waveform.signal import Floats, Mask, Times

from .records import Relation, Rule, Verdict

_VOLT_DIGITS = 3
_EITHER_ORDER = "both pins change in one sample, which is legal in one order only; sample faster"


@dataclass(frozen=True)
class Limit:
    """A bound on the time from an edge of the first of `pins` to an edge of the last.

    Any pins between those two are only drawn beside them.
    """

    name: str
    description: str
    pins: tuple[str, ...]
    time: int
    relation: Relation = ">="
    reverse_time: int | None = None
    """The least time between the same two edges in the other order, if they may come so."""

    def margins(self, lengths: Times) -> Times:
        return lengths - self.time if self.relation == ">=" else self.time - lengths


@dataclass(frozen=True)
class Fault:
    """Something that must never happen on `pins`. It is listed as a rule only if it does."""

    name: str
    description: str
    pins: tuple[str, ...]
    advice: str = ""
    sample_rate_needed: int | None = None
    """Set if coarse samples could have faked the fault, which leaves it unresolved."""
    in_doubt: bool = False
    """It is unresolved for a reason that no sample rate would settle."""


@dataclass(frozen=True)
class Judgement:
    """A rule, with the spans of time behind it for the report to draw."""

    rule: Rule
    pins: tuple[str, ...]
    starts: Times
    ends: Times
    failed: Mask
    unresolved: Mask
    worst: int = 0
    """The index of the span that the rule reports."""
    limit: Limit | None = None
    """None unless the rule bounds the spans' own lengths."""


def judge(
    chip: str,
    limit: Limit,
    starts: Times,
    ends: Times,
    sample_rate: float | None,
    blur: tuple[int, int] = (0, 0),
) -> Judgement:
    """`blur` is how much worse and better than it is a margin may look, on top of one sample."""
    margins = limit.margins(ends - starts)
    unresolved = either_order = np.zeros(len(margins), bool)
    if sample_rate:
        # Rounded up, since sample times are themselves rounded to the picosecond.
        sample = math.ceil(SECOND / sample_rate)
        unresolved = (margins >= -sample - blur[0]) & (margins <= sample + blur[1])
        if limit.reverse_time is not None and limit.reverse_time < sample:
            either_order = (ends - starts <= sample // 2) & ~unresolved
            unresolved |= either_order
    failed = (margins <= 0 if limit.relation == "<" else margins < 0) & ~unresolved

    bound = limit.time / SECOND
    rule = Rule(chip, limit.name, limit.description, limit.relation, bound, Verdict.NOT_EXERCISED)
    judgement = Judgement(rule, limit.pins, starts, ends, failed, unresolved, limit=limit)
    if not len(margins):
        return judgement
    worst = int(np.argmin(margins))
    length = int(ends[worst] - starts[worst])
    judgement = _concluded(judgement, worst, length / SECOND, int(margins[worst]) / SECOND)
    if sample_rate and judgement.rule.verdict is Verdict.UNRESOLVED:
        needed = _rate_to_settle(limit, margins[unresolved], sample_rate)
        advice = _EITHER_ORDER if either_order.any() else None
        rule = replace(judgement.rule, sample_rate_needed=needed, advice=advice)
        return replace(judgement, rule=rule)
    return judgement


def judge_volts(
    rule: Rule, pin: str, starts: Times, ends: Times, volts: Floats, noise: Floats
) -> Judgement:
    """Hold the voltage of each span against a rule. Noise alone must not make it fail."""
    volts = volts.round(_VOLT_DIGITS)
    margins = volts - rule.limit if rule.relation == ">=" else rule.limit - volts
    failed = margins < -noise
    judgement = Judgement(rule, (pin,), starts, ends, failed, (margins < 0) & ~failed)
    if not len(margins):
        return judgement
    worst = int(np.argmin(np.where(failed, margins, np.inf) if failed.any() else margins))
    margin = round(float(margins[worst]), _VOLT_DIGITS)
    return _concluded(judgement, worst, float(volts[worst]), margin)


def judge_fault(chip: str, fault: Fault, starts: Times, ends: Times) -> Judgement:
    rule = Rule(chip, fault.name, fault.description, "<=", 0, Verdict.FAIL)
    needed = fault.sample_rate_needed
    rule = replace(rule, unit="count", advice=fault.advice, sample_rate_needed=needed)
    failed = np.full(len(starts), needed is None and not fault.in_doubt)
    judgement = Judgement(rule, fault.pins, starts, ends, failed, ~failed)
    return _concluded(judgement, 0, len(starts), -len(starts))


def _concluded(judgement: Judgement, worst: int, value: float, margin: float) -> Judgement:
    violations = int(np.count_nonzero(judgement.failed))
    doubt = Verdict.UNRESOLVED if judgement.unresolved.any() else Verdict.PASS
    rule = replace(
        judgement.rule,
        verdict=Verdict.FAIL if violations else doubt,
        worst=value,
        margin=margin,
        time=int(judgement.starts[worst]) / SECOND,
        measurements=len(judgement.starts),
        violations=violations,
    )
    return replace(judgement, rule=rule, worst=worst)


def _rate_to_settle(limit: Limit, margins: Times, sample_rate: float) -> int:
    """A round rate at which these same values would be over a sample away from the limit."""
    # No rate settles a value right on its limit; aim to tell one that is 5 % off.
    nearest = int(np.abs(margins).min()) or limit.time // 20
    return round_above(max(SECOND / nearest, sample_rate))
