"""The public names of the NCP5612's driver."""

from ledgen._chips.ncp5612.driver import Ncp5612
from ledgen._chips.ncp5612.state import Ncp5612State

__all__ = ["Ncp5612", "Ncp5612State"]
