"""CAT4026: no runt pulse and no doubtful low on PWM, whatever ramps and faults do."""

from amaranth import Mux, Signal

from ledgen_gateware.spec.features import Feature
from tests.verify.proofs.chip import ChipProof
from tests.verify.proofs.proof import ALWAYS

SHORTEST_PULSE = 167
STRETCH = 125_000
"""Both are in cycles."""


class Cat4026Proof(ChipProof):
    depth = 5
    timer_bits = 22
    longest_low_ns = 16_663_320

    def __init__(self, features=Feature.CAT4026):
        super().__init__(features)
        chips = self.chips
        pwm, shutdown = chips.cat4026_pwm, chips.requests.cat4026_shutdown
        self.rose, self.fell = rose, fell = self.edges(pwm)
        rise, fall = self.timer("rise", rose), self.timer("fall", fell)

        # Darkness that was asked for may last until the next pulse.
        was_asked = Signal(init=1)
        asked = (chips.status.cat4026_high == 0) | chips.status.cat4026_cut | shutdown.valid
        asked |= chips.held.cat4026_pwm | (was_asked & ~rose)
        self.m.d.sync += was_asked.eq(asked)

        low_for, waiting = Mux(pwm, 0, fall.now), ~pwm & ~asked
        self.at_least("pwm_pulse", rise.now, 3_333, when=fell, gives_ns=3_340)
        self.at_least("pwm_period", rise.before, 50_000, when=rose, gives_ns=50_000)
        self.at_most(
            "pwm_low_max", low_for + 1, 19_999_999, when=waiting, gives_ns=self.longest_low_ns
        )
        self.at_least("shutdown_low", low_for, 50_000_001, when=shutdown.ready, gives_ns=54_999_960)

        self.engine = self.inside["cat4026"]
        self.asked, self.fall = asked, fall
        self._engine_invariants(asked, rise.now, fall.now)

    def elapsed(self):
        """The engine's count, as it would be if it ran through the whole period."""
        return self.engine.count

    def _engine_invariants(self, asked, since_rise, since_fall):
        engine, pwm = self.engine, self.chips.cat4026_pwm
        count, period, asleep = self.elapsed(), engine.period, engine.asleep
        under_way = count >= 4  # The pin is a cycle behind.

        self.invariant(ALWAYS, period >= 2_500, period <= 833_333, engine.count >= 3)
        self.invariant(ALWAYS, engine.count <= Mux(asleep, 2_750_000, period) + 2)
        self.invariant(ALWAYS, _is_legal(engine.high, engine.has_pulse))
        self.invariant(ALWAYS, engine.pulse_is_legal == (count >= SHORTEST_PULSE + 2))
        self.invariant(under_way, since_rise + 4 >= count)
        self.invariant(engine.steady, since_rise >= 2_499)
        self.invariant(asleep, ~engine.in_pulse, ~engine.steady)
        self.invariant(asleep, self.chips.requests.cat4026_shutdown.valid)
        self.invariant(asleep & under_way, since_fall + 4 >= count)
        self.invariant(~asked & ~engine.in_pulse, count >= SHORTEST_PULSE + 3)
        self.invariant(~asked & ~pwm & under_way, since_fall + SHORTEST_PULSE + 4 <= count)


class RampAndFaultProof(Cat4026Proof):
    """The fault flags may change in any cycle."""

    depth = 8

    def __init__(self, features=Feature.CAT4026):
        super().__init__(features | Feature.RAMPS | Feature.FAULT_RESPONSE)
        chips, engine = self.chips, self.engine
        respond, clear = chips.requests.cat4026_respond, chips.requests.cat4026_clear

        switches_off = Signal()
        with self.m.If(respond.valid & respond.ready):
            self.m.d.sync += switches_off.eq(respond.payload.oca == 2)
        fault_for = self.timer("no_fault", chips.cat4026_flt_oca_n | ~switches_off, init=0).now
        in_fault = chips.cat4026_pwm & (fault_for != 0)
        self.at_most("fault_to_dark", fault_for, 10_000, when=in_fault, gives_ns=3_520)

        self.cover("pulse_cut_short", self.fell & (engine.count < engine.high) & ~engine.asleep)
        self.cover("ramp_step", engine.step__taken & self.inside["ramp"].step__lit)
        self.cover("cleared_in_fault", in_fault & clear.valid)
        self._extra_invariants(switches_off, fault_for)

    def _extra_invariants(self, switches_off, fault_for):
        engine, ramp = self.engine, self.inside["ramp"]
        on_offer = ramp.step__valid | engine.step__taken
        self.invariant(on_offer, _is_legal(ramp.step__high, ramp.step__lit))
        self.invariant(ALWAYS, (ramp.phase & (ramp.phase - 1)) == 0)
        self.invariant(ramp.step__valid, ramp.phase == 0)

        self.invariant(switches_off, self.inside["responder"].chosen[-2:] == 2)
        cut = engine.in_pulse & (fault_for >= 10)
        self.invariant(cut, self.elapsed() <= SHORTEST_PULSE + 2, fault_for <= engine.count + 6)

        # Two cycles in the synchroniser, and four in the spike filter.
        oca = self.inside["faults"]["oca"]
        self.invariant(fault_for >= 3, oca.level | (oca.differed + 3 >= fault_for))


class LockProof(RampAndFaultProof):
    """The trigger may have an edge of either kind in any cycle, as may the fault flags."""

    longest_low_ns = 19_163_320

    def __init__(self):
        super().__init__(Feature.CAT4026 | Feature.PWM_LOCK)
        engine, lock = self.engine, self.inside["lock"]

        # The pin rises three cycles after the engine decides to start a period.
        timed_out = self.past(engine.stretching & (engine.at_half | (engine.count >= STRETCH)))
        restarted = engine.cut_short & ~timed_out & ~engine.boundary
        for _ in range(3):
            restarted = self.past(restarted)
        was_not_asked = ~self.past(self.asked)
        self.at_least(
            "low_before_restart",
            self.fall.now,
            3_333,
            when=self.rose & restarted & was_not_asked,
            gives_ns=3_360,
        )
        self.cover("edge_in_a_stretch", engine.stretching & engine.boundary & lock.phase__restart)
        self.cover("edge_missed", engine.stretching & engine.boundary & ~lock.phase__restart)
        self._lock_invariants()

    def elapsed(self):
        engine = self.engine
        return engine.count + Mux(engine.stretching, engine.period, 0)

    def _lock_invariants(self):
        engine = self.engine
        self.invariant(engine.stretching, ~engine.asleep, engine.count <= STRETCH + 2)
        self.invariant(engine.stretching, engine.count <= engine.period[1:] + 3)
        self.invariant(engine.period_is_legal, self.elapsed() >= 2_499)

        is_dark = ~engine.in_pulse & ~self.past(engine.in_pulse) & ~self.asked
        self.invariant(is_dark, self.fall.now + 1 >= engine.low_for)
        self.invariant(is_dark & engine.low_is_legal, self.fall.now >= SHORTEST_PULSE - 3)


def _is_legal(high, lit):
    return Mux(lit, high >= SHORTEST_PULSE, high == 0)
