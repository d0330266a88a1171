"""The board's pattern: whether it is playing, and which pins it holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ledgen._control.channel import Channel
from ledgen_gateware.spec import pages
from ledgen_gateware.spec.features import CHIPS, NO_FEATURES, Feature, feature_names
from ledgen_gateware.spec.pages import Page
from ledgen_gateware.spec.pattern import OUTPUTS


@dataclass(frozen=True)
class PatternStatus:
    """The defaults are for a bitstream that cannot play patterns."""

    depth: int = 0
    """In words."""
    playing: bool = False
    armed: bool = False
    looping: bool = False
    chips: Feature = NO_FEATURES
    """Those that it is playing on, which refuse direct calls."""
    used: Feature = NO_FEATURES
    """Those that any pattern has played on since the board's reset."""
    held: Mapping[str, int] = field(default_factory=dict)
    """The level of each pin that a pattern holds, whether it is still playing or has ended."""

    def __str__(self) -> str:
        if self.playing:
            doing = "looping" if self.looping else "playing"
            doing = "waiting for the trigger" if self.armed else doing
            return f"{doing} on {', '.join(feature_names(self.chips))}"
        if self.held:
            levels = ", ".join(f"{pin} = {level}" for pin, level in self.held.items())
            return f"ended, and holding {levels}"
        return "not playing"


def pattern_status(channel: Channel) -> PatternStatus:
    if Feature.PATTERN not in channel.identity.features:
        return PatternStatus()
    page = pages.PATTERN.unpack(channel.read(Page.PATTERN))
    return PatternStatus(
        depth=1 << page["address_bits"],
        playing=bool(page["playing"]),
        armed=bool(page["armed"]),
        looping=bool(page["looping"]),
        chips=CHIPS & page["chips"],
        used=CHIPS & page["used"],
        held={
            pin.name: (page["levels"] >> bit) & 1
            for bit, pin in enumerate(OUTPUTS)
            if page["held"] & (1 << bit)
        },
    )
