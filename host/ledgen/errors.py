"""Failures of the link, a chip or a tool. A bad value is a plain `ValueError` instead."""


class Error(Exception):
    """The base of every failure that ledgen reports.

    If it ends a call or a batch of calls, the first `confirmed` calls were carried out, the next
    `unknown` may have been in whole or in part, and the rest were not.
    """

    confirmed: int = 0
    unknown: int = 0


class LinkError(Error):
    """The board cannot be found, opened or reached."""


class BoardResetError(LinkError):
    """The board was reset while in use, and has forgotten every setting."""


class WatchdogError(Error):
    """The host was quiet for too long, so the board darkened all chips."""


class ChipError(Error):
    """A chip did not answer, or its bus is stuck."""


class FeatureError(Error):
    """The bitstream on the board was built without what the call needs."""


class TimelineError(Error):
    """A playing timeline owns the chip, or did not end in time."""


class PatternError(TimelineError):
    """The same for a pattern, which plays from the timeline's memory."""


class BudgetWarning(UserWarning):
    """A frame was dimmed to stay within the rig's current budget."""


class PatternWarning(UserWarning):
    """A pattern ends inside a pulse, and so leaves LEDs brighter than it played them."""
