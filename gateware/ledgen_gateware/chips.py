"""Wires each chip's engines to its commands, its pins and its share of the status page."""

from collections.abc import Sequence

from amaranth import Cat, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .engines.analog import SigmaDelta
from .engines.cat4016 import SHIFT, Cat4016
from .engines.cat4026 import Cat4026
from .engines.faults import FaultMonitor, FaultResponder
from .engines.greyscale import Greyscale
from .engines.ncp5612 import Ncp5612
from .engines.ncp5623 import FadeTimer, Ncp5623
from .engines.pacer import Pacer
from .engines.pwm_lock import PwmLock
from .engines.ramp import Ramp
from .pattern.hand_over import LEVELS
from .ram import byte_ram
from .spec import pages
from .spec.commands import CAT4016_PULSES, Command
from .spec.features import CHIPS, Feature
from .spec.link import Failure
from .spec.pins import Direction, Pin, pins_of
from .streams import WORDS, connect_request, layout_of, requests_for


def _pin_members(pins: Sequence[Pin]) -> dict[str, wiring.Member]:
    """An open-drain pin has two members: the wire's level, and `_pull` to drive it low."""
    members = {}
    for pin in pins:
        output = pin.direction is Direction.OUTPUT
        members[pin.name] = Out(1, init=pin.idles_high) if output else In(1, init=1)
        if pin.direction is Direction.OPEN_DRAIN:
            members[f"{pin.name}_pull"] = Out(1)
    return members


class Chips(wiring.Component):
    """The engines of `features`. Their timing allows for a `Pad` between each pin and its wire.

    Ports, besides the chips' `pins`:
        requests (in): One for each of `commands`.
        words (in): Those of the request under way.
        millisecond (in): Pulses once in each.
        halted (in): The queue is halted, which ends a wait for a fade or for a frame's time.
        trigger_rose, trigger_fell (in): Pulse at the edges of the `trigger` pin.
        held (in): The pins that a pattern holds. Their engines rest, and forget what they sent.
        failures (out): An entry for each chip, in the order of `CHIPS`.
        ready (out): Every engine has had its rest after reset.
        pulses (out): The last `cat4016_pulses`, which is all zeros after reset.
        status (out): The chips' share of the CHIPS page.
        responses, lock (out): The two records of the RESPONSES page.
        log_address (in), log_byte (out): Read the `Pacer`'s log, with a delay of one cycle.
        record_address (in), record_byte (out): The byte follows the address by a cycle. It reads
            the CAT4016 words last written, and above them the last probe's echo.
    """

    def __init__(self, features: Feature, commands: Sequence[Command]) -> None:
        self._features = features
        self.pins = _pin_members([pin for pin in pins_of(features) if pin.feature & CHIPS])
        super().__init__(
            {
                "requests": In(requests_for(commands)),
                "words": In(WORDS),
                "millisecond": In(1),
                "halted": In(1),
                "trigger_rose": In(1),
                "trigger_fell": In(1),
                "held": In(LEVELS),
                "failures": Out(Failure).array(len(CHIPS)),
                "ready": Out(1, init=1),
                "pulses": Out(layout_of(CAT4016_PULSES.arguments)),
                "status": Out(layout_of(pages.CHIPS)),
                "responses": Out(layout_of(pages.RESPONSES)),
                "lock": Out(layout_of(pages.LOCK)),
                "log_address": In(8),
                "log_byte": Out(8),
                "record_address": In(8),
                "record_byte": Out(8),
                **self.pins,
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        builders = (self._ncp5612, self._cat4016, self._ncp5623, self._cat4026)
        for chip, build, failure in zip(CHIPS, builders, self.failures, strict=True):
            if chip in self._features:
                build(m, failure)
        return m

    def _ncp5612(self, m: Module, failure: Signal) -> None:
        engine = Ncp5612()
        if Feature.PATTERN in self._features:
            # The pin comes back low, as it is after a reset.
            m.submodules.ncp5612 = ResetInserter(self.held.ncp5612_cntl)(engine)
        else:
            m.submodules.ncp5612 = engine
        connect_request(m, self.requests.ncp5612_frame, engine.frame)
        if Feature.TIMELINE in self._features:
            connect_request(m, self.requests.ncp5612_wake, engine.wake)
        m.d.comb += [
            failure.eq(engine.failure),
            self.ready.eq(engine.awake),
            self.status.ncp5612_pulses.eq(engine.pulses),
            self.ncp5612_cntl.eq(engine.cntl),
        ]

    def _cat4016(self, m: Module, failure: Signal) -> None:
        requests = self.requests
        m.submodules.cat4016 = engine = Cat4016(registered_pads=True)
        connect_request(m, requests.cat4016_clock, engine.clock)
        connect_request(m, requests.cat4016_dim, engine.dim)
        connect_request(m, requests.cat4016_blank, engine.blanking)
        m.d.comb += [
            requests.cat4016_pulses.ready.eq(1),
            engine.wide_latch.eq(self.pulses.wide_latch),
        ]
        with m.If(requests.cat4016_pulses.valid):
            m.d.sync += self.pulses.eq(requests.cat4016_pulses.payload)

        write, probe = requests.cat4016_write, requests.cat4016_probe
        plain = SHIFT.create()
        m.d.comb += [
            plain.valid.eq(write.valid | probe.valid),
            plain.payload.latch.eq(write.valid),
            plain.payload.light.eq(write.valid),
            write.ready.eq(plain.ready),
            probe.ready.eq(plain.ready),
        ]

        written = Signal()
        with m.If(write.valid & write.ready):
            m.d.sync += written.eq(1)
        with m.Elif(self.held.cat4016_clk | self.held.cat4016_latch):
            m.d.sync += written.eq(0)

        recording = engine.words.ready
        blanked = engine.blanked
        if Feature.GREYSCALE in self._features:
            m.submodules.greyscale = greyscale = Greyscale()
            connect_request(m, requests.greyscale_load, greyscale.load)
            connect_request(m, requests.greyscale_show, greyscale.show)
            wiring.connect(m, plain, greyscale.plain)
            wiring.connect(m, wiring.flipped(self.words), greyscale.plain_words)
            wiring.connect(m, greyscale.shift, engine.shift)
            wiring.connect(m, greyscale.words, engine.words)
            wiring.connect(m, greyscale.control, engine.control)
            m.d.comb += [
                failure.eq(greyscale.failure),
                self.status.cat4016_greyscale.eq(greyscale.control.taken | greyscale.pending),
            ]
            recording &= ~greyscale.refreshing
            blanked &= ~greyscale.pending
            # Blanking keeps its place behind a write or a frame that has yet to light the chain.
            with m.If(greyscale.pending | write.valid):
                m.d.comb += [engine.blanking.valid.eq(0), requests.cat4016_blank.ready.eq(0)]
            if Feature.PACING in self._features:
                self._pace_frames(m, greyscale)
        else:
            wiring.connect(m, plain, engine.shift)
            wiring.connect(m, wiring.flipped(self.words), engine.words)

        m.d.comb += [
            self.status.cat4016_written.eq(written),
            self.status.cat4016_slowdown.eq(engine.slowdown),
            self.status.cat4016_blanked.eq(blanked),
            self.status.cat4016_dim.eq(engine.lit),
            self.cat4016_clk.eq(engine.clk),
            self.cat4016_sin.eq(engine.sin),
            self.cat4016_latch.eq(engine.latch),
            self.cat4016_blank.eq(engine.blank),
            engine.sout.eq(self.cat4016_sout),
        ]
        self._record_words(m, engine, recording, probing=probe.valid)

    def _pace_frames(self, m: Module, greyscale: Greyscale) -> None:
        m.submodules.pacer = pacer = Pacer()
        connect_request(m, self.requests.pacing_wait, pacer.wait)
        connect_request(m, self.requests.pacing_stamp, pacer.stamp)
        m.d.comb += [
            pacer.frame_pending.eq(greyscale.pending),
            pacer.give_up.eq(self.halted),
            pacer.log_address.eq(self.log_address),
            self.log_byte.eq(pacer.log_byte),
        ]

    def _record_words(self, m: Module, engine: Cat4016, recording: Value, probing: Value) -> None:
        word = engine.words.payload
        store, fetch = byte_ram(m, 2 << len(word.index))
        m.d.comb += [
            store.addr.eq(Cat(word.index, probing)),
            store.data.eq(Mux(probing, engine.echo, word.byte)),
            store.en.eq(recording),
            fetch.addr.eq(self.record_address),
            self.record_byte.eq(fetch.data),
        ]

        # The index of a shift's first byte gives the length of the chain.
        first = Signal(init=1)
        last_word = Signal.like(self.status.cat4016_last_word)
        m.d.comb += self.status.cat4016_last_word.eq(last_word)
        with m.If(engine.words.ready):
            m.d.sync += first.eq(word.last)
            with m.If(first & ~probing):
                m.d.sync += last_word.eq(word.index[1:])

    def _ncp5623(self, m: Module, failure: Signal) -> None:
        requests, status = self.requests, self.status
        m.submodules.ncp5623 = engine = Ncp5623(registered_pads=True)
        m.submodules.fade = fade = FadeTimer()
        connect_request(m, requests.ncp5623_setup, engine.setup)
        connect_request(m, requests.ncp5623_fading, fade.start)
        connect_request(m, requests.ncp5623_await_fade, fade.wait)
        if Feature.WATCHDOG in self._features:
            connect_request(m, requests.ncp5623_shutdown_other, engine.shutdown_other)

        write, probe = requests.ncp5623_write, requests.ncp5623_probe
        m.d.comb += [
            engine.write.valid.eq(write.valid | probe.valid),
            engine.write.payload.byte.eq(write.payload.byte),
            engine.write.payload.probe.eq(probe.valid),
            write.ready.eq(engine.write.ready),
            probe.ready.eq(engine.write.ready),
            failure.eq(engine.failure),
            fade.millisecond.eq(self.millisecond),
            fade.cancel.eq(engine.step_set),
            fade.give_up.eq(self.halted),
            engine.forget.eq(self.held.ncp5623_scl | self.held.ncp5623_sda),
            engine.fading.eq(fade.fading),
            status.ncp5623_scl.eq(engine.scl_level),
            status.ncp5623_sda.eq(engine.sda_level),
            status.ncp5623_seen.eq(engine.seen),
            status.ncp5623_variant.eq(engine.seen_variant),
            status.ncp5623_shut_down.eq(engine.shut_down),
            status.ncp5623_fading.eq(fade.fading),
            status.ncp5623_step.eq(engine.step),
            Cat(status.ncp5623_pwm1, status.ncp5623_pwm2, status.ncp5623_pwm3).eq(Cat(engine.pwm)),
            status.ncp5623_step_known.eq(engine.step_known),
            status.ncp5623_pwm1_known.eq(engine.pwm_known[0]),
            status.ncp5623_pwm2_known.eq(engine.pwm_known[1]),
            status.ncp5623_pwm3_known.eq(engine.pwm_known[2]),
            Cat(status.ncp5623_0x38_awake, status.ncp5623_0x39_awake).eq(engine.awake),
            engine.scl.eq(self.ncp5623_scl),
            engine.sda.eq(self.ncp5623_sda),
            self.ncp5623_scl_pull.eq(engine.scl_pull),
            self.ncp5623_sda_pull.eq(engine.sda_pull),
        ]

    def _cat4026(self, m: Module, failure: Signal) -> None:
        requests, status = self.requests, self.status
        responds = Feature.FAULT_RESPONSE in self._features
        locks = Feature.PWM_LOCK in self._features
        m.submodules.cat4026 = engine = Cat4026(lockable=locks)
        m.submodules.analog = analog = SigmaDelta(with_cap=responds)
        m.submodules.faults = faults = FaultMonitor()
        connect_request(m, requests.cat4026_pwm, engine.setting)
        connect_request(m, requests.cat4026_shutdown, engine.shutdown)
        connect_request(m, requests.cat4026_analog, analog.setting)
        connect_request(m, requests.cat4026_clear, faults.clear)
        m.d.comb += [
            failure.eq(engine.failure),
            status.cat4026_period.eq(engine.period),
            status.cat4026_high.eq(engine.high),
            status.cat4026_analog.eq(analog.level),
            status.cat4026_oca.eq(faults.live.oca),
            status.cat4026_sca.eq(faults.live.sca),
            status.cat4026_oca_seen.eq(faults.seen.oca),
            status.cat4026_sca_seen.eq(faults.seen.sca),
            engine.cut.eq(status.cat4026_cut | self.held.cat4026_pwm),
            faults.oca_n.eq(self.cat4026_flt_oca_n),
            faults.sca_n.eq(self.cat4026_flt_sca_n),
            self.cat4026_pwm.eq(engine.pwm),
            self.cat4026_anlg.eq(analog.anlg),
        ]

        if Feature.RAMPS in self._features:
            m.submodules.ramp = ramp = Ramp(engine)
            connect_request(m, requests.cat4026_ramp, ramp.start)
            wiring.connect(m, ramp.step, engine.step)
            m.d.comb += [
                ramp.present.eq(engine.high),
                ramp.cancel.eq(engine.setting.valid),
                status.cat4026_ramping.eq(ramp.ramping),
            ]

        if locks:
            m.submodules.lock = lock = PwmLock()
            connect_request(m, requests.cat4026_lock, lock.setting)
            wiring.connect(m, lock.phase, engine.phase)
            m.d.comb += [
                lock.rose.eq(self.trigger_rose),
                lock.fell.eq(self.trigger_fell),
                self.lock.eq(Cat(lock.chosen, lock.following)),
            ]

        if responds:
            m.submodules.responder = responder = FaultResponder()
            connect_request(m, requests.cat4026_respond, responder.setting)
            m.d.comb += [
                responder.live.eq(faults.live),
                responder.cleared.eq(Mux(faults.clear.valid, faults.clear.payload, 0)),
                analog.capped.eq(responder.derate),
                analog.cap.eq(responder.level),
                self.responses.eq(responder.chosen),
                status.cat4026_cut.eq(responder.cut),
                status.cat4026_derated.eq(responder.derate),
            ]
