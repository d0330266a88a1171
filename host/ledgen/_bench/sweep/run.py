"""Runs a sweep."""

import inspect
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress

import numpy as np

from ledgen._common.chip_settings import chip_title
from ledgen._common.units import SECOND
from ledgen._control.steps import chip_name
from ledgen._instruments.connection import Connection
from ledgen.errors import ChipError, LinkError, WatchdogError
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ranges import number, whole
from ledgen_platforms.interrupts import termination_as_ctrl_c

from .interval import Interval
from .margin import Margin
from .result import Point
from .search import safest_first, search, settle
from .sensor import BlindSensorError, Sensor
from .trials import CutShortError, Judge, Trials

Works = Callable[[], object] | Callable[[float], object]

_MOST_REPEATS = 100_000
_ROUNDING = 1e-12
"""A value that was computed may be this share outside its range."""


def run_sweep(
    connection: Connection,
    interval: Interval,
    *,
    values: Iterable[float] | None = None,
    works: Works | None = None,
    sense: str | None = None,
    repeats: int,
    step: float | None = None,
    progress: Callable[[Point], object] | None = None,
    checkpoint: Callable[[], object] = lambda: None,
) -> Margin:
    """Check the arguments of `ledgen.margin.sweep`, and then run it.

    `checkpoint` is called before each trial, and stops the sweep by raising.
    """
    repeats = whole("repeats", repeats, 1, _MOST_REPEATS)
    if values is not None and step is not None:
        raise ValueError("step is for a search, and values takes the place of one: give only one")
    chosen = None if values is None else _in_cycles(interval, values)
    resolution = interval.step
    if step is not None:
        resolution = round(number("step", step, 1 / CLOCK_HZ, 1, "s") * CLOCK_HZ)
    judge = None if sense is not None else _judge_of(interval, works)
    sensor = None if sense is None else _sensor_for(connection, interval, sense, works)
    if not (progress is None or callable(progress)):
        raise ValueError(f"progress must be a function that takes a point, not {progress!r}")

    runner = interval.runner(connection, interval, by_answer=not (judge or sensor))
    connection.channel.require(Feature.PATTERN | runner.feature)
    if runner.by_answer:
        connection.channel.require(runner.answer_needs)

    with termination_as_ctrl_c(), ExitStack() as lit:
        lit.enter_context(runner.in_use())
        trials = Trials(
            runner,
            sensor.calibrate(runner, checkpoint) if sensor else judge,
            repeats=repeats,
            is_unattended=works is None,
            progress=progress,
            checkpoint=checkpoint,
        )
        with suppress(CutShortError):
            if chosen is None:
                search(interval, resolution, trials.measure)
            else:
                points = {cycles: trials.measure(cycles) for cycles in chosen}
                if works is None:  # which may count on being called for `values` alone
                    settle(interval, points, trials.measure)
        try:
            lit.close()
        except (ChipError, WatchdogError) as error:
            trials.troubles.append(f"After the sweep, {error}")
        except LinkError as error:
            trials.troubles.append(f"After the sweep, LEDs may still be lit: {error}")

    limit = interval.limit
    return Margin(
        chip=chip_name(runner.feature),
        rule=interval.name,
        description=limit.description,
        relation=limit.relation,
        datasheet=limit.time / SECOND if interval.in_datasheet else None,
        points=tuple(trials.points[each] for each in safest_first(interval, list(trials.points))),
        judged_by="chip" if runner.by_answer else "sensor" if sensor else "works",
        virtual=connection.identity.virtual,
        remark=interval.remark,
        is_typical=interval.is_typical,
        part=chip_title(connection.rig, chip_name(runner.feature)),
        rise=interval.rise / CLOCK_HZ,
        troubles=tuple(trials.troubles),
    )


def _sensor_for(connection: Connection, interval: Interval, pin: str, works: object) -> Sensor:
    if works is not None:
        raise ValueError("works and sense each say whether a trial has worked: give only one")
    if not interval.is_visible:
        raise BlindSensorError(f"no light shows how {interval.name} came out: leave out the sensor")
    return Sensor(connection, pin)


def _in_cycles(interval: Interval, values: Iterable[float]) -> list[int]:
    given = [] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)
    if not given:
        raise ValueError(f"values must be a list of seconds, as [1e-6, 5e-7], not {values!r}")
    least = interval.allowed[0] / CLOCK_HZ * (1 - _ROUNDING)
    most = interval.allowed[-1] / CLOCK_HZ * (1 + _ROUNDING)
    seconds = [number(f"a value of {interval.name}", each, least, most, "s") for each in given]
    return safest_first(interval, [round(each * CLOCK_HZ) for each in seconds])


def _judge_of(interval: Interval, works: Callable[..., object] | None) -> Judge | None:
    if works is None:
        if interval.answers:
            return None
        raise ValueError(
            f"the chip does not say whether {interval.name} has worked: give works, a function "
            f"that returns whether {interval.look_for}; or use `ledgen margin`, which asks you"
        )
    if not callable(works):
        raise ValueError(f"works must be a function that returns True or False, not {works!r}")
    takes_value = _needs_an_argument(works)

    def judge(seconds: float) -> bool:
        verdict = works(seconds) if takes_value else works()
        if not isinstance(verdict, bool | np.bool_):
            raise ValueError(
                f"works must return True or False, not {verdict!r}: "
                "compare a reading with what you expect, as in `meter.read() > 0.5`"
            )
        return bool(verdict)

    return judge


def _needs_an_argument(works: Callable[..., object]) -> bool:
    try:
        signature = inspect.signature(works)
    except ValueError:  # some built-in functions have none
        return False
    for arguments in ((), (0.0,)):
        try:
            signature.bind(*arguments)
        except TypeError:
            continue
        return bool(arguments)
    raise ValueError(f"works must take no argument, or the interval in seconds, not {signature}")
