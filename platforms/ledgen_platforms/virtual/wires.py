"""The wires between the FPGA and the chips, with any resistors and shorts on them."""

from collections.abc import Mapping

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data

from ledgen_gateware.pads import SimulatedPad
from ledgen_gateware.spec.pins import Direction

from .ports import PIN_BITS, SHORTABLE

_PULLED_DOWN = ("ncp5612_cntl", "cat4016_latch", "cat4026_pwm")


def connect_wires(
    m: Module,
    controls: data.View,
    pads: Mapping[str, SimulatedPad],
    driven: Mapping[str, Value],
    wires: Mapping[str, Signal],
) -> None:
    """Give each wire its level, and each pad what it reads. `driven` is the far end's doing.

    A short to ground beats one to the supply. Among wires that touch, a low beats a high.
    """

    def is_in(mask: Value, name: str) -> Value:
        return mask[PIN_BITS[name]]

    joint = Signal()
    lets_joint_rise = []
    for name, pad in pads.items():
        port, wire = pad.port, wires[name]
        is_not_held_low = (port.o | ~port.oe) & driven.get(name, 1)
        m.d.comb += [wire.eq(is_not_held_low), port.i.eq(wire)]
        if name not in SHORTABLE:
            continue

        lets_joint_rise.append(is_not_held_low | ~is_in(controls.joined, name))
        if pad.pin.direction is Direction.OUTPUT:
            charge = Signal(name=f"{name}_charge")
            m.d.sync += charge.eq(wire)
            with m.If(~port.oe):
                m.d.comb += wire.eq(charge & ~(controls.quick_pull_downs & (name in _PULLED_DOWN)))
        with m.If(is_in(controls.grounded, name)):
            m.d.comb += wire.eq(0)
        with m.Elif(is_in(controls.supplied, name)):
            m.d.comb += wire.eq(1)
        with m.Elif(is_in(controls.joined, name)):
            m.d.comb += wire.eq(joint)
        m.d.comb += port.i.eq(Mux(controls.series_resistors & port.oe, port.o, wire))
    m.d.comb += joint.eq(Cat(lets_joint_rise).all())
