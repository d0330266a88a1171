"""The design that both back ends simulate: the generator, wired to its stand-ins."""

from collections.abc import Mapping

from amaranth import Cat, ClockDomain, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ledgen_gateware.generator import Generator
from ledgen_gateware.spec.clock import CLOCK_HZ
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.pins import PROBES

from ..design import Design
from .ports import BUS_LIMITS, CLOCK_LIMITS, CONTROLS, PIN_BITS
from .stand_ins import I2CTarget, LatchedFault, ShiftChain
from .timing import BusTiming, ClockTiming
from .wires import connect_wires

_Wires = Mapping[str, Value]


class Bench(wiring.Component):
    """`pins` holds the level of every wire. `replied` pulses as a zero byte ends on `uart_tx`.

    The clock is a port because each back end drives it in its own fastest way.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        super().__init__(
            {
                "clk": In(1),
                "controls": In(data.StructLayout(dict(reversed(CONTROLS.widths.items())))),
                "uart_rx": In(1, init=1),
                "pins": Out(len(PIN_BITS)),
                "replied": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        design = self._design

        m.domains.sync = sync = ClockDomain(reset_less=True)
        sync.clk = self.clk

        fpga = Generator(
            design.features,
            baud=design.baud,
            build_hash=design.build_hash,
            timeline_bytes=design.board.timeline_bytes,
            capture_words=design.board.capture_words,
            probes=design.pins.keys(),
            spram=design.board.spram,
            virtual=True,
        )
        m.submodules.fpga = ResetInserter(self.controls.reset)(fpga)

        wires = {name: Signal(name=f"{name}_wire") for name in fpga.pads}
        driven = {"uart_rx": self.uart_rx, "trigger": self.controls.trigger}
        driven |= {pin.name: self.controls.probes[bit] for bit, pin in enumerate(PROBES)}
        if Feature.CAT4016 in design.features:
            driven |= self._attach_cat4016(m, wires)
        if Feature.NCP5623 in design.features:
            driven |= self._attach_ncp5623(m, wires)
        if Feature.CAT4026 in design.features:
            driven |= self._attach_cat4026(m, wires)

        connect_wires(m, self.controls, fpga.pads, driven, wires)

        self._watch_for_zero(m, wires["uart_tx"])
        m.d.comb += self.pins.eq(Cat(wires.get(name, 0) for name in PIN_BITS))

        return m

    def _attach_cat4016(self, m: Module, wires: _Wires) -> _Wires:
        controls = self.controls
        m.submodules.chain = chain = ShiftChain()
        m.submodules.clock_timing = timing = ClockTiming()
        m.d.comb += [timing.limits[name].eq(controls[name]) for name in CLOCK_LIMITS]
        m.d.comb += [
            timing.clk.eq(chain.clk),
            timing.sin.eq(chain.sin),
            chain.hurried.eq(timing.too_fast),
            chain.bits.eq(controls.chain_bits),
            chain.min_period.eq(controls.min_clock_period),
            chain.sout_lag.eq(controls.sout_lag),
            chain.clk.eq(wires["cat4016_clk"]),
            chain.sin.eq(wires["cat4016_sin"]),
        ]
        return {"cat4016_sout": (chain.sout | controls.sout_unwired) & ~controls.sout_shorted}

    def _attach_ncp5623(self, m: Module, wires: _Wires) -> _Wires:
        controls = self.controls
        scl, sda = wires["ncp5623_scl"], wires["ncp5623_sda"]
        m.submodules.target = target = I2CTarget()
        m.submodules.bus_timing = timing = BusTiming()
        m.d.comb += [timing.limits[name].eq(controls[name]) for name in BUS_LIMITS]
        scl_pull = Mux(controls.swapped, target.sda_pull, target.scl_pull)
        sda_pull = Mux(controls.swapped, target.scl_pull, target.sda_pull)
        m.d.comb += [
            target.present.eq(controls.present),
            target.address.eq(controls.address),
            target.second_address.eq(controls.second_address),
            target.stretch.eq(controls.stretch),
            target.stuck_clocks.eq(controls.stuck_clocks),
            target.restick.eq(controls.rewired),
            target.scl.eq(Mux(controls.swapped, sda, scl)),
            target.sda.eq(Mux(controls.swapped, scl, sda)),
            timing.scl.eq(target.scl),
            timing.sda.eq(target.sda),
            target.garbled.eq(timing.garbled),
            target.missed_stop.eq(timing.missed_stop),
        ]
        return {
            "ncp5623_scl": ~(scl_pull | controls.scl_shorted),
            "ncp5623_sda": ~(sda_pull | controls.sda_shorted),
        }

    def _attach_cat4026(self, m: Module, wires: _Wires) -> _Wires:
        controls = self.controls
        m.submodules.oca = oca = LatchedFault()
        m.d.comb += [
            oca.shutdown.eq(controls.pwm_shutdown),
            oca.cause.eq(controls.oca),
            oca.pwm.eq(wires["cat4026_pwm"]),
        ]
        return {
            "cat4026_flt_oca_n": ~(oca.flag | controls.oca_shorted),
            "cat4026_flt_sca_n": ~(controls.sca | controls.sca_shorted),
        }

    def _watch_for_zero(self, m: Module, line: Value) -> None:
        """Only a zero byte is low for nine bits. Its stop bit ends one bit later."""
        bit = CLOCK_HZ / self._design.baud
        zero = round(8.5 * bit)
        low_for = Signal(range(zero + 1))
        stop_left = Signal(range(round(bit) + 1))

        m.d.sync += self.replied.eq(stop_left == 1)
        with m.If(stop_left != 0):
            m.d.sync += stop_left.eq(stop_left - 1)
        with m.If(line):
            m.d.sync += low_for.eq(0)
        with m.Elif(low_for != zero):
            m.d.sync += low_for.eq(low_for + 1)
        with m.Else():
            m.d.sync += stop_left.eq(round(bit))
