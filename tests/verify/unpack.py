"""Turns an iCE40UP5K's bitstream back into Verilog, with IceStorm's tools and data alone."""

import ast
import re
import sys
from collections import defaultdict
from pathlib import Path

from tests.verify.tools import require, run

_PULL_UPS = """
import sys, icebox
chip = icebox.iceconfig()
chip.read_file(sys.argv[1])
controls = {entry[:3]: entry[3:] for entry in chip.ieren_db()}
for pin, *pad in icebox.pinloc_db["5k-sg48"]:
    if tuple(pad) in controls:
        x, y, z = controls[tuple(pad)]
        (bits,) = [entry[0] for entry in chip.tile_db(x, y) if entry[1:] == ["IoCtrl", f"REN_{z}"]]
        if not icebox.tileconfig(chip.tile(x, y)).match(bits):
            print(pin)
"""


def require_icestorm():
    return [require(tool, install="fpga-icestorm") for tool in ("iceunpack", "icebox_vlog")]


def unpack(bitstream, package_pins, folder):
    """The module `chip`, with a port for each of `package_pins`."""
    iceunpack, icebox_vlog = require_icestorm()
    constraints = "".join(f"set_io {name} {pin}\n" for name, pin in package_pins.items())
    (folder / "chip.pcf").write_text(constraints)
    run(iceunpack, bitstream, "chip.asc", folder=folder)
    netlist = run(icebox_vlog, "-d", "sg48", "-p", "chip.pcf", "chip.asc", folder=folder)

    # icebox_vlog leaves the SPRAMs out, but says in comments which wires each net reaches.
    icebox_folder = Path(icebox_vlog).resolve().parent
    sprams = _spram_wires(icebox_folder)
    nets = _nets_by_wire(netlist)
    instances = [_spram(number, wires, nets) for number, wires in enumerate(sprams)]
    pulled_up = _pulled_up_pins(icebox_folder, folder / "chip.asc")
    instances += [f"pullup ({name});\n" for name, pin in package_pins.items() if pin in pulled_up]
    netlist = _start_pad_registers(netlist)
    # With those comments, it also declares each port twice.
    for name in package_pins:
        netlist = netlist.replace(f"\nwire {name};", "")
    return netlist.replace("\nendmodule", "\n" + "".join(instances) + "endmodule")


def _spram_wires(icebox_folder):
    """For each SPRAM, the wire of each bit of its ports, as in {"ADDRESS_0": (0, 2, "...")}."""
    script = "import icebox; print(list(icebox.spram_db['5k'].values()))"
    return ast.literal_eval(run(sys.executable, "-B", "-c", script, folder=icebox_folder))


def _start_pad_registers(netlist):
    """They leave configuration at zero, which icebox_vlog does not say.

    It puts an output's inverter before the register, and the FPGA has it after.
    """

    def start(match):
        return f"reg {match[1]} = {int('<= !' in match[2])};\n{match[2]}"

    return re.sub(r"^reg (n\d+);\n(always .*)", start, netlist, flags=re.M)


def _pulled_up_pins(icebox_folder, asc):
    """icebox_vlog leaves the weak pull-ups out too. A pad has one unless its REN bit is set."""
    return set(
        map(int, run(sys.executable, "-B", "-c", _PULL_UPS, asc, folder=icebox_folder).split())
    )


def _nets_by_wire(netlist):
    nets = {}
    for net, comments in re.findall(r"^(?:wire|reg) (\w+).*\n((?:// \(.*\n)+)", netlist, re.M):
        for comment in comments.splitlines():
            nets[ast.literal_eval(comment.removeprefix("// "))] = net
    return nets


def _spram(number, wires, nets):
    ports = defaultdict(dict)
    declarations = ""
    for name, wire in wires.items():
        if name == "SPRAM_EN":  # a configuration bit, not a port
            continue
        port, _, bit = name.partition("_")
        net = nets.get(wire, "1'b0")
        if port == "DATAOUT" and wire not in nets:
            net = f"unused_{number}_{bit}"
            declarations += f"wire {net};\n"
        ports[port][int(bit or 0)] = net

    connections = [
        f".{port}({{{', '.join(net for _, net in sorted(bits.items(), reverse=True))}}})"
        for port, bits in ports.items()
    ]
    return f"{declarations}SB_SPRAM256KA spram{number} ({', '.join(connections)});\n"
