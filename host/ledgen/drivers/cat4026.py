"""The public names of the CAT4026's driver."""

from ledgen._chips.cat4026.driver import Cat4026
from ledgen._chips.cat4026.state import Cat4026State, Faults, Lock

__all__ = ["Cat4026", "Cat4026State", "Faults", "Lock"]
