"""BLANK keeps a part's shortest pulse, whenever it is asked to move."""

from amaranth import Signal

from ledgen_gateware.engines.blank_hold import BlankHold
from tests.verify.proofs.proof import ALWAYS, Proof, implies


class BlankHoldProof(Proof):
    """The hold is any that does not change, and no pattern asks for exact edges."""

    timer_bits = 7

    def __init__(self):
        super().__init__(dut := BlankHold())
        hold = Signal.like(dut.hold, reset_less=True)
        self.m.d.sync += hold.eq(hold)
        hold.attrs["any_start"] = 1
        self.drive(dut.hold, hold)
        self.drive(dut.exact, 0)

        moved = dut.level != self.past(dut.level)
        lasted = self.timer("edge", moved).before
        self.claim("shortest_pulse", implies(moved, lasted > hold))
        self.tightened["shortest_pulse"] = implies(moved, lasted > hold + 1)
        self.claim("no_later_than_it_must", implies(lasted > hold, dut.level == dut.wanted))
        self.cover("put_off", dut.level != dut.wanted)

        too_soon = self.inside.too_soon
        self.invariant(ALWAYS, too_soon == (lasted <= hold), lasted >= 1)
        self.invariant(too_soon, self.inside.left + lasted == hold + 1)
