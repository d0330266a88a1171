"""Finds the board among the serial ports by its USB identity. No port is opened."""

import platform
from string import digits

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from ledgen.errors import LinkError
from ledgen_platforms.boards import FTDI_WINDOWS_DRIVERS, Bridge
from ledgen_platforms.design import Design

_FTDI = 0x0403


def find_port(design: Design) -> str:
    ports = sorted(list_ports.comports())
    bridge = design.bridge
    matching = [p for p in ports if bridge and (p.vid, p.pid) == (bridge.vid, bridge.pid)]
    found = [port for port in matching if bridge and _is_uart_of(bridge, port)]
    unsure = [port for port in matching if port.vid == _FTDI and _ftdi_interface(port) is None]
    if len(found) == 1 and not unsure:
        return found[0].device

    if not bridge:
        problem = f"this {design.board.name}'s UART is on an adapter that ledgen cannot recognise"
    elif unsure:
        problem = (
            f"the system does not say which port of an {bridge.name} is its second, the UART "
            "(usually it has the higher number)"
        )
    elif found:
        problem = f"{len(found)} ports could be the {design.board.name}"
    else:
        problem = f"no {design.board.name} is attached"
    seen = "".join(f"\n  {_describe(port)}" for port in ports) or " none"
    error = LinkError(
        f"{problem}: name its port with --port or LEDGEN_PORT, or use 'sim' for the virtual board."
        f"\nSerial ports seen:{seen}"
    )
    if bridge and bridge.vid == _FTDI and platform.system() == "Windows" and not (found or unsure):
        error.add_note(FTDI_WINDOWS_DRIVERS)
    raise error


def _is_uart_of(bridge: Bridge, port: ListPortInfo) -> bool:
    # Only FTDI's chips show their programming interface as a serial port too.
    return bridge.vid != _FTDI or _ftdi_interface(port) == bridge.interface


def _ftdi_interface(port: ListPortInfo) -> int | None:
    """Linux gives it in the location, macOS in the device's name, Windows in the serial number.

    For a chip with no serial number, Windows gives both ports the same digit in its place.
    """
    _, colon, interface = (port.location or "").partition(":")
    if colon:
        mark = interface[-1:]
    elif "usbserial" in port.device:
        mark = port.device[-1:]
    else:
        mark = (port.serial_number or "")[-1:].strip(digits)
    return {"0": 0, "A": 0, "1": 1, "B": 1}.get(mark)


def _describe(port: ListPortInfo) -> str:
    identity = "not USB" if port.vid is None else f"{port.vid:04x}:{port.pid:04x}"
    return f"{port.device}  {identity}  {port.description}"
