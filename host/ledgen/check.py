"""Judge a logic capture against the datasheets, and decode what each chip would do.

```python
from ledgen.check import assert_ok

def test_my_driver():
    result = assert_ok("capture.sr", channels={"scl": "D0", "sda": "D1"})
    assert result.i2c_frames[0].data == [0xAF]
```
"""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING

from . import _chips
from ._judge.decoder import clues_of
from ._judge.records import Event, I2CFrame, Rule, Verdict
from ._report.result import Result, check_source
from ._waveform.arguments import Files, Threshold, options_of
from ._waveform.capture import OVERFLOW_TEXT, Note
from ._waveform.sources import Recorded, names_of

if TYPE_CHECKING:
    from .rig import Rig

__all__ = ["Event", "I2CFrame", "Note", "Result", "Rule", "Verdict", "assert_ok", "check"]


def check(
    path: Files | Recorded,
    *,
    channels: Mapping[str, str] | None = None,
    sample_rate: float | str | None = None,
    timescale: float | str | None = None,
    threshold: Threshold | None = None,
    rig: "Rig | str | PathLike[str] | None" = None,
    part: str | PathLike[str] | None = None,
) -> Result:
    """Judge a capture from a logic analyser, an oscilloscope or a simulator.

    Args:
        path: the file, a list of files if each channel has its own, or what `board.capture` made.
        channels: the channel of each pin that has none named after it. A `~` before a channel's
            name inverts it.
        sample_rate: hertz, or text such as "24MHz". It supplies or replaces the file's own.
        timescale: the seconds in one unit of the file's times, or text such as "1ns". It supplies
            or replaces the file's own.
        threshold: the volts that part low from high in an oscilloscope's trace, for all pins, or
            by pin with "*" for the others. By default each signal's own levels decide.
        rig: a rig or its file, which gives the supplies, resistors, chain length, I²C address and
            colour order.
        part: a shift register to judge in place of the rig's or the CAT4016: a name such as
            "74hc595", or the path of a part file.

    Returns:
        Each rule's verdict, and what the chips would have done.

    Raises:
        ValueError: a file cannot be read, or holds nothing to judge.
    """
    if isinstance(rig, str | PathLike):
        from .rig import load_rig

        rig = load_rig(rig)
    decoders = _chips.decoders(rig, cat4016={"other_part": part})
    options = options_of(channels, sample_rate, timescale, threshold, clues_of(decoders))
    return check_source(path, options, decoders)


def assert_ok(
    path: Files | Recorded,
    *,
    channels: Mapping[str, str] | None = None,
    sample_rate: float | str | None = None,
    timescale: float | str | None = None,
    threshold: Threshold | None = None,
    rig: "Rig | str | PathLike[str] | None" = None,
    part: str | PathLike[str] | None = None,
) -> Result:
    """Like `check`, for use in a test. Rates are in hertz and times in seconds, as they are there.

    Returns:
        The result, if it is `ok`.

    Raises:
        AssertionError: a rule fails, or the capture overflowed. The message has a table of the
            rules that fail.
        ValueError: a file cannot be read, or holds nothing to judge.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    paths = names_of(path)
    result = check(
        path if isinstance(path, Recorded) else paths,
        channels=channels,
        sample_rate=sample_rate,
        timescale=timescale,
        threshold=threshold,
        rig=rig,
        part=part,
    )
    if result.verdict is Verdict.FAIL:
        from ._report.terminal import as_text, rule_table

        failed = [rule for rule in result.rules if rule.verdict is Verdict.FAIL]
        table = as_text(rule_table(failed, result.parts))
        raise AssertionError(f"{paths[0]} breaks the datasheet's timing:\n{table}")
    if not result.ok:
        raise AssertionError(f"{paths[0]} overflowed: {OVERFLOW_TEXT}")
    return result
