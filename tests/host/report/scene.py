"""Reads what a report hands to its viewer."""

import base64
import gzip
import json

import numpy as np

from tests.host.report.page import Page


def unpack(packed):
    text, _, arrays = gzip.decompress(packed).partition(b"\n")

    def array_or_dict(value):
        if "array" not in value:
            return value
        array = np.frombuffer(arrays[value["from"] : value["to"]], f"<{value['array']}")
        if "unit" in value:
            return value["first"] + np.cumsum(array.astype(np.int64)) * value["unit"]
        return array

    return json.loads(text, object_hook=array_or_dict)


def scene_of(result, folder):
    [holder] = Page(result, folder).having("class", "waveforms")
    return unpack(base64.b64decode(holder["data-scene"]))


def pin_of(scene, name):
    return next(pin for chip in scene["chips"] for pin in chip["pins"] if pin["name"] == name)


def texts_of(track):
    return [track["texts"][index] for index in track["text"]]
