"""Judges the capture files that the Waveforms view sends. The page keeps them, and we keep nothing.

A request is a form with the part "options", which is JSON, and then a part for each file.
"""

import asyncio
import base64
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import unquote

from aiohttp import BodyPartReader, web

from ledgen import _chips
from ledgen._judge.analysis import analyse, analyse_chips
from ledgen._judge.decoder import Decoder, clues_of
from ledgen._judge.records import Verdict
from ledgen._report import wording
from ledgen._report.timing_page import render_report
from ledgen._report.viewer.scene import packed_scene
from ledgen._waveform.arguments import options_of
from ledgen._waveform.capture import OVERFLOW, OVERFLOW_TEXT, Capture
from ledgen._waveform.matching import CHIP_PINS
from ledgen._waveform.readers import channel_names, read_capture
from ledgen.board import connection_of
from ledgen.rig import Rig

from .hub import Hub
from .station import Station

MOST_MEGABYTES = 256
_MOST_FILES = len(CHIP_PINS)
_MOST_CHANNELS_LISTED = 5000
_SCENE_BYTES = 24_000_000
_SETTINGS = "sampleRate", "timescale", "threshold"
_CHUNK_BYTES = 1 << 20
_NOT_FOR_A_FILE_NAME = re.compile(r'[\x00-\x1f\\/:*?"<>|]|^\.+$|^$')
_LONGEST_NAME = 60
"""Characters. Each may take four of a file system's 255 bytes."""


class Uploads:
    """Publishes the topic "uploads": the limit, and the pins that a channel can be chosen for."""

    def __init__(self, hub: Hub, station: Station) -> None:
        self._station = station
        self._one_at_a_time = asyncio.Lock()  # for the memory that it takes
        chips = [
            {"title": decoder.title, "pins": _pins_of(decoder)}
            for decoder in self._decoders(is_recording=False)
        ]
        hub.publish("uploads", {"megabytes": MOST_MEGABYTES, "chips": chips})

    async def serve(self, request: web.Request) -> web.Response:
        async with self._one_at_a_time:
            with TemporaryDirectory(prefix="ledgen-") as folder:
                options, paths = await _receive(request, Path(folder))
                decoders = self._decoders(is_recording=bool(options.get("isRecording")))
                return web.json_response(await asyncio.to_thread(_answer, paths, options, decoders))

    def _decoders(self, *, is_recording: bool) -> Sequence[Decoder]:
        """Another controller's file is judged as by `ledgen check`, which needs no rig."""
        board = self._station.board
        if is_recording:
            return connection_of(board).decoders()
        return _chips.decoders(None if board.rig == Rig() else board.rig)


def _pins_of(decoder: Decoder) -> dict[str, str]:
    prefix = f"{decoder.name}_"
    pins = (pin for pin in CHIP_PINS if pin.startswith(prefix))
    return {pin: decoder.pin_title(pin.removeprefix(prefix)) for pin in pins}


async def _receive(request: web.Request, folder: Path) -> tuple[dict[str, Any], list[Path]]:
    if request.content_type != "multipart/form-data":
        raise web.HTTPBadRequest(text="the request is not the panel's form")
    options, paths, room = None, list[Path](), MOST_MEGABYTES * 1_000_000
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader) or len(paths) == _MOST_FILES:
            raise web.HTTPBadRequest(text=f"give at most {_MOST_FILES} files, one for each pin")
        if part.name == "options":
            options = await _options_in(part)
            continue
        # A reader takes hints from a file's name, so as much of it stays as is safe.
        name = _NOT_FOR_A_FILE_NAME.sub("_", unquote(part.filename or "")[-_LONGEST_NAME:])
        paths.append(folder / name)
        if paths[-1].exists():
            raise web.HTTPBadRequest(text=f"two files are called {name}: rename one")
        with paths[-1].open("wb") as file:
            while chunk := await part.read_chunk(_CHUNK_BYTES):
                if (room := room - file.write(chunk)) < 0:
                    text = f"the limit is {MOST_MEGABYTES} MB; `ledgen check` reads larger files"
                    raise web.HTTPRequestEntityTooLarge(MOST_MEGABYTES * 1_000_000, 0, text=text)
    if options is None or not paths:
        raise web.HTTPBadRequest(text="the request lacks its options or its files")
    return options, paths


async def _options_in(part: BodyPartReader) -> dict[str, Any] | None:
    try:
        options = await part.json()
    except ValueError:
        return None
    return options if isinstance(options, dict) else None


def _answer(
    paths: list[Path], given: dict[str, Any], decoders: Sequence[Decoder]
) -> dict[str, Any]:
    """The channels are listed even after an error, since choosing among them may be the cure."""

    def without_folder(text: str) -> str:
        return text.replace(f"{paths[0].parent}{os.sep}", "")

    answer: dict[str, Any] = {"channels": []}
    try:
        rate, unit, volts = (given.get(key) or None for key in _SETTINGS)
        clues = clues_of(decoders)
        options = options_of(given.get("channels"), rate, unit, volts, clues)
        names = channel_names(paths, options, _MOST_CHANNELS_LISTED)
        answer["channels"] = [without_folder(name) for name in names]
        capture = read_capture(paths, options, clues)
        channels = {pin: without_folder(name) for pin, name in capture.channels.items()}
        notes = tuple(replace(note, text=without_folder(note.text)) for note in capture.notes)
        capture = replace(capture, channels=channels, notes=notes)
        if given.get("wantsReport"):
            return {"report": render_report(paths[0].name, capture, analyse(capture, decoders))}
        return answer | _shown(capture, decoders)
    except ValueError as error:
        return answer | {"error": without_folder(str(error))}


def _shown(capture: Capture, decoders: Sequence[Decoder]) -> dict[str, Any]:
    """Pins that give nothing to judge are still shown, but never as a pass."""
    try:
        analyses, warning = analyse(capture, decoders), None
    except ValueError as error:
        analyses, warning = analyse_chips(capture, decoders), str(error)
        if not analyses:
            raise
    verdict, counts = wording.tally(analyses, overflowed=capture.overflowed)
    if warning or not any(each.rule.measurements for one in analyses for each in one.judgements):
        verdict, counts = Verdict.NOT_EXERCISED, "no timing to measure"
    notes = [*capture.notes, *(note for one in analyses for note in one.observed.notes.values())]
    return {
        "chosen": capture.channels,
        "verdict": verdict,
        "counts": counts,
        "details": wording.capture_text(capture),
        "notes": [wording.note_text(note) for note in notes if note.name != OVERFLOW],
        "warning": OVERFLOW_TEXT if capture.overflowed else warning,
        "scene": base64.b64encode(packed_scene(capture, analyses, _SCENE_BYTES)).decode(),
    }
