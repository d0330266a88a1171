"""CAT4026: the two fault flags, and what the gateware does about them."""

from amaranth import Cat, Module, Signal
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..logic import count_down
from ..spec.cat4026 import Response
from ..spec.clock import CLOCK_HZ
from ..spec.commands import CAT4026_RESPOND
from ..streams import layout_of
from .analog import LEVEL
from .spikes import SpikeFilter

FLAGS = data.StructLayout({"oca": 1, "sca": 1})


class FaultMonitor(wiring.Component):
    """Watches the two flags, and ignores spikes of up to 50 ns on them.

    Ports:
        oca_n, sca_n (in): The pins, which are active low, from their pads' registers.
        clear (in): Request to forget the chosen faults. One that is still live stays seen.
        live (out): The flags that are active.
        seen (out): The flags that have been active since they were cleared.
    """

    oca_n: In(1, init=1)
    sca_n: In(1, init=1)
    clear: In(stream.Signature(FLAGS))
    live: Out(FLAGS)
    seen: Out(FLAGS)

    def __init__(self, clock_hz: int = CLOCK_HZ) -> None:
        self._clock_hz = clock_hz
        super().__init__()

    def elaborate(self, platform: object) -> Module:
        m = Module()
        for flag, pin_n in (("oca", self.oca_n), ("sca", self.sca_n)):
            m.submodules[flag] = active = SpikeFilter(self._clock_hz, init=0, registered=True)
            m.d.comb += [active.pin.eq(~pin_n), self.live[flag].eq(active.level)]

        m.d.comb += self.clear.ready.eq(1)
        for flag in FLAGS.members:
            cleared = self.clear.valid & self.clear.payload[flag]
            m.d.sync += self.seen[flag].eq(self.live[flag] | self.seen[flag] & ~cleared)
        return m


class FaultResponder(wiring.Component):
    """Raises `derate` or `cut` as `setting` asks, and keeps it up until that fault is `cleared`.

    Following the flag instead would oscillate, since the response itself can end the fault.

    Ports:
        setting (in): Request with a `Response` for each flag, the `level` to derate to, and the
            cycles that FLT-SCA must last before it counts, `sca_filter`.
        live (in): The flags that are active.
        cleared (in): Pulses to lift the response to each flag.
        chosen (out): The last `setting`, which is all zeros after reset.
        level (out): The cap on ANLG while `derate` is high.
        derate, cut (out): A fault has capped ANLG, or has stopped PWM.
    """

    setting: In(stream.Signature(layout_of(CAT4026_RESPOND.arguments)))
    live: In(FLAGS)
    cleared: In(FLAGS)
    chosen: Out(layout_of(CAT4026_RESPOND.arguments))
    level: Out(LEVEL)
    derate: Out(1)
    cut: Out(1)

    def elaborate(self, platform: object) -> Module:
        m = Module()

        setting = self.chosen
        m.d.comb += [self.setting.ready.eq(1), self.level.eq(setting.level)]
        with m.If(self.setting.valid):
            m.d.sync += setting.eq(self.setting.payload)

        # The top bit of `left` is its sign.
        left = Signal(len(setting.sca_filter) + 1, reset_less=True)
        timing = Signal(2)
        persists = Signal()
        count_down(m, left, counting=timing[0], start=setting.sca_filter)
        m.d.sync += [
            timing.eq(Cat(self.live.sca & ~self.setting.valid, timing)),
            persists.eq(timing.all() & (persists | left[-1])),
        ]

        # A response is remembered by kind, so choosing another does not lift one in force.
        active = Cat(self.live.oca, persists)
        for response, in_force in ((Response.DERATE, self.derate), (Response.OFF, self.cut)):
            wanted = Cat((setting[flag] & response).any() for flag in FLAGS.members)
            causes = Signal(len(active), name=f"{response.name.lower()}_causes")
            upcoming = active & wanted | causes & ~self.cleared.as_value()
            m.d.sync += [causes.eq(upcoming), in_force.eq(upcoming.any())]

        return m
