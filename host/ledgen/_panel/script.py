"""The log of the page's actions, which are taken down as Python while they are carried out."""

import dataclasses
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import Any

from ledgen import rig
from ledgen._link.transport import RealTime
from ledgen.board import Board, channel_of, connection_of
from ledgen_gateware.spec.features import Feature

from .hub import Hub

_LINES_SHOWN = 200
_SHORTEST_RUN = 8
"""So many equal entries of a list are written as a product."""
_READINGS = ("state",)


class Scribe:
    """Stands in for an object, and writes a line for each call and assignment that succeeds."""

    def __init__(self, target: object, name: str, lines: list[str]) -> None:
        vars(self).update(_target=target, _name=name, _lines=lines)

    def __getattr__(self, attribute: str) -> Any:
        member = getattr(self._target, attribute)
        if not callable(member) or attribute in _READINGS:
            return member

        def call(*args: object, **kwargs: object) -> object:
            result = member(*args, **kwargs)
            named = (f"{key}={as_python(value)}" for key, value in kwargs.items())
            line = f"{self._name}.{attribute}({', '.join([*map(as_python, args), *named])})"
            self._lines.append(line + (_comment(args[0], result) if len(args) == 1 else ""))
            return result

        return call

    def __setattr__(self, attribute: str, value: object) -> None:
        setattr(self._target, attribute, value)
        self._lines.append(f"{self._name}.{attribute} = {as_python(value)}")


class Script:
    """Publishes its last lines as the topic "log". Any thread may add to it."""

    def __init__(self, hub: Hub, board: Board, rig_file: Path | None) -> None:
        self._hub = hub
        self._imports = {"import ledgen"}
        self._connect = _connect_call(board, rig_file, self._imports)
        self._opening = _opening_lines(board)
        self._lines: list[str] = []
        self._last_gesture: tuple[object, int] = None, 0
        self._lock = threading.Lock()
        self.add([])

    @contextmanager
    def taking_down(self, board: Board, gesture: object = None) -> Iterator[Callable[[str], Any]]:
        """Gives a function from the name of one of the board's attributes to its `Scribe`."""
        lines: list[str] = []
        try:
            yield lambda name: Scribe(getattr(board, name), f"board.{name}", lines)
        finally:
            if lines:
                self.add(lines, gesture)

    def add(self, lines: Sequence[str], gesture: object = None) -> None:
        """Lines take the place of the last ones if they are from the same drag of a slider."""
        with self._lock:
            last_gesture, start = self._last_gesture
            if gesture is None or gesture != last_gesture:
                start = len(self._lines)
            self._imports |= {line for line in lines if line.startswith("from ")}
            self._lines[start:] = [line for line in lines if line not in self._imports]
            self._last_gesture = gesture, start
            hidden = max(0, len(self._lines) - _LINES_SHOWN)
            shown = [f"# {hidden} earlier lines are in the copy"] * bool(hidden)
            self._hub.publish("log", self._written(shown + self._lines[hidden:]))

    def text(self) -> str:
        with self._lock:
            return "\n".join(self._written(self._lines)) + "\n"

    def _written(self, lines: list[str]) -> list[str]:
        body = self._opening + lines or ["pass  # your actions appear here"]
        head = [*sorted(self._imports), "", f"with {self._connect} as board:"]
        return head + [f"    {line}" for line in body]


def _comment(asked: Any, really_set: object) -> str:
    if isinstance(really_set, float) and not math.isclose(really_set, asked, rel_tol=1e-3):
        return f"  # sets {really_set:.4g}"
    return f"  # sets {really_set}" if isinstance(really_set, str) and really_set != asked else ""


def _connect_call(board: Board, rig_file: Path | None, imports: set[str]) -> str:
    is_real_time = isinstance(board.transport, RealTime)
    arguments = [as_python(channel_of(board).session.line.name if is_real_time else "sim")]
    if rig_file:
        arguments.append(f"rig={as_python(str(rig_file.resolve()))}")
    elif board.rig != rig.Rig():
        arguments.append(f"rig={_constructor(board.rig, imports)}")
    return f"ledgen.connect({', '.join(arguments)})"


def _opening_lines(board: Board) -> list[str]:
    """What this connection has chosen, and a new one would not have."""
    connection = connection_of(board)
    return [
        f"board.{chip.name}.{key} = {as_python(value)}"
        for chip in connection.chips_in(board.identity.features)
        for key, value in chip.chosen_settings(connection.channel).items()
        if value != getattr(getattr(board.rig, chip.name), key)
    ]


def as_python(value: Any) -> str:
    if isinstance(value, str):
        text = repr(str(value))
        return text if '"' in value or "'" in value else f'"{text[1:-1]}"'
    if isinstance(value, list):
        return _list_as_python(value)
    if isinstance(value, Mapping):
        pairs = (f"{as_python(key)}: {as_python(each)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    return repr(value)


def _constructor(value: Any, imports: set[str]) -> str:
    """A script's rig may have no file, so it is written out. This adds to `imports`."""
    kind = type(value)
    if isinstance(value, Feature):
        arguments = [f"{value.value:#x}"]
    elif dataclasses.is_dataclass(kind):
        usual = kind()
        given = [field.name for field in dataclasses.fields(kind) if field.init]
        changed = [name for name in given if getattr(value, name) != getattr(usual, name)]
        arguments = [f"{name}={_constructor(getattr(value, name), imports)}" for name in changed]
    else:
        return as_python(value)
    home = rig.__name__ if kind.__name__ in rig.__all__ else kind.__module__
    imports.add(f"from {home} import {kind.__name__}")
    return f"{kind.__name__}({', '.join(arguments)})"


def _list_as_python(values: list[Any]) -> str:
    runs = [(value, len(list(run))) for value, run in groupby(values)]
    terms = []
    for is_long, group in groupby(runs, key=lambda run: run[1] >= _SHORTEST_RUN):
        if is_long:
            terms += [f"[{as_python(value)}] * {count}" for value, count in group]
        else:
            entries = (as_python(value) for value, count in group for _ in range(count))
            terms.append(f"[{', '.join(entries)}]")
    return " + ".join(terms) or "[]"
