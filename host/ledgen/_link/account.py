"""Tells the caller what became of each call that an error has cut short."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from ledgen.errors import Error


class Progress(NamedTuple):
    """Of so many `calls`, the first `confirmed` were carried out, and `begun` may have been."""

    calls: int
    confirmed: int
    begun: int

    @classmethod
    def of(cls, call_ends: Sequence[int], confirmed: int, reached: int) -> "Progress":
        """From the chunk that ends each call, and how many were `confirmed` and `reached`."""
        begun = bisect_left(call_ends, reached) + 1 if reached else 0
        return cls(len(call_ends), bisect_right(call_ends, confirmed), begun)


def give_account(error: BaseException, progress: Progress, earlier: int) -> None:
    """Add it to the error. The batch's `earlier` calls were confirmed before."""
    calls, confirmed, begun = (earlier + count for count in progress)
    if not calls:
        return
    unknown = begun - confirmed
    if calls > 1 or confirmed:
        account = (
            f"Of {calls} calls, the first {confirmed} are confirmed, the outcome of the next "
            f"{unknown} is unknown, and the last {calls - begun} were not made."
        )
    elif unknown:
        account = "The call is not confirmed, and its outcome is unknown."
    else:
        account = "The call was not carried out."

    if isinstance(error, Error):
        error.confirmed, error.unknown = confirmed, unknown
        error.args = (f"{error}. {account}",)
    else:
        error.add_note(account)
