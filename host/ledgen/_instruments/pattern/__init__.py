"""Any waveform on the chips' pins: reading it, judging it, encoding it and playing it."""
