"""Reviews a rig that is given as tables of keys."""

import ledgen
from ledgen.rig import CAT4016Settings, CAT4026Settings, NCP5612Settings, NCP5623Settings, Rig

SETTINGS = {
    "ncp5612": NCP5612Settings,
    "cat4016": CAT4016Settings,
    "ncp5623": NCP5623Settings,
    "cat4026": CAT4026Settings,
}

SOUND = {
    "ncp5612": {"supply": 3.8, "led_vf": 3.2},
    "cat4016": {"supply": 3.3, "led_supply": 5, "led_vf": 2.0, "theta_ja": 60},
    "ncp5623": {"supply": 3.8, "led_vf": [2.0, 3.1, 3.1]},
    "cat4026": {"supply": 5, "rset": 10, "string_vf": [96, 104], "oca_divider": [1.2e6, 10e3]},
}


def rig_of(chip, **keys):
    ambient = {"ambient": keys.pop("ambient")} if "ambient" in keys else {}
    return Rig(**{chip: SETTINGS[chip](**keys)}, **ambient)


def figures(chip, **keys):
    """One chip's figures by name, from these keys alone."""
    review = ledgen.circuit.review(rig_of(chip, **keys))
    return {figure.name: figure for figure in review.figures if figure.chip == chip}


def changed(chip, **keys):
    """Like `figures`, for a sound circuit with these keys changed."""
    return figures(chip, **SOUND[chip] | keys)


def failing(found):
    return {name for name, figure in found.items() if figure.verdict == "fail"}
