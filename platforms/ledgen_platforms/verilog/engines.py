"""The engines that can be written as Verilog, and what to leave out of each."""

import gc
import warnings
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from amaranth.hdl import UnusedElaboratable
from amaranth.lib.wiring import Component

from ledgen_gateware.engines.analog import SigmaDelta
from ledgen_gateware.engines.cat4016 import Cat4016
from ledgen_gateware.engines.cat4026 import Cat4026
from ledgen_gateware.engines.i2c import I2cWriter
from ledgen_gateware.engines.ncp5612 import Ncp5612
from ledgen_gateware.engines.ncp5623 import Ncp5623
from ledgen_gateware.spec.link import Failure

from ..names import unknown

_FASTEST_HZ = 1_000_000_000
"""No FPGA runs at this, so a clock above it is a slip of the unit."""

_RANGE_FAILURES = (Failure.OUT_OF_RANGE,)
_BUS_FAILURES = (Failure.NO_ACK, Failure.SCL_STUCK, Failure.SDA_STUCK)


@dataclass(frozen=True)
class Engine:
    """A component, under the name that `ledgen verilog` knows it by."""

    name: str
    component: Callable[[int], Component]
    chip: str | None
    left_out: tuple[str, ...] = ()
    """The ports that only ledgen's own generator has a use for."""
    failures: tuple[Failure, ...] = ()
    """What its `failure` port can report."""

    @property
    def module_name(self) -> str:
        return f"ledgen_{self.name}"

    def build(self, clock_hz: int) -> Component:
        """The component. Raises `ValueError`, with the limits, if it cannot use the clock."""
        # Amaranth warns of each component that is made and then dropped.
        with warnings.catch_warnings(action="ignore", category=UnusedElaboratable):
            usable = clock_hz <= _FASTEST_HZ and self._accepts(clock_hz)
            slowest = None if usable else bisect_left(range(_FASTEST_HZ), True, key=self._accepts)
            gc.collect()
        if not usable:
            raise ValueError(
                f"the {self.name} engine cannot keep to its timing with a clock of {clock_hz} Hz: "
                f'give one from {slowest} Hz to 1 GHz, written like "24MHz"'
            )
        return self.component(clock_hz)

    def _accepts(self, clock_hz: int) -> bool:
        if clock_hz <= 0:
            return False
        try:
            self.component(clock_hz)
        except ValueError:
            return False
        return True


ENGINES = {
    engine.name: engine
    for engine in (
        Engine("ncp5612", Ncp5612, "ncp5612", failures=_RANGE_FAILURES),
        Engine(
            "cat4016",
            Cat4016,
            "cat4016",
            left_out=("control", "slowdown", "wide_latch", "words_index"),
        ),
        Engine(
            "ncp5623",
            Ncp5623,
            "ncp5623",
            left_out=("forget", "fading", "step_set"),
            failures=_BUS_FAILURES,
        ),
        Engine("cat4026", Cat4026, "cat4026", left_out=("step",), failures=_RANGE_FAILURES),
        Engine(
            "cat4026_anlg",
            partial(SigmaDelta, with_cap=False),
            "cat4026",
            left_out=("capped", "cap"),
        ),
        Engine("i2c", I2cWriter, None, failures=_BUS_FAILURES),
    )
}


def find_engine(name: str) -> Engine:
    """Raises `ValueError`, with the nearest name, if there is no such engine."""
    try:
        return ENGINES[name.strip().lower().replace("-", "_")]
    except KeyError:
        raise unknown("engine", name, ENGINES) from None
