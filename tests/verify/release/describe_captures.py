"""Prints what each saved capture in a folder means to the ledgen that it imports, as JSON."""

import json
import sys
from pathlib import Path

from ledgen.check import check

WORDING = {"advice", "description", "text"}


def flatten(name, value):
    if isinstance(value, list):
        yield f"{name} length", len(value)
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key in value.keys() - WORDING:
            yield from flatten(f"{name}.{key}", value[key])
    else:
        yield name, value


def describe(path):
    result = check(path)
    found = json.loads(result.to_json())
    found["rules"] = {f"{rule['chip']} {rule['name']}": rule for rule in found["rules"]}
    return flatten(path.stem, found | {"leds": result.leds()})


if __name__ == "__main__":
    paths = Path(sys.argv[1]).glob("*.vcd")
    print(json.dumps(dict(fact for path in paths for fact in describe(path))))
