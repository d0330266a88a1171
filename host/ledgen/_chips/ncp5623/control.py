"""How the NCP5623 is darkened, watched and handed to a pattern."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ledgen._common.chip_settings import settings_of
from ledgen._control.channel import BoardChannel
from ledgen._control.choices import Choice, RigView
from ledgen._control.steps import Step
from ledgen._instruments.chip_control import ChipControl, DarkeningStage
from ledgen._instruments.pattern_status import pattern_status
from ledgen.errors import ChipError
from ledgen_gateware.spec.features import Feature
from ledgen_gateware.spec.ncp5623 import ADDRESSES, Register

from .cues import Ncp5623Planner
from .driver import Ncp5623
from .settings import NCP5623Settings
from .state import AddressesTried, AddressesUsed, BusSetup, ChosenBus, Ncp5623Mirror, write_step

if TYPE_CHECKING:
    from ledgen._judge.records import I2CFrame
    from ledgen._waveform.signal import Signal


class Ncp5623Control(ChipControl):
    feature = Feature.NCP5623
    driver = Ncp5623
    cue_planner = Ncp5623Planner

    def darkening(self, channel: BoardChannel) -> Mapping[DarkeningStage, Callable[[], object]]:
        return {DarkeningStage.ORDINARY: lambda: _shut_down_all(channel)}

    def chosen_settings(self, channel: BoardChannel) -> dict[str, Any]:
        return {"address": Ncp5623(channel).address}

    def virtual_wiring(self, rig: RigView) -> dict[str, Any]:
        return {"ncp5623_address": settings_of(rig, NCP5623Settings).address}

    def aim_watchdog(self, channel: BoardChannel) -> list[Step]:
        """Every watchdog shuts down the address that was set up last. That of revision 1 also
        finds any other chip that is awake, and that of revision 0 must be pointed at it."""
        bus = channel.choices.get(ChosenBus).bus
        if channel.identity.revision == 0:
            awake = channel.expected(Ncp5623Mirror).awake
            if awake and bus.address not in awake:
                bus = BusSetup(min(awake), slow=True)
        return [bus.as_step()]

    def confirm_dark(self, channel: BoardChannel) -> None:
        """The board misses an address that a reset made it forget, or on revision 0 any other."""
        mirror, choices = channel.expected(Ncp5623Mirror), channel.choices
        lit = mirror.awake | (choices.get(AddressesUsed).addresses - {mirror.last_answered})
        maybe_lit = choices.get(AddressesTried).addresses - {mirror.last_answered}
        _shut_down(channel, lit | maybe_lit, must_answer=lit)

    def choices_after_pattern(self) -> list[Choice]:
        return [AddressesTried(frozenset(ADDRESSES))]

    def safeguards(self, channel: BoardChannel) -> list[Step]:
        return [channel.choices.get(ChosenBus).bus.as_step()]

    def overloads(
        self,
        channel: BoardChannel,
        signals: Mapping[str, "Signal"],
        frames: Sequence["I2CFrame"],
        *,
        driven: Collection[str],
    ) -> list[str]:
        from .overloads import ncp5623_overloads

        rbias = settings_of(channel.rig, NCP5623Settings).rbias
        return list(ncp5623_overloads(channel.observe(Ncp5623Mirror), frames, rbias))


def _shut_down_all(channel: BoardChannel) -> None:
    """A chip that has never answered is tried, but taken to be absent if it stays silent."""
    mirror = channel.expected(Ncp5623Mirror)
    answered = mirror.awake | channel.choices.get(AddressesUsed).addresses
    if mirror.last_answered:
        answered |= {mirror.last_answered}
    tried = {channel.choices.get(ChosenBus).bus.address}
    tried |= channel.choices.get(AddressesTried).addresses
    if Feature.NCP5623 in pattern_status(channel).used:
        tried = set(ADDRESSES)  # the board cannot tell whom a pattern has spoken to
    _shut_down(channel, answered | tried, must_answer=answered)


def _shut_down(
    channel: BoardChannel, addresses: Collection[int], *, must_answer: Collection[int]
) -> None:
    chosen = channel.choices.get(ChosenBus).bus
    failures = {}
    # The board keeps the registers of the chip that answers last, so this connection's is last.
    for address in sorted(
        addresses, key=lambda each: (each in must_answer, each == chosen.address)
    ):
        # Every chip takes 100 kHz, and nothing says what the other one's wiring allows.
        bus = chosen if address == chosen.address else BusSetup(address, slow=True)
        try:
            channel.send(bus.as_step(), write_step(Register.SHUTDOWN))
            channel.flush()
        except ChipError as error:
            if address in must_answer:
                failures[address] = error
    if failures:
        where = " and ".join(f"{address:#x}" for address in sorted(failures))
        cause = next(iter(failures.values()))
        raise ChipError(f"the NCP5623 at {where} may still be lit, because {cause}")


CONTROL = Ncp5623Control()
