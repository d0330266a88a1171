"""A legal waveform never fails, an illegal one never passes, and `leds()` is right or None.

To hunt further, set LEDGEN_TRIALS to a few thousand.
"""

import os
import random

import pytest

from ledgen.check import check
from tests.host.judge.instruments import INSTRUMENTS
from tests.host.judge.stories import STORIES
from tests.host.judge.waves import failures

TRIALS = int(os.environ.get("LEDGEN_TRIALS", "250"))


def right_readings(story, start, end, time, slack):
    for shown in story.shown:
        is_a_train = shown.train and sum(start < each <= end for each in shown.train) > 3
        if shown.start - slack <= time <= shown.end + slack and not is_a_train:
            yield shown


def is_known_and_right(story, result, start, recorded, time):
    """Raises `AssertionError` if an LED is known and wrong."""
    at = None if time == recorded.end else (time - start) / 1e9
    leds = result.leds(at)[story.chip]
    right = list(right_readings(story, start, recorded.end, time, 2 * recorded.sample))
    assert any(
        all(
            seen is None or abs(seen - true) <= shown.error
            for seen, true in zip(leds, shown.leds, strict=True)
        )
        for shown in right
    ), f"at {at}, {leds} is none of {[shown.leds for shown in right]}"
    return any(seen is not None for seen in leds)


def trial(folder, make_story, seed):
    """Returns what the trial was able to show."""
    rng = random.Random(seed)
    story = make_story(rng, illegal=rng.random() < 0.4)
    length = story.wave.now
    start, end = sorted(rng.sample(range(length), 2))
    # A cut just before an edge leaves the longest wait unexplained.
    before_edge = rng.choice([time for time, _ in story.wave.rows() if time > end]) - 1
    start, end = rng.choice([0, start]), rng.choice([length, end, before_edge])
    instrument = rng.choice(INSTRUMENTS)
    recorded = instrument(rng, story.wave, start, end, rng.choice(story.rates))
    (folder / "capture").write_text(recorded.content)
    (folder / "rig.toml").write_text(story.rig)
    try:
        result = check(folder / "capture", rig=folder / "rig.toml", **recorded.options or {})
    except ValueError as error:
        if "nothing to judge" in str(error) or len(recorded.content.splitlines()) < 4:
            return set()
        raise

    first, last = story.broken or (length, length)
    if recorded.overflowed:
        assert not result.ok
        assert set(result.leds()[story.chip]) == {None}
    if recorded.overdriven or (start < first and last + recorded.sample < recorded.end):
        assert result.verdict != "pass"
        return {"illegal"}
    if story.broken and start < last and first < recorded.end:
        return set()
    assert failures(result) == []
    if story.broken and first <= start:
        return {"legal"}  # what the chip made of it is not known
    times = [recorded.end, *(rng.uniform(start, recorded.end) for _ in range(8))]
    known = [is_known_and_right(story, result, start, recorded, time) for time in times]
    return {"legal", "lit"} if any(known) else {"legal"}


@pytest.mark.parametrize("make_story", STORIES)
def test_the_checker_claims_only_what_is_true(tmp_path, make_story):
    outcomes = []
    for seed in range(TRIALS):
        try:
            outcomes += trial(tmp_path, make_story, seed)
        except (AssertionError, ValueError) as error:
            error.add_note(f"The seed was {seed}.")
            raise
    # A checker that refused everything, or knew no LED, would keep all three promises.
    assert min(map(outcomes.count, ("legal", "illegal", "lit"))) > TRIALS / 8
