"""The CAT4016: a chain of 16-channel shift registers. Datasheet: onsemi CAT4016/D."""
