"""The front panel: a web server on loopback, and the page in `static/` that it serves."""
