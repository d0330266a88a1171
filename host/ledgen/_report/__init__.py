"""Shows what the judge found, as text, JSON and HTML."""
