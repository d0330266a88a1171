"""Waveforms for the checker's tests, built edge by edge. Times are in nanoseconds."""

from ledgen.check import check

US = 1_000
MS = 1_000_000

CNTL = "ncp5612_cntl"
CLK, SIN, LATCH, BLANK, SOUT = (f"cat4016_{p}" for p in ("clk", "sin", "latch", "blank", "sout"))
SCL, SDA = "ncp5623_scl", "ncp5623_sda"
PWM, ANLG, OCA, SCA = (f"cat4026_{p}" for p in ("pwm", "anlg", "flt_oca_n", "flt_sca_n"))


class Wave:
    """Pins with their first levels, and a cursor that moves forward in time."""

    def __init__(self, levels):
        self.pins = list(levels)
        self.now = 0
        self.changes = [(0, pin, level) for pin, level in levels.items()]

    def set(self, pin, level, after=0):
        self.changes.append((self.now + after, pin, level))
        return self

    def wait(self, ns):
        self.now += ns
        return self

    def hold(self, pin, level, ns):
        return self.set(pin, level).wait(ns)

    def wake(self, high=400 * US):
        """The rise that an NCP5612 needs between off and a frame."""
        return self.hold(CNTL, 1, high)

    def frame(self, pulses, low=2 * US, high=2 * US, rest=400 * US):
        """An NCP5612 frame."""
        for index in range(pulses):
            self.hold(CNTL, 0, low).hold(CNTL, 1, high if index < pulses - 1 else rest)
        return self

    def shift(self, words, low=20, high=20, setup=None, bits=16):
        """CAT4016 words, nearest chip first. The cursor stops at the last fall of CLK."""
        for word in reversed(words):
            for bit in reversed(range(bits)):
                self.set(SIN, word >> bit & 1, after=0 if setup is None else low - setup)
                self.wait(low).hold(CLK, 1, high).set(CLK, 0)
        return self

    def latch(self, before=800, width=20, after=800):
        return self.wait(before).hold(LATCH, 1, width).hold(LATCH, 0, after)

    def greyscale(self, levels, depth=12, slot=200, frames=3):
        """Binary-coded modulation, with each plane shifted while the one before is lit."""
        for plane in [*range(depth)] * frames:
            bits = [level >> plane & 1 for level in levels]
            words = [
                sum(bit << led for led, bit in enumerate(bits[first : first + 16]))
                for first in range(0, len(bits), 16)
            ]
            dark_from = max(self.changes[-1][0], self.now)
            self.shift(words)
            self.now = max(self.now, dark_from)
            self.latch(after=900).set(BLANK, 0).set(BLANK, 1, after=slot << plane)
        self.now = self.changes[-1][0]
        return self

    def start(self, hold=600):
        return self.hold(SDA, 0, hold).set(SCL, 0)

    def clock(self, bit, low=1300, high=1200, setup=1000):
        return self.wait(low - setup).hold(SDA, bit, setup).hold(SCL, 1, high).set(SCL, 0)

    def byte(self, value, ack=True, **timing):
        for bit in [*(value >> shift & 1 for shift in reversed(range(8))), int(not ack)]:
            self.clock(bit, **timing)
        return self

    def restart(self, setup=600):
        return self.wait(300).hold(SDA, 1, 1200).hold(SCL, 1, setup).start(hold=700)

    def stop(self, setup=600, free=1300):
        return self.wait(300).hold(SDA, 0, 1200).hold(SCL, 1, setup).hold(SDA, 1, free)

    def write(self, *data, address=0x38, **timing):
        self.start()
        for value in (address << 1, *data):
            self.byte(value, **timing)
        return self.stop()

    def pwm(self, high, low, periods, pin=PWM):
        for _ in range(periods):
            self.hold(pin, 1, high).hold(pin, 0, low)
        return self

    def sigma_delta(self, level, samples):
        total = 0
        for _ in range(samples):
            carry, total = divmod(total + round(level * 4096), 4096)
            self.hold(ANLG, carry, 1280)
        return self

    def rows(self):
        """The time and every pin's level, at each change and at the end."""
        levels, rows = {}, {}
        for time, pin, level in sorted(self.changes, key=lambda change: change[0]):
            levels[pin] = level
            rows[time] = [levels.get(name) for name in self.pins]
        rows.setdefault(max(self.now, *rows), [levels[name] for name in self.pins])
        return list(rows.items())

    def vcd(self):
        codes = {pin: chr(ord("!") + index) for index, pin in enumerate(self.pins)}
        lines = ["$timescale 1 ns $end", "$scope module top $end"]
        lines += [f"$var wire 1 {code} {pin} $end" for pin, code in codes.items()]
        lines += ["$upscope $end", "$enddefinitions $end"]
        previous = [None] * len(codes)
        for time, levels in self.rows():
            lines.append(f"#{time}")
            changes = zip(codes.values(), levels, previous, strict=True)
            lines += [f"{level}{code}" for code, level, old in changes if level != old]
            previous = levels
        return "\n".join(lines) + "\n"

    def save(self, folder):
        path = folder / "capture.vcd"
        path.write_text(self.vcd())
        return path

    def check(self, folder, **options):
        return check(self.save(folder), **options)


def window(wave, start, end):
    """What a capture from `start` to `end` would hold of a wave."""
    rows = wave.rows()
    levels = [levels for time, levels in rows if time <= start][-1]
    part = Wave(dict(zip(wave.pins, levels, strict=True)))
    part.changes += [(t - start, pin, level) for t, pin, level in wave.changes if start < t <= end]
    return part.wait(end - start)


def asleep():
    return Wave({CNTL: 0}).wait(600 * US)


def one_wire():
    """An NCP5612 that is awake, 1 ms into the capture."""
    return asleep().wake()


def chain(**more):
    extra = {f"cat4016_{pin}": level for pin, level in more.items()}
    return Wave({CLK: 0, SIN: 0, LATCH: 0, **extra}).wait(US)


def bus():
    return Wave({SCL: 1, SDA: 1}).wait(10 * US)


def backlight():
    return Wave({PWM: 0, ANLG: 1, OCA: 1, SCA: 1}).wait(100 * US)


def all_chips():
    """A lawful 120 ms of everything that the generator does."""
    lamp = one_wire().frame(3, rest=20 * MS).frame(10, rest=30 * MS).frame(18, rest=40 * MS)
    lamp.hold(CNTL, 0, 10 * MS).wake().frame(12)

    leds = chain(blank=1).shift([0x0201, 0x8000]).latch(after=900).hold(BLANK, 0, 15 * MS)
    leds.shift([0x0FF0, 0xF00F]).latch(after=15 * MS).pwm(75 * US, 25 * US, 200, BLANK)
    leds.hold(BLANK, 1, 5 * MS)
    for phase in range(4):
        leds.greyscale([(led + 8 * phase) % 32 * 132 for led in range(32)], frames=18)

    rgb = bus().write().write(0x3A).write(0x5F).write(0x70).write(0x84).wait(20 * MS)
    rgb.write(0xBE).write(0xE1).wait(50 * MS).write(0x48).write(0x9F).wait(30 * MS).write(0x00)

    panel = backlight().pwm(250 * US, 750 * US, 20)
    for step in range(40):
        panel.pwm((265 + 15 * step) * US, (735 - 15 * step) * US, 1)
    panel.set(SCA, 0, after=12 * MS).set(SCA, 1, after=18 * MS).pwm(865 * US, 135 * US, 60)
    panel.now -= 30 * MS
    panel.sigma_delta(0.5, 23_000)

    merged = Wave({})
    for wave in (lamp, leds, rgb, panel):
        merged.pins += wave.pins
        merged.changes += wave.changes
    return merged.wait(120 * MS)


def rule(result, name):
    return next(rule for rule in result.rules if rule.name == name)


def failures(result):
    return [rule.name for rule in result.rules if rule.verdict == "fail"]


def notes(result):
    return [note.name for note in result.notes]


def kinds(result):
    return [event.kind for event in result.events]


def values(result, kind, key):
    return [event.values[key] for event in result.events if event.kind == kind]
