"""Runs the self-test's checks in turn."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack
from functools import cache
from itertools import zip_longest

from ledgen._common.chip_settings import chip_title
from ledgen._common.units import format_count
from ledgen._control.steps import chip_name
from ledgen._instruments.capture.pads import busy_pins
from ledgen._instruments.capture.recording import Recording
from ledgen._instruments.connection import Connection
from ledgen._instruments.darken import darken
from ledgen._judge.analysis import Analysis, analyse_chips
from ledgen._judge.records import Verdict
from ledgen._report.wording import rule_text
from ledgen._waveform.capture import Capture
from ledgen.errors import ChipError
from ledgen_gateware.spec.features import CHIPS, Feature
from ledgen_gateware.spec.pattern import OUTPUTS
from ledgen_gateware.spec.pins import pins_of
from ledgen_platforms.interrupts import ctrl_c_deferred, termination_as_ctrl_c

from ..chip_bench import ChipBench, Exercise
from ..circuit_check import check_circuit
from ..doctor import diagnose_board, diagnose_chips
from ..finding import Diagnosis, Finding, Grade, failed, passed, unchecked
from .report import Evidence
from .result import SelfTestResult
from .shorts import find_shorts

_SECONDS_TO_SEE = 1.0
_SECONDS_AT_REST = 0.0001
_TOLERANCE = 0.01


class SelfTest:
    """Making one moves no pin. It raises `FeatureError` if the bitstream cannot capture.

    Attributes:
        exercises: What will be lit.
        evidence: What it has recorded.
    """

    def __init__(
        self, connection: Connection, benches: Sequence[ChipBench], chips: Feature | None = None
    ) -> None:
        """`chips` are those that are fitted. By default they are all that the bitstream has."""
        self.connection = connection
        chips = chips or (CHIPS & connection.identity.features)
        connection.channel.require(Feature.CAPTURE | chips)
        self._benches = {bench.feature: bench for bench in benches if bench.feature in chips}
        # Even the search for shorts lights a chip for a moment, so these take no part in it.
        self._unsafe = [
            bench
            for bench in self._benches.values()
            if any(grade is Grade.FAILED for grade, _ in check_circuit(connection.channel, bench))
        ]
        kinds = [bench.exercise for bench in self._benches.values() if bench not in self._unsafe]
        self.exercises = [kind(connection.channel) for kind in kinds if kind]
        self.evidence = Evidence(connection)

    def run(
        self,
        progress: Callable[[Diagnosis], object] | None = None,
        checkpoint: Callable[[], object] = lambda: None,
    ) -> SelfTestResult:
        """`progress` gets each finding as it is made. Every chip is dark, however it ends.

        `checkpoint` is called before each chip is lit, and stops the test by raising.
        """
        if not (progress is None or callable(progress)):
            raise ValueError(f"progress must be a function that takes a finding, not {progress!r}")
        findings = []

        def record(subject: str, finding: Finding) -> None:
            findings.append(Diagnosis(subject, *finding))
            if progress:
                progress(findings[-1])

        with termination_as_ctrl_c(), ExitStack() as set_ups:
            try:
                self._darken()
                ready = []
                for exercise in self.exercises:
                    if obstacle := exercise.obstacle():
                        record(exercise.name, failed(obstacle))
                    else:
                        set_ups.enter_context(exercise.set_up())
                        ready.append(exercise)
                for subject, finding in self._checks(ready, checkpoint):
                    record(subject, finding)
            finally:
                with ctrl_c_deferred():
                    trouble = self._darken()
        if trouble:
            record("off", failed(str(trouble)))
        return SelfTestResult(tuple(findings), self.evidence)

    def _darken(self) -> ChipError | None:
        """A chip that cannot be reached is what the checks are there to explain."""
        try:
            darken(self.connection)
        except ChipError as error:
            return error
        return None

    def _checks(
        self, exercises: list[Exercise], checkpoint: Callable[[], object]
    ) -> Iterator[tuple[str, Finding]]:
        yield from diagnose_board(self.connection.channel)
        for bench in self._unsafe:
            name = chip_title(self.connection.rig, chip_name(bench.feature)).lower()
            yield from ((name, each) for each in check_circuit(self.connection.channel, bench))
            yield name, unchecked("it was not lit, because its circuit fails")
            if (kind := bench.exercise) and self._may_stay_lit(kind.off_pin, ()):
                yield name, _cut_the_supply(kind.off_pin)

        @cache
        def wiring(chip: Feature) -> list[tuple[str, Finding]]:
            return list(diagnose_chips(self.connection, [self._benches[chip]]))

        def is_wired(chip: Feature) -> bool:
            return all(finding.grade is not Grade.FAILED for _, finding in wiring(chip))

        chips = Feature(sum(each.feature for each in exercises))
        shorts = find_shorts(self.connection, chips, answers=is_wired)
        self.evidence.pin_capture = shorts.capture
        yield from (("pins", finding) for finding in shorts.findings)

        uncontrolled = [e for e in self.exercises if self._may_stay_lit(e.off_pin, shorts.pins)]
        yield from ((each.name, _cut_the_supply(each.off_pin)) for each in uncontrolled)

        for exercise in (each for each in exercises if each not in uncontrolled):
            if exercise.feature in shorts.chips:
                yield exercise.name, unchecked("it was not lit, because a pin of it is faulty")
                continue
            yield from wiring(exercise.feature)
            if not is_wired(exercise.feature):
                yield exercise.name, unchecked("it was not lit, because of the fault above")
                continue
            yield from ((exercise.name, each) for each in self._exercise(exercise, checkpoint))

    def _may_stay_lit(self, name: str | None, faulty_pins: Collection[str]) -> bool:
        """The pad is read too, since the search for shorts cannot always be made."""
        if name is None:
            return False
        with Recording(self.connection, [name]) as recording:
            self.connection.sleep(_SECONDS_AT_REST)
        (pin,) = (each for each in OUTPUTS if each.name == name)
        return name in faulty_pins or recording.edges(name)[-1][1] != pin.idles_high

    def _exercise(self, exercise: Exercise, checkpoint: Callable[[], object]) -> Iterator[Finding]:
        connection = self.connection
        pins = [pin.name for pin in pins_of(exercise.feature) if pin.feature is exercise.feature]
        try:
            exercise.prepare()
            with Recording(connection, pins) as recording:
                connection.sleep(exercise.seconds)  # the checker must see the pins at rest
                with connection.channel.lock:  # so that no `off()` falls between these two
                    checkpoint()
                    exercise.light()
                connection.sleep(exercise.seconds)
            if not connection.identity.virtual:
                connection.sleep(_SECONDS_TO_SEE)
            self._darken()
        except ChipError as error:
            self._darken()
            yield failed(str(error))
            return

        capture = recording.waveform
        (analysis,) = analyse_chips(capture, connection.decoders())
        self.evidence.chip_captures.append((capture, analysis))
        yield _judge_light(exercise, capture, analysis, busy_pins(connection))
        yield _judge_timing(analysis)


def _cut_the_supply(pin: str | None) -> Finding:
    return failed(
        f"a fault on {pin} can hold its LEDs on, whatever the board does: cut the LEDs' supply"
    )


def _judge_light(
    exercise: Exercise, capture: Capture, analysis: Analysis, busy: set[str]
) -> Finding:
    shown = analysis.leds(capture.end)
    if all(
        seen is not None and math.isclose(seen, wanted, rel_tol=_TOLERANCE)
        for seen, wanted in zip_longest(shown, exercise.leds, fillvalue=0.0)
    ):
        return passed(f"its pads show what was commanded: {exercise.text}")
    if capture.overflowed:
        return unchecked(
            "the recorder was full before the LEDs were set, "
            "so only the timing up to there is judged"
        )
    outputs = [pin.name for pin in OUTPUTS if pin.feature is exercise.feature]
    still = [pin for pin in outputs if pin not in busy and not len(capture.signals[pin].changes)]
    cause = f"; {' and '.join(still)} never moved, so look for a short" if still else ""
    return failed(f"its pads do not show what was commanded, which is {exercise.text}{cause}")


def _judge_timing(analysis: Analysis) -> Finding:
    rules = [each.rule for each in analysis.judgements if each.rule.measurements]
    if broken := [rule for rule in rules if rule.verdict is Verdict.FAIL]:
        return failed(
            "; ".join(
                f"{rule.name} is {text.worst or 'broken'}, and its limit is {text.limit}"
                for rule, text in zip(broken, map(rule_text, broken), strict=True)
            )
        )
    if not rules:
        return unchecked("its pins made no pulse to time")
    close = [rule.name for rule in rules if rule.verdict is Verdict.UNRESOLVED]
    text = f"its timing passes {format_count(len(rules) - len(close), 'rule')} and breaks none"
    if any(rule.second_hand for rule in rules):
        text += ", by second-hand limits"
    if close:
        text += f"; too near the limit for 20 ns samples to tell: {', '.join(close)}"
    return passed(text)
