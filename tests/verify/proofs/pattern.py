"""However a pattern is cut off, every edge from then on is legal."""

from ledgen_gateware.pattern.hand_over import HandOver
from ledgen_gateware.spec.features import CHIPS
from ledgen_gateware.spec.pattern import OUTPUTS
from tests.verify.proofs.proof import Proof, implies

MILLISECOND = 50_000
SHORTEST_PULSE = 167

AT_REST = {
    "ncp5612_cntl": 0,
    "cat4016_clk": 0,
    "cat4016_sin": 0,
    "cat4016_latch": 0,
    "cat4016_blank": 1,
    "ncp5623_scl": 1,
    "ncp5623_sda": 1,
    "cat4026_pwm": 0,
}


class HandBackProof(Proof):
    """The pattern's levels are free in every cycle. An engine rests while its pin is held."""

    timer_bits = 16

    def __init__(self):
        self.dut = dut = HandOver()
        super().__init__(dut)
        self.tick = self.timer("tick", dut.millisecond)
        self.assume(implies(dut.millisecond, self.tick.before >= MILLISECOND))
        self.assume(implies(dut.busy, dut.take.as_value() == 0))

        self.going_back, self.still = {}, {}
        for pin in OUTPUTS:
            name, held = pin.name, dut.held[pin.name]
            self.claim(
                f"{name}_is_the_engines", implies(~held, dut.pins[name] == dut.engines[name])
            )
            self.claim(
                f"{name}_is_taken", implies(held & ~self.past(held), self.past(dut.take[name]))
            )
            if name in AT_REST:
                self.assume(implies(held | self.past(held), dut.engines[name] == AT_REST[name]))
                is_returning = dut.returning[list(CHIPS).index(pin.feature)]
                self.going_back[name] = is_returning & held & dut.busy
                self._only_comes_to_rest(name)

        self._waits_for_the_chips()
        self._leaves_no_runt()

    def _only_comes_to_rest(self, name):
        level = self.dut.pins[name]
        moved = level != self.past(level)
        self.still[name] = self.timer(name, moved)
        by_hand_back = moved & self.past(self.going_back[name])
        self.claim(f"{name}_comes_to_rest", implies(by_hand_back, level == AT_REST[name]))
        self.cover(f"{name}_comes_to_rest", by_hand_back)
        if name in ("cat4016_blank", "cat4026_pwm"):
            return

        still, inside = self.still[name], self.inside
        is_early = name in ("ncp5612_cntl", "ncp5623_scl")
        gives_ns = 1_000_040 if is_early else None
        self.at_least(
            f"{name}_frozen", still.before, 1_000_000, when=by_hand_back, gives_ns=gives_ns
        )
        going_back = self.going_back[name]
        self.invariant(going_back & inside.ongoing("Freeze"), still.now >= self.tick.before)
        if is_early:
            settled = going_back & inside.ongoing("Rest") & (self.tick.before >= 2)
            self.invariant(settled, level == AT_REST[name], still.now + 2 >= self.tick.before)
        else:
            self.invariant(going_back & inside.ongoing("Rest"), still.now >= MILLISECOND)

    def _waits_for_the_chips(self):
        """The engine may start at once: the NCP5612 is off by then, and a STOP has its set-up."""
        for name, rule in (("ncp5612_cntl", "off_time"), ("ncp5623_scl", "stop_setup")):
            is_back = self.past(self.going_back[name]) & ~self.dut.held[name]
            self.at_least(rule, self.still[name].now, 1_000_000, when=is_back, gives_ns=1_000_000)

    def _leaves_no_runt(self):
        dut, inside, name = self.dut, self.inside, "cat4026_pwm"
        pwm, held, high = dut.pins[name], dut.held[name], self.still[name]
        ended = ~pwm & self.past(pwm & held & (dut.cut | self.going_back[name]))
        self.at_least("pwm_pulse", high.before, 3_333, when=ended, gives_ns=3_380)
        rose = pwm & self.past(~pwm & held)
        self.claim("no_pulse_in_a_fault", implies(rose & held, ~self.past(dut.cut)))

        self.invariant(held & pwm, inside.high_for <= high.now)
        self.invariant(held & pwm & inside.whole, high.now > SHORTEST_PULSE)
        self.invariant(held & pwm & ~inside.whole, inside.high_for <= SHORTEST_PULSE)
        freezing = self.going_back[name] & inside.ongoing("Freeze") & pwm
        self.invariant(freezing, self.tick.before <= SHORTEST_PULSE + 2)
        self.invariant(freezing & ~inside.whole, self.tick.before <= inside.high_for)
        self.invariant(self.going_back[name] & inside.ongoing("Rest", "Let go"), ~pwm)
