"""The CAT4026: six backlight strings, dimmed by PWM. Datasheet: onsemi CAT4026/D."""
