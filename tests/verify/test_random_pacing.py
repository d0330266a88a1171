"""Seeded random films and triggers. Each frame and each period is judged at the pins."""

import re
from itertools import groupby
from random import Random

import pytest

from tests.greyscale import refreshes
from tests.host.link.cable import Cable, Noise
from tests.trace import gaps, ns

pytestmark = pytest.mark.verify

TICK = 5.12e-6
LOCK_LATENCY_NS = 280


@pytest.mark.parametrize("seed", range(4))
def test_a_film_is_shown_whole_and_no_late_frame_is_hidden(tmp_path, seed):
    random = Random(seed)
    chips, depth = random.randint(1, 6), random.randint(4, 12)
    slot_ns = 20 * random.randint(1, 2 ** (15 - depth))
    options = {"gamma": 1, "depth": depth, "slot": slot_ns / 1e9}
    film = [random.choices(range(2**depth), k=16 * chips) for _ in range(random.randint(30, 90))]
    is_troubled = seed % 2

    cable = Cable(tmp_path / "pins.vcd")
    board = cable.connect()
    board.cat4016.chips = chips
    board.cat4016.clock = random.choice([25e6, 12.5e6, 5e6])
    cable.latency = random.choice([0, 0.001, 0.004])
    with pytest.raises(ValueError, match="up to") as refusal:
        board.cat4016.play([], 1e6, **options)
    highest = float(re.findall(r"up to ([\d.]+)", str(refusal.value))[0])
    fps = highest * random.uniform(0.6, 1) if is_troubled else highest
    if is_troubled:
        cable.to_board, cable.to_host = Noise(1000, seed), Noise(1000, -seed)

    def frames():
        for codes in film:
            if is_troubled and random.random() < 0.05:
                board.sleep(random.uniform(0, 0.03))
            yield codes

    played = board.cat4016.play(frames(), fps, full_scale=2**depth - 1, **options)
    board.sleep(2 * played.refresh)

    runs = groupby(refreshes(cable.trace(), chips, depth, slot_ns), key=lambda each: each[1])
    starts, seen = zip(*(next(run) for _, run in runs), strict=True)
    assert list(seen) == film
    assert is_troubled or not played.late, "the highest rate that is accepted must hold"
    for index, start in enumerate(starts):
        error = (start - starts[0]) / 1e9 - index / fps
        if index in played.late:
            assert 0 <= played.late[index] - error <= 2 * TICK
        else:
            assert abs(error) <= max(played.refresh, 8 * TICK)
    cable.check()


@pytest.mark.parametrize("seed", range(4))
def test_the_lock_survives_any_trigger_and_then_follows_a_good_one(bench, seed):
    random = Random(seed)
    periods, hertz = random.randint(1, 5), random.randint(2000, 9000)
    board = bench.connect()
    backlight, trigger = board.cat4026, board.transport.set_trigger
    backlight.set_pwm(random.uniform(0.04, 0.5), hertz)
    period = 1 / backlight.frequency
    delay = 20e-9 * random.randrange(round(periods * period / 2 / 20e-9))
    backlight.lock(periods, delay=delay)

    def send(seconds):
        for level in (True, False):
            trigger(level)
            board.sleep(seconds / 2)

    for _ in range(30):
        longest = random.choice([0.2e-6, 20e-6, period, 3 * periods * period])
        for _ in range(random.randint(1, 5)):
            send(random.uniform(0, longest))
        if random.random() < 0.3:
            backlight.set_pwm(random.choice([0, 1, 0.999, random.uniform(0.04, 1)]))
    backlight.set_pwm(0.3)
    for _ in range(8):
        send((periods + random.uniform(-0.2, 0.2)) * period)
    board.sleep(period)

    trace = bench.trace()
    rises = trace.rises("cat4026_pwm")
    assert min(gaps(rises)) >= 50_000
    edges = [edge + ns(delay) + LOCK_LATENCY_NS for edge in trace.rises("trigger")[-5:]]
    locked = [edge + ns(period) * number for edge in edges[:-1] for number in range(periods)]
    assert [rise for rise in rises if edges[0] <= rise < edges[-1]] == locked
    bench.check()
