"""The public names of the CAT4016's driver."""

from ledgen._chips.cat4016.driver import Cat4016
from ledgen._chips.cat4016.pacing.player import Playback
from ledgen._chips.cat4016.state import Cat4016State

__all__ = ["Cat4016", "Cat4016State", "Playback"]
