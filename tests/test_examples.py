"""The scripts in examples/ run as they are."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.compiler import skip_without_compiler

EXAMPLES = Path(__file__).parents[1] / "examples"

EXPECTED = {
    "brightness_sweep.py": ["3,0.0,0.25,\n", "20,31.0,31.0,\n"],
    "marquee.py": ["playing on cat4016"],
    "animation.py": ["30 frames in 0.48", "none late"],
    "triggered_sweep.py": ["mark 6, at 11.5 ms: 31 mA", "played 2, missed 0"],
    "rgb_fade.py": ["#ff8400\n#00ff84\n#8400ff\n"],
    "backlight.py": ["80 % at 300 Hz", "no faults"],
    "own_design.py": ["4 pulses", "PWM 25 % at 2 kHz", "PASS", "32768 Hz is too slow"],
}


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_example(name, tmp_path):
    if name != "own_design.py":
        skip_without_compiler()
    environment = os.environ | {"LEDGEN_PORT": "sim", "PYTHONUTF8": "1"}
    ended = subprocess.run(
        [sys.executable, EXAMPLES / name],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        encoding="utf-8",
    )
    assert ended.returncode == 0, ended.stderr
    for part in EXPECTED[name]:
        assert part in ended.stdout
