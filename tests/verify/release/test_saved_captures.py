"""A capture that a release saved reads and plays the same today."""

from pathlib import Path

import pytest

from tests.trace import Trace, gaps
from tests.verify.release.export import TODAY, broken_facts, since_second_release
from tests.verify.tools import require_compiler

pytestmark = [pytest.mark.verify, since_second_release]

TICK_NS = 10


@pytest.fixture(scope="module")
def saved(release, tmp_path_factory):
    require_compiler()
    folder = tmp_path_factory.mktemp("captures")
    release.python(Path(__file__).with_name("save_captures.py"), folder=folder)
    return folder


def test_it_gives_the_same_verdicts_events_and_light(release, saved):
    released, today = (each.facts("describe_captures.py", saved) for each in (release, TODAY))
    expected = {
        "chips.capture.sample_rate": 50e6,
        "chips.leds.ncp5612": [6, 6],
        "runt.rules.cat4026 pwm_pulse.verdict": "fail",
        "overflowed.verdict": "unresolved",
    }
    assert broken_facts(expected, released) == []
    # The release called an overflowed capture ok, and gave its last LEDs as those at the end.
    corrected = {"overflowed.ok": False, "overflowed.leds.cat4026": [None]}
    assert broken_facts(released | corrected, today) == []


def test_it_plays_as_it_was_recorded(saved, bench):
    pins = ["ncp5612_cntl", "cat4016_clk", "cat4016_latch", "cat4026_pwm"]
    bench.connect().play_pattern(saved / "chips.vcd", pins=pins).wait()
    recorded, played = Trace(saved / "chips.vcd"), bench.trace()
    for pin in pins:
        ticks = gaps(recorded.edges(pin))
        assert ticks
        assert gaps(played.edges(pin)) == [TICK_NS * each for each in ticks]
