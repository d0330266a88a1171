"""Whatever several hosts and a faulty bench do in turn, `state()` is true or says unknown."""

import warnings
from contextlib import suppress
from random import Random
from typing import NamedTuple

import pytest

import ledgen
from tests.host.control.pins import Pins
from tests.host.instruments.pattern.edges import US, frame_from_off, i2c, shift
from tests.trace import ns

BUDGET_MA = 400
CHAIN = f"[cat4016]\nchips = 3\nbudget_ma = {BUDGET_MA}\n"
RIGS = (
    "",
    CHAIN + "[cat4026]\nfrequency = 5000",
    CHAIN + 'over_budget = "dim"\n[ncp5623]\naddress = 0x39\n[cat4026]\nfrequency = 2000',
    "[cat4016]\nchips = 2\nclock = 5000000\n[ncp5623]\naddress = 0x39\nrate = 100000",
)
ADDRESSES = (0x38, 0x39)
CHIPS = ("ncp5612", "cat4016", "ncp5623", "cat4026")
WINDOW_NS = 500_000
"""Whole periods of the chain's dimming, and many refreshes of the frames that are drawn here."""


class Checkpoint(NamedTuple):
    story: str
    time: int
    states: dict
    address: int
    within_budget: bool
    dark_at: list | None
    """After `off()` or a trip: the addresses at which the NCP5623s must be dark too."""


class Walk:
    def __init__(self, random, cable, connect):
        self.random, self.cable, self.connect = random, cable, connect
        self.hosts = [connect(rig) for rig in RIGS]
        self.board = self.hosts[0]
        self.checkpoints = []
        self.completed = set()
        """The kinds of episode that have run to their end with no error."""
        self._story = []
        self._within_budget = True
        self._answered = set()
        """The addresses that have taken a call since the last reset."""
        self._sent_a_pattern = set()
        """Those that a pattern has spoken to since then. The host does not see them answer."""
        self._in_batch = False
        self._rewire(ADDRESSES)

    def take_step(self, episode=None):
        episodes = [self.calls] * 6 + [self.other_host] * 2 + [self.batch, self.timeline]
        episodes += [self.setting, self.unplug, self.trip, self.reset, self.off]
        episodes += [self.armed_timeline, self.edge, self.play, self.pattern, self.pattern]
        episode = episode or self.random.choice(episodes)
        self._story.append(episode.__name__)
        self._dark_at = None
        with suppress(ledgen.Error, ValueError), warnings.catch_warnings():
            warnings.simplefilter("ignore", ledgen.BudgetWarning)
            episode()
            self.completed.add(episode.__name__)
        self._take_checkpoint()

    def calls(self):
        for _ in range(self.random.randint(1, 4)):
            self._call(self.board)

    def batch(self):
        before, self._in_batch = self._within_budget, True
        try:
            with self.board.batch():
                self.calls()
                self.calls()
        except Exception:
            self._within_budget &= before
            raise
        finally:
            self._in_batch = False

    def other_host(self):
        place = self.random.randrange(len(RIGS))
        if self.random.random() < 0.5:
            self.hosts[place] = self.connect(RIGS[place])
        self.board = self.hosts[place]

    def timeline(self):
        loop = self.random.choice([None, None, 0.009])
        before = self._within_budget
        t = self._start_timeline(loop=loop)
        if loop is None:
            t.wait()
            self._within_budget = before and self._has_budget()

    def armed_timeline(self):
        self._start_timeline(trigger="rising", rearm=self.random.random() < 0.5)
        if self.random.random() < 0.5:
            self.edge()

    def edge(self):
        self._pulse_trigger()
        self.cable.sleep(0.006)

    def play(self):
        frames = [[level] * self.board.cat4016.channels for level in (0.2, 1)]
        self._within_budget &= self._has_budget()
        self.board.cat4016.play(frames, fps=500, depth=4, slot=2e-6)
        self._within_budget = self._has_budget()

    def pattern(self):
        random = self.random
        address = random.choice(ADDRESSES)
        words = shift(random.choice([0x0001, 0xFFFF]))
        edges = random.choice(
            [
                {"ncp5612_cntl": frame_from_off(random.randint(5, 20))},
                words,
                words | {"cat4016_blank": [(0, 1), (2 * US, 0)]},
                i2c(0x20 + random.randint(1, 9), address=address),
                {"cat4026_pwm": [(0, 1)]},
            ]
        )
        options = random.choice([{}, {}, {"trigger": "rising"}, {"loop": 0.002}])
        self._story.append(f"{list(edges)} {options}")
        played = self.board.play_pattern(edges, **options)
        if "cat4016_latch" in edges:
            self._within_budget &= self._has_budget()
        if "ncp5623_sda" in edges:
            self._sent_a_pattern.add(address)
        if not options:
            played.wait()
        elif random.random() < 0.5:
            played.stop()

    def setting(self):
        chip, name, values = self.random.choice(
            [
                ("cat4016", "chips", (1, 2, 3)),
                ("cat4016", "clock", (25e6, 2e6)),
                ("ncp5623", "address", ADDRESSES),
                ("cat4026", "frequency", (1000, 10_000)),
            ]
        )
        setattr(getattr(self.board, chip), name, self.random.choice(values))

    def unplug(self):
        self._rewire(self.random.choice([(0x38,), (0x39,), ADDRESSES, ADDRESSES]))

    def trip(self):
        self._retry(lambda: self.board.set_watchdog(0.001))
        self.cable.sleep(0.012)
        with pytest.raises(ledgen.WatchdogError) as caught:
            self.board.feed_watchdog()
        self.board.set_watchdog(None)
        self._expect_dark(str(caught.value))

    def reset(self):
        self.cable.fpga.reset()
        self._answered, self._sent_a_pattern = set(), set()
        self.cable.sleep(0.001)

    def off(self):
        report = ""
        try:
            self.board.off()
        except (ledgen.ChipError, ledgen.BoardResetError) as error:
            report = str(error)
        self._expect_dark(report)

    def _expect_dark(self, report):
        self._pulse_trigger()  # nothing may be left armed
        reachable = self._sent_a_pattern.intersection(self.cable.fpga.wiring.ncp5623_address)
        self._dark_at = [each for each in self._answered | reachable if f"{each:#x} " not in report]

    def _pulse_trigger(self):
        for level in (True, False):
            self.cable.fpga.set_trigger(level)
            self.cable.sleep(1e-6)

    def _has_budget(self):
        return self.board.rig.cat4016.budget_ma is not None

    def _start_timeline(self, **options):
        try:
            with self.board.timeline(**options) as t:
                for turn in range(self.random.randint(1, 2)):
                    self._call(t.at(turn * 0.004), as_cue=True)
        finally:
            self._within_budget = False  # until the cues are known to have played
        return t

    def _rewire(self, addresses):
        self.cable.rewire(cat4016_chips=3, ncp5623_address=addresses)

    def _call(self, drivers, *, as_cue=False):
        random, chips = self.random, self.board.cat4016.chips
        words = [random.getrandbits(16) & random.getrandbits(16) for _ in range(chips)]
        at_once = {"interrupt": True}
        calls = [
            ("ncp5612", "set_pulses", [random.randint(1, 20)], {}),
            ("ncp5612", "off", [], {}),
            ("cat4016", "write", [words], {}),
            ("cat4016", "write", [[0xFFFF] * chips], {}),
            ("cat4016", "set_channel", [random.randrange(16 * chips)], {}),
            ("cat4016", "set_brightness", [random.choice([0, 0.25, 1, 1])], {}),
            ("cat4016", "blank", [random.random() < 0.5], {}),
            ("ncp5623", "set_step", [random.randint(0, 31)], at_once),
            ("ncp5623", "fade_to", [random.randint(0, 31)], at_once),
            ("ncp5623", "set_pwm", [random.randint(0, 31) for _ in "rgb"], {}),
            ("ncp5623", "write_byte", [random.randrange(256)], {}),
            ("cat4026", "set_pwm", [random.uniform(0.1, 1), random.choice([None, 8000])], {}),
        ]
        if not as_cue:
            calls.append(("cat4016", "show", [[1] * 16 * chips], {"depth": 4, "slot": 2e-6}))
        chip, method, arguments, options = random.choice(calls)
        self._story.append(f"{chip}.{method}{arguments}")
        was_greyscale = self.checkpoints and self.checkpoints[-1].states.get("greyscale")
        getattr(getattr(drivers, chip), method)(*arguments, **options)

        has_budget = self._has_budget()
        if method in ("write", "set_channel", "show"):
            self._within_budget = has_budget
        elif chip == "cat4016":
            self._within_budget &= has_budget or bool(was_greyscale and not as_cue)
        elif chip == "ncp5623" and not as_cue and not self._in_batch:
            self._answered.add(self.board.ncp5623.address)

    def _retry(self, call):
        """A reset, and another host's commands, are each reported once."""
        for _ in range(2):
            with suppress(ledgen.LinkError):
                return call()
        return call()

    def _take_checkpoint(self):
        board = self.board
        playing = self._retry(lambda: board.timeline().state()).chips
        self.cable.sleep(0.0002)  # for a new frame to be lit
        states = {chip: getattr(board, chip).state() for chip in CHIPS if chip not in playing}
        if "cat4016" in states:
            states["greyscale"] = states["cat4016"].greyscale
        self.checkpoints.append(
            Checkpoint(
                ", ".join(self._story[-12:]),
                ns(self.cable.now()),
                states,
                board.ncp5623.address,
                self._within_budget,
                self._dark_at,
            )
        )
        period = 1 / states["cat4026"].frequency if "cat4026" in states else 0
        self.cable.sleep(max(WINDOW_NS / 1e9, period if states.get("cat4026") else 0))


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(seed, marks=pytest.mark.verify) for seed in range(2, 8))]
)
def test_state_is_true_the_budget_holds_and_off_is_dark(cable, connect, tmp_path, seed):
    walk = Walk(Random(seed), cable, connect)
    # Later on, a busy board refuses many of these.
    for episode in (walk.play, walk.armed_timeline, walk.edge, walk.off, walk.pattern):
        walk.take_step(episode)
    for _ in range(50):
        walk.take_step()
    cable.fpga.close()

    pins = Pins(tmp_path / "pins.vcd")
    for checkpoint in walk.checkpoints:
        compare(pins, checkpoint)
    steps = [each.states["ncp5623"].step for each in walk.checkpoints if "ncp5623" in each.states]
    assert len(set(steps)) > 2, "saying unknown every time would prove nothing"
    assert {"play", "armed_timeline", "pattern"} <= walk.completed


def compare(pins, checkpoint):
    story, time, states = checkpoint[:3]
    if state := states.get("ncp5612"):
        assert state.pulses in (None, pins.pulses(time)), story
    if state := states.get("ncp5623"):
        step, pwm = pins.rgb(checkpoint.address, time)
        assert agree([state.step, *state.pwm], [step, *pwm]), story
    if (state := states.get("cat4026")) and state.duty is not None:
        duty = pins.high_share("cat4026_pwm", time, ns(1 / state.frequency))
        assert duty == pytest.approx(state.duty), story
    if state := states.get("cat4016"):
        compare_chain(pins, checkpoint, state)

    if checkpoint.dark_at is not None:
        assert pins.pulses(time) == 0, story
        assert pins.high_share("cat4016_blank", time, WINDOW_NS) == 1, story
        assert pins.high_share("cat4026_pwm", time, WINDOW_NS) == 0, story
        assert not any(pins.rgb(address, time)[0] for address in checkpoint.dark_at), story


def compare_chain(pins, checkpoint, state):
    story, time = checkpoint[:2]
    lit = 1 - pins.high_share("cat4016_blank", time, WINDOW_NS)
    milliamps = pins.chain_milliamps(time, WINDOW_NS)
    if state.blanked:
        assert lit == 0, story
    elif state.greyscale:
        assert state.brightness is None or milliamps <= 960 * (state.brightness + 0.04), story
    else:
        assert state.brightness in (None, pytest.approx(lit)), story
        assert agree(state.words, pins.words(time)), story
    if checkpoint.within_budget:
        assert milliamps <= BUDGET_MA * 1.001, story


def agree(said, seen):
    return all(value in (None, real) for value, real in zip(said, seen, strict=False))
