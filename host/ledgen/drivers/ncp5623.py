"""The public names of the NCP5623's driver."""

from ledgen._chips.ncp5623.driver import DEFAULT_STEP_MS, Ncp5623
from ledgen._chips.ncp5623.state import Ncp5623State

__all__ = ["DEFAULT_STEP_MS", "Ncp5623", "Ncp5623State"]
