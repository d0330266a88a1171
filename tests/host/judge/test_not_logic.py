"""What is said of a scope's trace that is no clean logic signal."""

import numpy as np
import pytest

from tests.host.judge.waves import kinds, notes, values
from tests.host.waveform.files import note, read

SAMPLES = np.arange(6000)
NOISE = np.random.default_rng(1).normal(0, 1, len(SAMPLES))
SQUARE = SAMPLES % 100 < 25


def on_pwm(folder, volts):
    rows = (f"{n}e-5,{value:.4f}\n" for n, value in enumerate(volts))
    return read(folder, "Time (s),pwm (V)\n" + "".join(rows))


@pytest.mark.parametrize(
    ("volts", "cause"),
    [
        (0.18 * SQUARE + 0.002 * NOISE, r"swings by only 0\.19 V.* under 0\.25 V.*probe's ratio"),
        (0.033 * SQUARE, r"swings by only 0\.03 V"),
        (0.02 * NOISE - 5.7, "stays near -5.7 V, which is no logic level"),
        (3.3 - SAMPLES / 1000, "a slow analogue wave"),
        (0.02 * NOISE, "no whole pulse"),
    ],
)
def test_nothing_to_judge_names_the_cause(tmp_path, volts, cause):
    with pytest.raises(ValueError, match=f"nothing to judge: .*{cause}"):
        on_pwm(tmp_path, volts)


def test_a_sine_is_called_analogue(tmp_path):
    result = on_pwm(tmp_path, 1.65 + 1.65 * np.sin(SAMPLES / 100))
    assert "slow analogue wave" in note(result, "analogue_wave")
    assert "analogue_wave" not in notes(on_pwm(tmp_path, 3.3 * SQUARE))


@pytest.mark.parametrize(("period", "edge_samples"), [(99.7, 1), (600, 30)])
def test_steady_pwm_is_one_setting(tmp_path, period, edge_samples):
    edge = np.ones(edge_samples) / edge_samples
    volts = 3.3 * np.convolve((SAMPLES + period / 2) % period < period / 4, edge, "same")
    result = on_pwm(tmp_path, volts + 0.1 * NOISE)
    assert kinds(result) == ["pwm"]
    assert values(result, "pwm", "duty") == [pytest.approx(0.25, abs=0.002)]
    assert values(result, "pwm", "frequency") == [pytest.approx(1e5 / period, rel=1e-3)]
