"""A part's figures as the checker's limits, and what a verdict on them must admit."""

from ledgen._common.units import NS, SECOND, format_rate, format_volts
from ledgen._judge.electrical import Inputs
from ledgen._judge.limits import Limit
from ledgen._judge.records import Relation

from ..settings import CAT4016Settings
from ..voltages import voltages_of

_INPUTS = ("clk", "sin", "latch", "blank")

_TIMES = {
    "clk_high": ("clock_high", "{clk} high", ("clk",)),
    "clk_low": ("clock_low", "{clk} low", ("clk",)),
    "sin_setup": ("data_setup", "{sin} set-up", ("sin", "clk")),
    "sin_hold": ("data_hold", "{sin} hold", ("clk", "sin")),
    "latch_width": ("latch_high", "{latch} high", ("latch",)),
    "latch_low": ("latch_low", "{latch} low", ("latch",)),
    "latch_hold": ("clock_to_latch", "Last {clk} to {latch}", ("clk", "latch")),
    "latch_setup": ("latch_to_clock", "{latch} to next {clk}", ("latch", "clk")),
    "blank_width": ("blank_pulse", "{blank} low", ("blank",)),
    "sout_delay": ("sout_min", "{clk} to {sout}", ("clk", "sout")),
    "sout_delay_max": ("sout_max", "{clk} to {sout}", ("clk", "sout")),
}
"""For each rule: its key under [timing], its description and its pins."""
_LEVELS = {
    "low_level": ("low", "low_share"),
    "high_level": ("high", "high_share"),
    "high_level_max": ("above_supply",),
    "undershoot": ("below_ground",),
    "overshoot": ("above_supply",),
}
"""For each pin's rule: its keys under [levels]."""


def limits_of(settings: CAT4016Settings) -> dict[str, Limit]:
    """By name. A time that the part lacks, or that is zero and cannot be broken, has none."""
    part = settings.datasheet
    timing = part.timing_at(settings.supply, settings.milliamps)
    period = f"{part.pin('clk')} period ({format_rate(timing.clock)})"
    limits = [Limit("clk_period", period, ("clk",), round(SECOND / timing.clock))]
    for name, (key, description, pins) in _TIMES.items():
        if time := getattr(timing, key):
            text = description.format(**part.pin_titles)
            relation: Relation = "<=" if key == "sout_max" else ">="
            reverse = round((timing.data_hold or 0) * NS) if key == "data_setup" else None
            limits.append(Limit(name, text, pins, round(time * NS), relation, reverse))
    return {limit.name: limit for limit in limits}


def inputs_of(settings: CAT4016Settings) -> Inputs:
    part = settings.datasheet
    has_thresholds = part.thresholds_at(part.supply[0]) is not None
    voltages = voltages_of(part, settings.supply)
    return Inputs(_INPUTS if has_thresholds else (), voltages, output="sout")


def second_hand_rules(settings: CAT4016Settings) -> frozenset[str]:
    part = settings.datasheet
    keys = {"clk_period": "clock"} | {name: key for name, (key, _, _) in _TIMES.items()}
    names = {name for name, key in keys.items() if part.is_second_hand("timing", key)}
    for name, level_keys in _LEVELS.items():
        if any(part.is_second_hand("levels", key) for key in level_keys):
            names |= {f"{pin}_{name}" for pin in part.pins}
    return frozenset(names)


def caveats(settings: CAT4016Settings) -> dict[str, str]:
    """What the limits assume, by the name of each note."""
    part, supply = settings.datasheet, settings.supply
    notes = {}
    column = part.columns[part.column_at(supply)]
    if len(part.columns) > 1 and supply != column:
        times = f"these are the {part.name}'s times at {format_volts(column)}"
        if supply is None:
            notes["supply_column"] = f"{times}, its slowest; give `supply` in a rig file for others"
        else:
            notes["supply_column"] = f"{times}, since it has none at {format_volts(supply)}"
    if (strong := part.outputs.strong_current) and settings.milliamps is None:
        notes["current_unknown"] = (
            f"{part.pin('blank')} must be low for longer from {strong:g} mA a channel; "
            f"give {settings.current_keys} in a rig file to have that judged"
        )
    if second_hand_rules(settings):
        notes["second_hand"] = (
            f"the limits marked second-hand were not read in {part.source} itself, "
            "so check a close verdict against it"
        )
    return notes
