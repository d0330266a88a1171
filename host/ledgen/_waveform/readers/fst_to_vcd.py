"""A script: print an FST file's header as VCD, then the changes of the signals with given codes."""

import gzip
import heapq
import struct
import sys
from collections.abc import Iterator
from typing import Any

_WRAPPED = b"\xfe"
_WRAPPER_BYTES = 17
_HEADER = struct.Struct(">BQQQ")
"""The block's type and length, and the first and last time."""
_UNITS = {0: "s", -3: "ms", -6: "us", -9: "ns", -12: "ps", -15: "fs"}


def main(path: str, *wanted: str) -> None:
    from pywellen import Waveform

    waveform = Waveform(path, multi_threaded=False)
    if scale := waveform.timescale:
        print(f"$timescale {scale.factor} {_UNITS[scale.unit.to_exponent()]} $end")
    codes: dict[str, str] = {}
    signals = {}
    for variable in waveform.all_vars():
        if variable.is_bit_vector and str(variable.var_type) not in ("Event", "Parameter"):
            code = codes.setdefault(str(variable.signal_id), f"v{len(codes)}")
            scope = variable.full_name.removesuffix(variable.name).removesuffix(".")
            print(f"$scope module {scope} $end")
            print(f"$var wire {variable.bitwidth} {code} {variable.name} $end $upscope $end")
            if code in wanted:
                signals[code] = _changes(variable.signal, code)
    print("$enddefinitions $end")

    first, last = _span(path)
    print(f"#{first}")
    for time, change in heapq.merge(*signals.values(), key=lambda timed: timed[0]):
        sys.stdout.write(f"#{time} {change}\n")
        last = max(last, time)
    print(f"#{last}")


def _changes(signal: Any, code: str) -> Iterator[tuple[int, str]]:
    for index in range(len(signal)):
        time, value = signal[index]
        yield time, f"b{value:b} {code}" if isinstance(value, int) else f"b{value} {code}"


def _span(path: str) -> tuple[int, int]:
    """pywellen does not tell when the simulation ended."""
    with open(path, "rb") as file:
        head = file.read(_HEADER.size)
        if head.startswith(_WRAPPED):
            file.seek(_WRAPPER_BYTES)
            head = gzip.GzipFile(fileobj=file).read(_HEADER.size)
    _, _, first, last = _HEADER.unpack(head)
    return first, last


if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    main(*sys.argv[1:])
