"""What a proof is made of: limits on the pins, assumptions, invariants and covers."""

import inspect
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from amaranth import Cat, ClockDomain, Const, Module, Mux, Signal, Value
from amaranth.back import rtlil
from amaranth.hdl import Assert, Assume, Cover
from amaranth.lib.wiring import In

from tests.verify.proofs.internals import Internals

CYCLE_NS = 20
ALWAYS = Const(1)


class Task(Enum):
    PROVE = auto()
    """By k-induction: every claim holds in every cycle after power-on."""
    COVER = auto()
    """Reach each cover, from power-on if the proof has a `cover_depth`."""
    TIGHTEN = auto()
    """Break each limit, set one cycle past what the engine gives."""


class Timer(NamedTuple):
    """Cycles since an event. In the event's own cycle `now` is 0, and `before` is the interval."""

    now: Value
    before: Value


def implies(condition, *consequences):
    return ~condition | Cat(consequences).all()


class Proof:
    """A subclass states its claims about `design` in its constructor. Undriven inputs are free."""

    depth = 4
    """The k of k-induction. Pipelines shorter than this need no invariants."""
    cover_depth = None
    timer_bits = 0

    def __init__(self, design, inputs=None):
        """The `inputs` need be given only for a design that has no signature."""
        self.m = Module()
        self.m.domains.sync = self._domain = ClockDomain(reset_less=True)
        self.m.submodules.design = self.inside = Internals(design, type(design).__name__)
        if inputs is None:
            members = design.signature.flatten(design)
            inputs = (Value.cast(port) for _, member, port in members if member.flow is In)
        self._inputs = [port for port in inputs if len(port)]  # The solver rejects empty ones.
        self._claims, self._assumptions = [], []
        self.covers, self.tightened = {}, {}

    def drive(self, port, value):
        self._inputs = [each for each in self._inputs if each is not port]
        self.m.d.comb += port.eq(value)

    def free_input(self, name):
        self._inputs.append(signal := Signal(name=name))
        return signal

    def past(self, value):
        value = Value.cast(value)
        earlier = Signal(value.shape(), init=getattr(value, "init", 0))
        self.m.d.sync += earlier.eq(value)
        return earlier

    def edges(self, pin):
        """Whether the pin has just risen, and whether it has just fallen."""
        earlier = self.past(pin)
        return pin & ~earlier, ~pin & earlier

    def timer(self, name, event, *, init=-1):
        """It stops at its top, where by default it also starts: the event was long ago."""
        before = Signal(self.timer_bits, init=init % (1 << self.timer_bits), name=f"since_{name}")
        now = Mux(event, 0, before)
        self.m.d.sync += before.eq(now + ~now.all())
        return Timer(now, before)

    def keeps_stream_rule(self, stream, *, until=None):
        """`valid` and the payload hold until `ready`, or until another event."""
        payload = Value.cast(stream.payload)
        waited = self.past(stream.valid & ~(stream.ready if until is None else until))
        return implies(waited, stream.valid, payload == self.past(payload))

    def assume(self, condition):
        self._assumptions.append(condition)

    def claim(self, name, condition):
        self._claims.append((name, condition))

    def invariant(self, when, *facts):
        """A claim that only serves the induction. It is proved like any other."""
        caller = inspect.currentframe().f_back
        name = f"{Path(caller.f_code.co_filename).stem}_line_{caller.f_lineno}"
        self.claim(name, implies(when, *facts))

    def cover(self, name, condition):
        self.covers[name] = condition

    def at_least(self, name, cycles, limit_ns, *, when, gives_ns=None):
        """Claim a limit and, if stated, the worst figure that the engine gives."""
        self._limit(name, when, lambda ns: cycles >= -(-ns // CYCLE_NS), limit_ns, gives_ns, +1)

    def at_most(self, name, cycles, limit_ns, *, when, gives_ns=None):
        self._limit(name, when, lambda ns: cycles <= ns // CYCLE_NS, limit_ns, gives_ns, -1)

    def _limit(self, name, when, meets, limit_ns, gives_ns, tighter):
        self.claim(name, implies(when, meets(limit_ns)))
        self.cover(name, when)
        if gives_ns is not None:
            self.claim(f"{name}_figure", implies(when, meets(gives_ns)))
            self.tightened[name] = implies(when, meets(gives_ns + tighter * CYCLE_NS))

    def steps(self, task):
        if task is Task.PROVE:
            return self.depth
        return self.cover_depth if self._from_power_on(task) else self.depth + 2

    def _from_power_on(self, task):
        return task is Task.PROVE or (task is Task.COVER and self.cover_depth is not None)

    def convert(self, task):
        """RTLIL, in which a register with the attribute `any_start` is to start at any value."""
        m = self.m
        m.d.comb += [Assume(condition) for condition in self._assumptions]

        # These run on while the rest is held in reset.
        for signal in self.inside.all_signals():
            if signal.reset_less:
                signal.attrs["any_start"] = 1

        watching = ALWAYS
        if task is Task.PROVE:
            m.d.comb += [_named(name, Assert(condition)) for name, condition in self._claims]
        elif not self._from_power_on(task):
            # As in the induction step: any `depth` cycles in which all the proved claims hold.
            m.d.comb += [Assume(condition) for _, condition in self._claims]
            warm = Signal(self.depth, attrs={"known_start": 1})
            m.d.sync += warm.eq(Cat(1, warm))
            watching = warm[-1]

        with m.If(watching):
            if task is Task.COVER:
                m.d.comb += [_named(name, Cover(each)) for name, each in self.covers.items()]
            if task is Task.TIGHTEN:
                m.d.comb += [_named(name, Assert(each)) for name, each in self.tightened.items()]
        return rtlil.convert(m, ports=[self._domain.clk, *self._inputs])

    def free_registers(self, task):
        """A Yosys selection of those that start at any value."""
        return "a:any_start" if self._from_power_on(task) else "w:* a:known_start %d"


def _named(name, statement):
    """The tools report a property by its source location."""
    statement.src_loc = (name, 0)
    return statement
