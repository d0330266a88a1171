"""The phrases of a check's result, for the terminal and the page alike."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from ledgen._common.units import (
    SECOND,
    format_count,
    format_instant,
    format_rate,
    format_time,
    format_volts,
)
from ledgen._judge.analysis import Analysis
from ledgen._judge.records import Event, I2CFrame, Rule, Verdict, gravest
from ledgen._waveform.capture import Capture, Note

RELATIONS = {">=": "≥", "<=": "≤", "<": "<"}
_FORMATS: dict[str, Callable[[float], str]] = {"s": format_time, "V": format_volts, "count": str}
_MAX_BYTES_SHOWN = 16
_MAX_RUN = 6


class RuleText(NamedTuple):
    limit: str
    worst: str
    margin: str
    time: str
    verdict: str


class LogRow(NamedTuple):
    """A row of a log. One without a time stands for rows that were left out."""

    time: str
    text: str


def rule_text(rule: Rule) -> RuleText:
    write = _FORMATS[rule.unit]
    limit = f"{RELATIONS[rule.relation]} {write(rule.limit)}"
    if rule.worst is None or rule.margin is None or rule.time is None:
        return RuleText(limit, "", "", "", rule.verdict)
    verdict = f"fail ×{rule.violations:,}" if rule.violations > 1 else str(rule.verdict)
    if rule.second_hand:
        verdict += " (second-hand)"
    if rule.unit == "count":
        return RuleText("never", "", "", format_instant(rule.time), verdict)
    margin = f"{'+' if rule.margin > 0 else ''}{write(rule.margin)}"
    return RuleText(limit, write(rule.worst), margin, format_instant(rule.time), verdict)


def advice(rule: Rule) -> str | None:
    """The likely cause of a failure, or what would settle an unresolved rule."""
    if rule.advice:
        return f"{rule.description}: {rule.advice}"
    if rule.verdict is not Verdict.UNRESOLVED:
        return None
    if not rule.sample_rate_needed:
        return f"{rule.name} is past its limit by less than the noise; limit the scope's bandwidth"
    rate = format_rate(rule.sample_rate_needed)
    text = f"{rule.name} is within one sample of its limit; sampling at {rate} would settle it"
    return f"{text}, unless it is right on the limit" if rule.margin == 0 else text


def note_text(note: Note) -> str:
    if note.chip == "capture":
        return note.text
    times = f"{note.count:,} times from" if note.count > 1 else "at"
    return f"{note.text} ({times} {format_instant(note.time)})"


def capture_text(capture: Capture) -> str:
    edges = sum(len(signal.changes) for signal in capture.signals.values())
    rate = capture.sample_rate
    return ", ".join(
        [
            capture.format,
            format_time((capture.end - capture.start) / SECOND),
            format_count(edges, "edge"),
            f"sampled at {format_rate(rate)}" if rate else "times taken as exact",
        ]
    )


def tally(analyses: Sequence[Analysis], *, overflowed: bool = False) -> tuple[Verdict, str]:
    """The gravest verdict, and how many rules have each."""
    rules = [each.rule for one in analyses for each in one.judgements]
    counts = Counter(rule.verdict for rule in rules)
    words = {
        Verdict.FAIL: "failed",
        Verdict.UNRESOLVED: "unresolved",
        Verdict.PASS: "passed",
        Verdict.NOT_EXERCISED: "not exercised",
    }
    text = ", ".join(f"{counts[verdict]} {words[verdict]}" for verdict in words if counts[verdict])
    if any(rule.second_hand and rule.measurements for rule in rules):
        text += ", resting on second-hand limits"
    if overflowed:
        text += ", in a capture that overflowed"
    return gravest(rules, overflowed=overflowed), text


def event_log(events: Sequence[Event], most: int) -> list[LogRow]:
    """At most about `most` lines. Long runs of one kind give way first, then the middle."""
    if len(events) <= most:
        return [_event_line(event) for event in events]
    # Only the two ends are shown, so the rest need not be looked at.
    kept = list(islice(_shorten_runs(events), most + 1))
    if len(kept) > most:
        head = kept[: most // 2]
        tail = list(islice(_shorten_runs(reversed(events)), most // 2))[::-1]
        first, last = (sum(len(_as_list(part)) for part in end) for end in (head, tail))
        kept = [*head, list(events[first:-last]), *tail]
    return [_event_line(part) if isinstance(part, Event) else _omission(part) for part in kept]


def frame_log(frames: Sequence[I2CFrame], most: int) -> list[LogRow]:
    lines = [LogRow(format_instant(frame.time), frame_text(frame)) for frame in frames[:most]]
    if len(frames) > most:
        lines.append(LogRow("", f"… {format_count(len(frames) - most, 'more frame')}"))
    return lines


def frame_text(frame: I2CFrame) -> str:
    words = [f"0x{frame.address:02X}", "read" if frame.read else "write"]
    words += [f"{byte:02X}" for byte in frame.data[:_MAX_BYTES_SHOWN]]
    if len(frame.data) > _MAX_BYTES_SHOWN:
        words.append(f"… ({len(frame.data):,} bytes)")
    # A controller ends every read by not acknowledging, so that is no news.
    if not all(frame.acks[:1] if frame.read else frame.acks):
        words.append("(not acknowledged)")
    if not frame.complete:
        words.append("(cut off)")
    return " ".join(words)


def _shorten_runs(events: Iterable[Event]) -> Iterator[Event | list[Event]]:
    for _, group in groupby(events, lambda event: event.kind):
        run = list(group)
        yield from run if len(run) <= _MAX_RUN else (run[0], run[1:-1], run[-1])


def _as_list(part: Event | list[Event]) -> list[Event]:
    return [part] if isinstance(part, Event) else part


def _event_line(event: Event) -> LogRow:
    return LogRow(format_instant(event.time), event.text)


def _omission(events: list[Event]) -> LogRow:
    kinds = {event.kind for event in events}
    noun = f"more {kinds.pop()} event" if len(kinds) == 1 else "more event"
    return LogRow("", f"… {format_count(len(events), noun)}")
