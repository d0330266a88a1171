"""From the name of a port to a board."""

import os
from typing import TYPE_CHECKING, Any

from ledgen_gateware.spec.link import Action
from ledgen_gateware.spec.ranges import number

from . import _chips
from ._link.discovery import find_port
from ._link.line import Line, SilenceError
from ._link.session import Session
from ._link.transport import SerialTransport, SocketTransport, Transport
from .board import Board
from .errors import LinkError
from .rig import Rig, load_rig

if TYPE_CHECKING:
    from ledgen_platforms.virtual import VirtualBoard

_Path = str | os.PathLike[str]

_USUAL_BAUDS = (3_000_000, 115_200, 1_000_000, 2_000_000, 6_000_000, 921_600)


def connect(
    port: _Path | Transport | None = None,
    *,
    rig: _Path | Rig | None = None,
    vcd: _Path | None = None,
    timeout: float = 1.0,
) -> Board:
    """Connect to a board. Its outputs stay as they are.

    Args:
        port: a device, a pyserial URL, "sim", "sim:amaranth", "sim:cxxrtl" or a `VirtualBoard`.
            If it is left out, it is LEDGEN_PORT, or else the one attached board.
        rig: a rig or its file, which says what is attached.
        vcd: a file in which to record a "sim" board's pins.
        timeout: the seconds for which the board may stay silent. A busy board keeps answering,
            so calls can take longer.

    Returns:
        The board, which a `with` block closes.

    Raises:
        LinkError: no board is found, its port cannot be opened, or it does not answer.
        ValueError: an argument or the rig file is not valid.
    """
    rig = load_rig(rig)
    timeout = number("timeout", timeout, 0.001, 3600, "s")
    if port is None:
        port = os.environ.get("LEDGEN_PORT", "").strip() or find_port(rig.design)
    if isinstance(port, os.PathLike):
        port = os.fspath(port)
    if not (isinstance(port, str | Transport) and port):
        raise ValueError(f"port must be a device, a pyserial URL or 'sim', not {port!r}")
    if vcd is not None and not (isinstance(port, str) and is_simulator(port)):
        raise ValueError(
            "only a port of 'sim' can record a VCD here; for a served one, use `ledgen sim --vcd`"
        )

    name = port if isinstance(port, str) else type(port).__name__
    transport = _open(port, rig, vcd, timeout) if isinstance(port, str) else port
    try:
        line = Line(transport, name, baud=rig.design.baud, timeout=timeout)
        try:
            return Board(Session(line), rig)
        except SilenceError:
            raise LinkError(_explain_silence(line, rig)) from None
    except BaseException:
        if transport is not port:
            transport.close()
        raise


def is_simulator(port: str) -> bool:
    return port.partition(":")[0] == "sim"


def _open(port: str, rig: Rig, vcd: _Path | None, timeout: float) -> Transport:
    if is_simulator(port):
        return virtual_board(rig, port.partition(":")[2] or None, vcd)
    if port.startswith("socket://"):
        return SocketTransport(port, timeout=timeout)
    return SerialTransport(port, baud=rig.design.baud, timeout=timeout)


def virtual_board(rig: Rig, backend: Any, vcd: _Path | None) -> "VirtualBoard":
    """A virtual board with the rig's chips attached. It judges the name of the `backend`."""
    from ledgen_platforms.errors import ToolError
    from ledgen_platforms.virtual import VirtualBoard, Wiring

    attached = (chip.virtual_wiring(rig) for chip in _chips.controls())
    wiring = Wiring(**{name: value for each in attached for name, value in each.items()})
    try:
        return VirtualBoard(rig.design, backend=backend, wiring=wiring, vcd=vcd)
    except ToolError as error:
        raise LinkError(str(error)) from error


def _explain_silence(line: Line, rig: Rig) -> str:
    baud = rig.design.baud
    if line.reader.echoed:
        return f"{line.name} only echoes what it is sent: remove the loop between RX and TX"
    if other := _answering_baud(line, baud):
        return (
            f"the board on {line.name} answers at {other} baud, not {baud}: "
            f"use the rig file that it was built with, or one that says baud = {other}"
        )
    heard = "nothing but noise came" if line.reader.heard_noise else "no answer came"
    advice = (
        f"{heard} from {line.name} at {baud} baud: check that it is the board's port, that the "
        "board has been through `ledgen flash`, and that `baud` in the rig file is the bitstream's"
    )
    boot_note = rig.design.board.boot_note
    return f"{advice}. {boot_note}" if boot_note else advice


def _answering_baud(line: Line, tried: int) -> int | None:
    transport = line.transport
    for baud in _USUAL_BAUDS:
        if baud != tried and isinstance(transport, SerialTransport) and transport.try_baud(baud):
            trial = Line(transport, line.name, baud=baud, timeout=0)
            trial.send(Action.PEEK)
            if trial.receive():
                return baud
    return None
