"""Reads the ports that an exported module's header describes."""

import re

DECLARATION = r"(input|output) +(\[\d+:0\])? *(\w+)"


def ports_in_header(text):
    return sorted(re.findall(rf"^// {DECLARATION}$", text, re.MULTILINE))
