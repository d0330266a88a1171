"""The NCP5623: an RGB LED on I²C. Datasheet: onsemi NCP5623/D."""
