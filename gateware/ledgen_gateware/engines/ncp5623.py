"""NCP5623: command bytes over I²C, and the memory of them that the chip cannot give back."""

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ..logic import count_down
from ..spec import ncp5623 as spec
from ..spec.clock import CLOCK_HZ
from ..spec.commands import NCP5623_FADING
from ..spec.link import Failure
from ..spec.ncp5623 import Register
from ..streams import request
from .i2c import I2C_BUS, I2cWriter

_COMMAND = data.StructLayout({"value": spec.VALUE_BITS, "register": Register})


class Ncp5623(wiring.Component):
    """Writes to a chip at either address, and keeps what the latest one to answer was told.

    Ports:
        setup (in): Request that picks 100 kHz (`slow`) and the NCP5623C's address (`variant`).
        write (in): Request to send one command `byte`, or with `probe` only the address.
        shutdown_other (in): Request to shut down the address that `setup` did not pick, if that
            is `awake`. It may be left unconnected.
        forget (in): Something else has the bus, so no value is known any more. From then on,
            `shutdown_other` takes the other address to be awake.
        fading (in): A fade is being timed. Only such a fade is trusted to reach its target.
        failure (out): Why the request that is completing failed, or `NONE`.
        step (out): The current last acknowledged, or a fade's target.
        pwm (out): The three PWM values last acknowledged.
        shut_down (out): A shutdown came after the last current or fade.
        step_known, pwm_known (out): That value was acknowledged at the address of `seen_variant`,
            and the other address has acknowledged no command since. A fade's target counts once
            the fade has started and is being timed.
        awake (out): A bit for each variant. The last command that it acknowledged was no shutdown.
        seen (out): A command has been acknowledged since reset.
        seen_variant (out): The variant that acknowledged the last one.
        step_set (out): Pulses when a command replaces `step`, or makes it unknown.
        scl, sda (in): The wires' levels. Each wire needs a pull-up.
        scl_pull, sda_pull (out): While high, that wire must be driven low. Never drive it high.
        scl_level, sda_level (out): The wires' levels, synchronised and without spikes.

    Args:
        registered_pads: As for `I2cWriter`.
    """

    def __init__(self, clock_hz: int = CLOCK_HZ, *, registered_pads: bool = False) -> None:
        self._i2c = I2cWriter(clock_hz, registered_pads=registered_pads)
        super().__init__(
            {
                "setup": In(request(slow=1, variant=1)),
                "write": In(request(byte=8, probe=1)),
                "shutdown_other": In(request()),
                "forget": In(1),
                "fading": In(1),
                "failure": Out(Failure),
                "step": Out(spec.VALUE_BITS),
                "pwm": Out(spec.VALUE_BITS).array(len(spec.PWM_REGISTERS)),
                "shut_down": Out(1),
                "step_known": Out(1),
                "pwm_known": Out(len(spec.PWM_REGISTERS)),
                "awake": Out(len(spec.ADDRESSES)),
                "seen": Out(1),
                "seen_variant": Out(1),
                "step_set": Out(1),
                **I2C_BUS.members,
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.i2c = i2c = self._i2c

        setup = Signal.like(self.setup.payload)
        other = self.shutdown_other
        m.d.comb += self.setup.ready.eq(~self.write.valid & ~other.valid)
        with m.If(self.setup.valid & self.setup.ready):
            m.d.sync += setup.eq(self.setup.payload)

        to_other = Signal()
        in_doubt = Signal()
        other_awake = self.awake.bit_select(~setup.variant, 1) | in_doubt
        m.d.comb += other.ready.eq(Mux(to_other, i2c.write.ready, ~other_awake))
        m.d.sync += to_other.eq(other.valid & ~other.ready & (to_other | ~self.write.valid))

        variant = setup.variant ^ to_other
        byte = Mux(to_other, spec.command_byte(Register.SHUTDOWN), self.write.payload.byte)
        m.d.comb += [
            i2c.write.valid.eq(self.write.valid | to_other),
            i2c.write.payload.address.eq(spec.ADDRESSES[0] | variant),
            i2c.write.payload.slow.eq(setup.slow),
            i2c.write.payload.byte.eq(byte),
            i2c.write.payload.probe.eq(self.write.payload.probe & ~to_other),
            self.write.ready.eq(i2c.write.ready & ~to_other),
            self.failure.eq(i2c.failure),
        ]
        for name, member in I2C_BUS.members.items():
            inner, outer = getattr(i2c, name), getattr(self, name)
            m.d.comb += outer.eq(inner) if member.flow is Out else inner.eq(outer)

        m.d.sync += self.step_set.eq(0)
        aimed = Signal()  # the last command was a fade's target
        started = Signal()  # the last command was the time that starts that fade
        with m.If(started & self.fading):
            m.d.sync += self.step_known.eq(1)
        with m.If(i2c.delivered):
            command = _COMMAND(byte)
            self._remember(m, command, variant)
            m.d.sync += [
                aimed.eq(
                    Value.cast(command.register).matches(Register.FADE_UP, Register.FADE_DOWN)
                ),
                started.eq(aimed & (command.register == Register.FADE_TIME)),
            ]
        with m.If(self.forget):
            self._forget_values(m)
            m.d.sync += [in_doubt.eq(1), aimed.eq(0), started.eq(0)]

        return m

    def _forget_values(self, m: Module) -> None:
        m.d.sync += [self.step_known.eq(0), self.pwm_known.eq(0), self.step_set.eq(1)]

    def _remember(self, m: Module, command: data.View, variant: Value) -> None:
        m.d.sync += [
            self.seen.eq(1),
            self.seen_variant.eq(variant),
            self.awake.bit_select(variant, 1).eq(command.register != Register.SHUTDOWN),
        ]
        with m.If(variant != self.seen_variant):
            self._forget_values(m)

        def set_step(step: Value | int, *, known: bool = True) -> None:
            m.d.sync += [self.step.eq(step), self.step_known.eq(known), self.step_set.eq(1)]

        with m.Switch(command.register):
            with m.Case(Register.SHUTDOWN):
                set_step(0)
                m.d.sync += self.shut_down.eq(1)
            with m.Case(Register.CURRENT):
                set_step(command.value)
                m.d.sync += self.shut_down.eq(0)
            with m.Case(Register.FADE_UP, Register.FADE_DOWN):
                set_step(command.value, known=False)
                m.d.sync += self.shut_down.eq(0)
            with m.Case(Register.FADE_TIME), m.If(command.value.any() | self.fading):
                m.d.sync += self.step_known.eq(0)
            for led, register in enumerate(spec.PWM_REGISTERS):
                with m.Case(register):
                    m.d.sync += [self.pwm[led].eq(command.value), self.pwm_known[led].eq(1)]


class FadeTimer(wiring.Component):
    """Times a fade for the host, which may be another process by the time that the fade ends.

    Ports:
        start (in): Request with the fade's length in `ms`. It takes the place of any earlier fade.
        wait (in): Request that completes once no fade is running.
        millisecond (in): Pulses once in each.
        cancel (in): The chip's step has been set directly, which ends the fade.
        give_up (in): Completes a `wait` at once, and lets the fade go on.
        fading (out): The fade's time has not passed yet.
    """

    start: In(request(ms=NCP5623_FADING.arguments.widths["ms"]))
    wait: In(request())
    millisecond: In(1)
    cancel: In(1)
    give_up: In(1)
    fading: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        left = Signal(len(self.start.payload.ms) + 1, reset_less=True)
        with m.If(self.millisecond | ~self.fading):
            count_down(m, left, counting=self.fading, start=self.start.payload.ms)

        # A start ends any earlier fade, and loads the counter in the cycle after.
        with m.If(self.start.valid):
            m.d.sync += self.fading.eq(~self.fading)
        with m.Elif(left[-1] | self.cancel):
            m.d.sync += self.fading.eq(0)

        m.d.comb += [
            self.start.ready.eq(~self.fading),
            self.wait.ready.eq(~self.fading | self.give_up),
        ]
        return m
