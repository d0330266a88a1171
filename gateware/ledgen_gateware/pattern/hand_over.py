"""Lets a pattern hold the chips' pins, and brings them back to the engines legally."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..logic import reached
from ..spec import cat4026
from ..spec.clock import CLOCK_HZ, cycles_lasting
from ..spec.features import CHIPS, Feature
from ..spec.pattern import OUTPUTS

LEVELS = data.StructLayout({pin.name: 1 for pin in OUTPUTS})


def _bit_of(chip: Feature, chips: Value) -> Value:
    return chips[list(CHIPS).index(chip)]


class HandOver(wiring.Component):
    """Chooses between the engine's level and the pattern's, for each pin.

    A pattern may be cut off anywhere, so handing a chip back takes three steps:

    1. Its pins freeze for at least a millisecond, which makes every pulse a whole one. Only BLANK
       and PWM go dark at once, and PWM not before its pulse is long enough.
    2. For a millisecond, CNTL is low, which switches the NCP5612 off, and SCL is high.
    3. The engine has the pins. If SDA was low, its rise is a stop condition.

    That is legal if the engine's own levels are at rest, which `held` lets it see to.

    Ports:
        engines, pattern (in): The levels that each wants. The pattern's come out a cycle later.
        take (in): Pulses for the pins that the pattern is to hold, while `busy` is low.
        wanted_back (in): The chips to hand back. It is ignored while `busy`.
        millisecond (in): Pulses once in each.
        cut (in): A fault response has stopped PWM. A pattern's ends too.
        derate (in): A fault response has capped ANLG, which the engine then has at once.
        pins (out): The levels for the pads.
        held (out): The pins that the pattern holds.
        held_chips (out): The chips that have such a pin, a cycle later.
        returning (out): The chips that are being handed back.
        busy (out): A hand-back is under way.
    """

    engines: In(LEVELS)
    pattern: In(LEVELS)
    take: In(LEVELS)
    wanted_back: In(len(CHIPS))
    millisecond: In(1)
    cut: In(1)
    derate: In(1)
    pins: Out(LEVELS)
    held: Out(LEVELS)
    held_chips: Out(len(CHIPS))
    returning: Out(len(CHIPS))
    busy: Out(1)

    def __init__(self, clock_hz: int = CLOCK_HZ) -> None:
        self._shortest_pulse = cycles_lasting(cat4026.MIN_PULSE_NS, clock_hz)
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()

        returning = self.returning
        with m.FSM() as fsm:
            with m.State("Idle"):
                m.d.sync += returning.eq(self.wanted_back & self.held_chips)
                with m.If((self.wanted_back & self.held_chips).any()):
                    m.next = "Await tick"
            with m.State("Await tick"), m.If(self.millisecond):
                m.next = "Freeze"
            with m.State("Freeze"), m.If(self.millisecond):
                m.next = "Rest"
            with m.State("Rest"), m.If(self.millisecond):
                m.next = "Let go"
            with m.State("Let go"):
                m.next = "Catch up"
            with m.State("Catch up"):
                m.next = "Idle"
        m.d.comb += self.busy.eq(~fsm.ongoing("Idle"))

        levels = Signal(LEVELS, reset_less=True)
        for pin in OUTPUTS:
            held, is_returning = self.held[pin.name], _bit_of(pin.feature, returning)
            with m.If(~is_returning):
                m.d.sync += levels[pin.name].eq(self.pattern[pin.name])
            with m.If(self.take[pin.name]):
                m.d.sync += held.eq(1)
            with m.Elif(is_returning & fsm.ongoing("Let go")):
                m.d.sync += held.eq(0)
            m.d.comb += self.pins[pin.name].eq(Mux(held, levels[pin.name], self.engines[pin.name]))

        for chip, is_held in zip(CHIPS, self.held_chips, strict=True):
            pins = [self.held[pin.name] for pin in OUTPUTS if pin.feature is chip]
            m.d.sync += is_held.eq(Cat(pins).any())

        with m.If(fsm.ongoing("Rest") & _bit_of(Feature.NCP5612, returning)):
            m.d.sync += levels.ncp5612_cntl.eq(0)
        with m.If(fsm.ongoing("Rest") & _bit_of(Feature.NCP5623, returning)):
            m.d.sync += levels.ncp5623_scl.eq(1)
        with m.If(_bit_of(Feature.CAT4016, returning)):
            m.d.sync += levels.cat4016_blank.eq(1)
        may_end_pulse = self._is_whole_pulse(m)
        with m.If(_bit_of(Feature.CAT4026, returning) | self.cut):
            m.d.sync += levels.cat4026_pwm.eq(levels.cat4026_pwm & ~may_end_pulse)
        with m.If(self.derate):
            m.d.sync += self.held.cat4026_anlg.eq(0)

        return m

    def _is_whole_pulse(self, m: Module) -> Value:
        """PWM is not held high, or has been for long enough."""
        is_high = self.held.cat4026_pwm & self.pins.cat4026_pwm
        high_for = Signal(range(self._shortest_pulse + 1), reset_less=True)
        whole = Signal(reset_less=True)
        m.d.sync += [
            high_for.eq(high_for + 1),
            whole.eq(whole | reached(high_for, self._shortest_pulse)),
        ]
        with m.If(~is_high):
            m.d.sync += [high_for.eq(0), whole.eq(0)]
        return whole | ~self.held.cat4026_pwm
