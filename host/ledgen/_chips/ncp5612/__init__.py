"""The NCP5612: two white LEDs, set by a count of pulses. Datasheet: onsemi NCP5612/D."""
