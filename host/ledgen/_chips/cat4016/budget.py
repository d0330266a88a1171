"""The rig's limit on the mean current of a whole CAT4016 chain."""

import inspect
import warnings

from ledgen.errors import BudgetWarning

from .settings import CAT4016Settings


def budget_factor(chain: CAT4016Settings, full_channels: float, what: str | None) -> float:
    """By how much to dim a frame whose mean current is that of so many fully lit channels.

    Raises `ValueError` instead, unless the rig allows dimming. The warning names `what` is dimmed,
    and with `None` there is no warning.
    """
    drawn = full_channels * (chain.milliamps or 0)
    if chain.budget_ma is None or drawn <= chain.budget_ma * (1 + 1e-9):
        return 1.0
    problem = f"the frame would draw {drawn:.5g} mA, and the budget is {chain.budget_ma:g} mA"
    if chain.over_budget != "dim":
        raise ValueError(f'{problem}: dim it, or set over_budget = "dim" in the rig file')
    factor = chain.budget_ma / drawn
    if what is not None:
        _warn_caller(BudgetWarning(f"{problem}: {what} is now {factor:.1%} of what was asked for"))
    return factor


def _warn_caller(warning: Warning) -> None:
    """The caller is at another depth for each kind of call."""
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("ledgen."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(warning, stacklevel=depth)
