"""The current that a pattern would make an NCP5623 draw, at worst."""

from collections.abc import Iterable, Iterator

from ledgen._common.units import format_instant
from ledgen._judge.records import I2CFrame
from ledgen_gateware.spec import ncp5623
from ledgen_gateware.spec.ncp5623 import ADDRESSES, MAX_VALUE, PWM_REGISTERS, Register

from .state import Ncp5623Mirror, split_byte

_ROUNDING = 1 + 1e-9


def ncp5623_overloads(
    mirror: Ncp5623Mirror, frames: Iterable[I2CFrame], rbias: float
) -> Iterator[str]:
    """The first command, if any, that could exceed a rating. Each is taken to be acknowledged."""
    registers = dict(mirror.registers)
    highest = {
        address: None if mirror.is_fading(address) else registers[address].step
        for address in ADDRESSES
    }
    for frame in frames:
        address = frame.address
        if address not in ADDRESSES or frame.read or not frame.data:
            continue
        register, value = split_byte(frame.data[0])
        aimed = registers[address].aimed
        chip = registers[address] = registers[address].after(frame.data[0], fading=False)
        if register in (Register.SHUTDOWN, Register.CURRENT):
            highest[address] = chip.step
        elif register is Register.FADE_TIME and value:
            is_sure = aimed and aimed.steps
            highest[address] = max(aimed.start or 0, aimed.target) if aimed and is_sure else None
        elif not (register in PWM_REGISTERS and value):
            continue

        step = highest[address]
        each = ncp5623.led_milliamps(MAX_VALUE if step is None else step, rbias)
        total = each * sum(level != 0 for level in chip.pwm)
        command = f"the NCP5623's command {frame.data[0]:02X} at {format_instant(frame.time)}"
        doubt = " (its present settings are unknown, so set them first)"
        if each > ncp5623.MAX_LED_MILLIAMPS:
            limit = f"{each:.3g} mA, over the rating of {ncp5623.MAX_LED_MILLIAMPS} mA a LED"
            yield f"{command} allows {limit}{doubt if step is None else ''}"
            return
        if total > ncp5623.MAX_TOTAL_MILLIAMPS * _ROUNDING:
            limit = f"{total:.3g} mA, over the rating of {ncp5623.MAX_TOTAL_MILLIAMPS} mA in all"
            yield f"{command} allows {limit}{doubt if None in (step, *chip.pwm) else ''}"
            return
