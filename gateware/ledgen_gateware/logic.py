"""Comparisons and counters in the forms that are small and fast on an iCE40."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import Out


def at_least(value: Value, limit: int) -> Value:
    """`value >= limit` as plain logic. The operator would spend a carry cell on every bit."""
    if limit >> len(value):
        return Const(0)
    result = Const(1)
    for position, bit in enumerate(value):
        result = bit & result if limit >> position & 1 else bit | result
    return result


def reached(count: Value, target: int) -> Value:
    """True when a rising `count` first equals `target`, judged by the target's one bits alone."""
    assert target >> len(count) == 0
    return (count & target) == target


def equal_in_parts(m: Module, left: Value, right: Value) -> Value:
    """`left == right`, one cycle late, for values too wide to compare in one go."""
    parts = [left[at : at + 8] == right[at : at + 8] for at in range(0, len(left), 8)]
    equal = Signal(len(parts), reset_less=True)
    m.d.sync += equal.eq(Cat(parts))
    return equal.all()


def delayed(m: Module, value: Value, cycles: int) -> Value:
    """`value`, so many cycles later."""
    for _ in range(cycles):
        later = Signal(value.shape())
        m.d.sync += later.eq(value)
        value = later
    return value


def count_down(
    m: Module, left: Value, *, counting: Value, start: Value, step: Value | None = None
) -> None:
    """Subtract one while `counting`, else load `start`. With `step` low, it subtracts nothing.

    With a register as both the addend and the select, each bit fits in one logic cell. `step`
    acts through the carry, since too few flip-flops may share it to fill a tile with an enable.
    """
    total = left + counting.replicate(len(left))
    if step is not None:
        total += ~step
    m.d.sync += left.eq(Mux(counting, total[: len(left)], start))


def count_up(m: Module, count: Signal, *, loading: Value, start: Value) -> None:
    """Load `start` while `loading`, else add one. It is one cell a bit, as `count_down` is."""
    one_unless_loading = Cat(1, loading.replicate(len(count) - 1))
    m.d.sync += count.eq(Mux(loading, start, (count + one_unless_loading)[: len(count)]))


class Ticker(wiring.Component):
    """Divides the clock by `period`.

    Ports:
        tick (out): High for one cycle in every `period`.
    """

    tick: Out(1)

    def __init__(self, period: int) -> None:
        self._period = period
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        count = Signal(range(self._period + 1))
        m.d.sync += [
            count.eq(count + 1),
            self.tick.eq(reached(count, self._period - 2) & ~self.tick),
        ]
        with m.If(self.tick):
            m.d.sync += count.eq(0)
        return m
