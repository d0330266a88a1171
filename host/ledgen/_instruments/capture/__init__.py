"""The board as a logic analyser on its own pads."""
