"""Whatever the pins do, the checker gives a result that it can show."""

import json
import random

import pytest

from tests.host.judge import waves

PINS = [
    *(waves.CLK, waves.SIN, waves.LATCH, waves.BLANK, waves.SOUT),
    *(waves.SCL, waves.SDA, waves.PWM, waves.ANLG, waves.OCA, waves.SCA),
]
DELAYS = [0, 1, 20, 900, 2_000, 80_000, 400_000, 1_000_000, 25_000_000, 60_000_000]


def noise(rng):
    pins = [waves.CNTL, *rng.sample(PINS, rng.randint(1, len(PINS)))]
    wave = waves.Wave({pin: rng.choice("01x") for pin in pins})
    delays, levels = rng.sample(DELAYS, 3), rng.choice(["01", "01" * 20 + "xz"])
    busy = rng.choices(pins, k=8)
    for _ in range(rng.choice([5, 40, 600])):
        wave.hold(rng.choice(busy), rng.choice(levels), rng.choice(delays))
    # A closing frame leaves something to judge, whatever came before.
    return wave.hold(waves.CNTL, 0, 10).frame(2)


@pytest.mark.parametrize("seed", range(40))
def test_noise_is_judged_and_shown(tmp_path, seed):
    rng = random.Random(seed)
    wave = noise(rng)
    result = wave.check(tmp_path, sample_rate=rng.choice([None, 1e9]))
    result.write_html(tmp_path / "report.html")

    document = json.loads(result.to_json(), parse_constant=pytest.fail)
    assert all(0 <= event["time"] <= wave.now / 1e9 for event in document["events"])
    assert all(rule.worst is None or rule.worst >= 0 for rule in result.rules)
    for at in (None, 0, rng.uniform(0, wave.now / 1e9)):
        assert all(led is None or led >= 0 for leds in result.leds(at).values() for led in leds)
    assert str(result).splitlines()[-1].startswith(result.verdict.upper())
