"""The virtual board, as a host and a test see it."""

import math
import os
import sys
import threading
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Self, get_args

import numpy as np

from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.pins import PROBES
from ledgen_gateware.spec.ranges import number

from ..design import Design
from ..errors import ToolError
from ..interrupts import ctrl_c_deferred
from ..names import unknown
from .backend import Backend, BackendName, Step
from .chips import ChipModels, ChipStates
from .cxxrtl_backend import CxxrtlBackend
from .ports import CONTROLS, PIN_BITS
from .uart import Receiver, Transmitter
from .vcd import VcdWriter
from .wiring import Wiring, controls_of

_RESET_CYCLES = 50
_MAX_SECONDS = 1_000_000
_UART_TX = 1 << PIN_BITS["uart_tx"]


class VirtualBoard:
    """A design in a simulator, with stand-ins for the chips and a serial line to talk to it.

    Time passes only inside a call, so the same calls give the same trace on either back end.
    With no `backend`, it is the fastest at hand. The pins are recorded in `vcd`, if given.

    Raises:
        ValueError: there is no such `backend`.
        ToolError: `backend` is "cxxrtl", and the model cannot be compiled.
    """

    def __init__(
        self,
        design: Design,
        *,
        backend: BackendName | None = None,
        wiring: Wiring = Wiring(),  # noqa: B008 (it is frozen)
        vcd: str | os.PathLike[str] | None = None,
    ) -> None:
        if backend not in (None, *get_args(BackendName)):
            raise unknown("simulator", backend, get_args(BackendName))

        self.baud = design.baud
        self._pins = [pin.name for pin in design.fitted_pins]
        self._wiring = wiring
        self._controls = dict.fromkeys(CONTROLS.widths, 0)
        self._set_controls(**controls_of(wiring))
        self._transmitter = Transmitter()
        self._receiver = Receiver()
        self._received = bytearray()
        self._probe_changes: deque[tuple[int, int, bool]] = deque()
        """The cycle, the probe's number and the level of each that is still to come."""
        self._cycle = -1
        self._word = _UART_TX
        self._closed = False
        self._lock = threading.RLock()
        """The front panel talks to it from one thread while a script causes faults in another."""
        self._models: ChipModels | None = None

        self._vcd = None if vcd is None else VcdWriter(vcd, self._pins)
        try:
            self._backend = _start_backend(design, backend)
            self._run_until(0)
            self._rewire_models()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def backend(self) -> BackendName:
        """The simulator in use: "cxxrtl" or "amaranth"."""
        return self._backend.name

    def write(self, data: bytes) -> None:
        """Queue bytes on `uart_rx`, back to back with any that are waiting. No time passes.

        Raises:
            ValueError: the board is closed.
        """
        self._check_open()
        with self._lock, ctrl_c_deferred():
            self._transmitter.send(data, self._cycle + 1, self._bit_cycles)

    def read(self, timeout: float) -> bytes:
        """Run until a zero byte has come, or for `timeout` seconds.

        Returns:
            All the bytes that came.

        Raises:
            ValueError: `timeout` is negative, or the board is closed.
        """
        with self._lock:
            deadline = self._cycle + _to_cycles("timeout", timeout)
            self._check_open()
            complete = 0 in self._received
            while not complete and self._cycle < deadline:
                # Looking only when the bench has stopped makes the length of a step irrelevant.
                complete = self._step(deadline).replied and 0 in self._received
            received, self._received = self._received, bytearray()
        return bytes(received)

    def sleep(self, seconds: float) -> None:
        """Let so many seconds pass. What the board sends meanwhile is kept for `read`.

        Raises:
            ValueError: `seconds` is negative, or the board is closed.
        """
        self._run_until(self._cycle + _to_cycles("seconds", seconds))

    def now(self) -> float:
        """Return the simulated seconds since power-on."""
        return self._cycle / CLOCK_HZ

    def close(self) -> None:
        """Complete the VCD. Closing again does nothing."""
        with self._lock, ctrl_c_deferred():
            was_open, self._closed = not self._closed, True
            if was_open and self._vcd:
                self._vcd.close(self._cycle)

    @property
    def backlog(self) -> float:
        """The seconds that it will take to send what has been written."""
        return max(0.0, self._transmitter.idle_from - 1 - self._cycle) / CLOCK_HZ

    @property
    def baud(self) -> float:
        """The host's baud rate, at first the design's. Bytes already written keep their rate.

        Raises:
            ValueError: it is set outside 1 to 25e6.
        """
        return self._baud

    @baud.setter
    def baud(self, baud: float) -> None:
        number("baud", baud, 1, CLOCK_HZ // 2)
        self._baud = baud
        self._bit_cycles = CLOCK_HZ / baud

    @property
    def levels(self) -> dict[str, int]:
        """The present level of each pin, by name."""
        return {pin: self._word >> PIN_BITS[pin] & 1 for pin in self._pins}

    @property
    def wiring(self) -> Wiring:
        """What is attached. Replacing it takes two cycles, and the chips keep their state.

        Raises:
            ValueError: it is set after the board is closed.
        """
        return self._wiring

    @wiring.setter
    def wiring(self, wiring: Wiring) -> None:
        with ctrl_c_deferred():
            self._set_controls(**controls_of(wiring))
            self._wiring = wiring
            self._rewire_models()
            self._pulse("rewired", 1)

    @property
    def chips(self) -> ChipStates:
        """What the chips really hold. They start dark when the wiring is first given `limits`.

        Raises:
            ValueError: it has none.
        """
        if self._models is None:
            raise ValueError("the chips are followed only with limits: use Wiring(limits={})")
        return self._models.states(self._cycle)

    @property
    def faults(self) -> dict[str, bool]:
        """The causes that `set_faults` has given, by its arguments' names."""
        return {flag: bool(self._controls[flag]) for flag in ("oca", "sca")}

    def set_faults(self, oca: bool | None = None, sca: bool | None = None) -> None:
        """Give or take away the cause of each CAT4026 fault. This takes one cycle.

        Raises:
            ValueError: the board is closed.
        """
        causes = {"oca": oca, "sca": sca}
        self._set_controls(**{flag: bool(on) for flag, on in causes.items() if on is not None})
        self._run_until(self._cycle + 1)

    def set_trigger(self, high: bool) -> None:
        """Drive the `trigger` pin, which starts low. This takes one cycle.

        The FPGA ignores a level that lasts less than 80 ns, so let time pass between two calls.

        Raises:
            ValueError: the design has no such pin, or `high` is not a level.
        """
        if "trigger" not in self._pins:
            raise ValueError('this board has no trigger pin: add "trigger" to the rig\'s engines')
        self._set_controls(trigger=_is_high("the trigger's level", high))
        self._run_until(self._cycle + 1)

    def feed_probes(self, edges: Mapping[str, Iterable[tuple[float, int]]]) -> None:
        """Give each probe a list of (seconds from now, level), which it follows as time passes.

        It replaces what was fed before. Probes start low, and keep their last level.

        Raises:
            ValueError: the design has no such probe, or a time or a level is not one.
        """
        numbers = {pin.name: bit for bit, pin in enumerate(PROBES) if pin.name in self._pins}
        changes = []
        for probe, entries in edges.items():
            if probe not in numbers:
                raise ValueError(f"this board has no {probe}: give it a place under [pins]")
            for seconds, level in entries:
                cycles = round(number("a probe's time", seconds, 0, _MAX_SECONDS) * CLOCK_HZ)
                changes.append(
                    (self._cycle + 1 + cycles, numbers[probe], _is_high("a level", level))
                )
        self._probe_changes = deque(sorted(changes, key=lambda change: change[0]))

    def reset(self) -> None:
        """Reset the FPGA, which takes a microsecond. The chips and the line carry on."""
        with ctrl_c_deferred():
            self._pulse("reset", _RESET_CYCLES - 1)

    def send_break(self, seconds: float) -> None:
        """Hold `uart_rx` low for so many seconds, after what has been written.

        It returns once the line is idle again.

        Raises:
            ValueError: `seconds` is negative, or the board is closed.
        """
        cycles = max(1, _to_cycles("seconds", seconds))
        with ctrl_c_deferred():
            self._transmitter.send_break(cycles, self._cycle + 1, self._bit_cycles)
        self._run_until(math.ceil(self._transmitter.idle_from))

    def _check_open(self) -> None:
        if self._closed:
            raise ValueError("the virtual board is closed: make a new one")

    def _rewire_models(self) -> None:
        if self._wiring.limits is None:
            self._models = None
        else:
            self._models = self._models or ChipModels(self.levels)
            self._models.rewire(self._wiring)

    def _set_controls(self, **controls: int) -> None:
        self._controls.update(controls)
        self._packed_controls = int.from_bytes(CONTROLS.pack(**self._controls))

    def _pulse(self, control: str, cycles: int) -> None:
        """Raise a control for some cycles, and run one more so that `levels` shows the result."""
        with self._lock:
            for level, duration in ((1, cycles), (0, 1)):
                self._set_controls(**{control: level})
                self._run_until(self._cycle + duration)

    def _run_until(self, cycle: int) -> None:
        with self._lock:
            self._check_open()
            while self._cycle < cycle:
                self._step(cycle)

    def _drive_probes(self, limit: int) -> int:
        """Set the probes for the next cycle. Returns the last one before they change again."""
        changes, probes = self._probe_changes, self._controls["probes"]
        while changes and changes[0][0] <= self._cycle + 1:
            _, bit, high = changes.popleft()
            probes = probes | (1 << bit) if high else probes & ~(1 << bit)
        self._set_controls(probes=probes)
        return min(limit, changes[0][0] - 1) if changes else limit

    def _step(self, limit: int) -> Step:
        limit = min(limit, self._cycle + self._backend.max_step)
        with ctrl_c_deferred():
            if self._probe_changes:
                limit = self._drive_probes(limit)
            rx_edges = self._transmitter.edges(self._cycle, limit)
            step = self._backend.step(limit, self._packed_controls, rx_edges)
            self._cycle = step.last_cycle
            tx_edges = []
            if len(step.words):
                tx = np.concatenate((np.array([self._word], np.uint32), step.words)) & _UART_TX
                tx_edges = step.cycles[tx[1:] != tx[:-1]].tolist()
                if self._models:
                    self._models.follow(self._word, step)
                self._word = int(step.words[-1])
            self._received += self._receiver.receive(tx_edges, self._cycle, self._bit_cycles)
            if self._vcd:
                self._vcd.write(step.cycles, step.words)
        return step


def _is_high(name: str, level: object) -> bool:
    if level not in (False, True):
        raise ValueError(f"{name} must be True or False, not {level!r}")
    return bool(level)


def _to_cycles(name: str, seconds: float) -> int:
    """The nearest number of cycles, but never none for some time: a waiting loop must advance."""
    number(name, seconds, 0, _MAX_SECONDS)
    return max(round(seconds * CLOCK_HZ), int(seconds > 0))


def _start_backend(design: Design, name: BackendName | None) -> Backend:
    if name != "amaranth":
        try:
            return CxxrtlBackend(design)
        except ToolError as error:
            if name == "cxxrtl":
                raise
            print(f"Using Amaranth's simulator, which is far slower: {error}", file=sys.stderr)

    from .amaranth_backend import AmaranthBackend  # Amaranth is slow to import.

    return AmaranthBackend(design)
