"""What a synthesised netlist must hold to, which the timing analysis does not see."""

import json
from pathlib import Path
from typing import Any

from .errors import ToolError

_PAD_CELLS = ("SB_IO", "SB_GB_IO")
# Their PIN_TYPE is three fields of two bits: for the enable, the output and the input.
_NEVER_DRIVEN, _ALWAYS_DRIVEN = "00", "01"
_REGISTERED_ENABLE = "11"
_REGISTERED_OUTPUTS = ("01", "11")


def check_outputs_registered(netlist: Path) -> None:
    """Raise `ToolError` if an output of Yosys's JSON `netlist` moves other than by its register.

    nextpnr does not time the route to a pad, so that pin's delay would change with the seed.
    """
    modules = json.loads(netlist.read_bytes()).get("modules", {}).values()
    for top in (module for module in modules if "top" in module["attributes"]):
        pads = [cell for cell in top["cells"].values() if cell["type"] in _PAD_CELLS]
        sound = {pad["connections"]["PACKAGE_PIN"][0] for pad in pads if _is_registered(pad)}
        for name, port in top["ports"].items():
            if port["direction"] != "input" and not sound.issuperset(port["bits"]):
                raise ToolError(
                    f"the output {name} does not come from its pad's register, so its timing "
                    "would depend on the placement: drive it through an Ice40Pad"
                )


def _is_registered(pad: dict[str, Any]) -> bool:
    def is_constant(port: str) -> bool:
        return all(isinstance(bit, str) for bit in pad["connections"].get(port, ()))

    pin_type = pad["parameters"]["PIN_TYPE"][-6:]
    enable, output = pin_type[:2], pin_type[2:4]
    if enable == _NEVER_DRIVEN:
        return True
    steady_enable = enable in (_ALWAYS_DRIVEN, _REGISTERED_ENABLE) or is_constant("OUTPUT_ENABLE")
    return steady_enable and (output in _REGISTERED_OUTPUTS or is_constant("D_OUT_0"))
