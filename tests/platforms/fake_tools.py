"""Stand-ins for the toolchain and the programmers, for tests that are about what surrounds them."""

import json
import sys
from pathlib import Path

from amaranth import Module

from ledgen_platforms import build, flash
from ledgen_platforms.errors import ToolError


def nextpnr_log(*, cells=900, rams=4, fmax=55.0, target=50.0):
    verdict = "PASS" if fmax >= target else "FAIL"
    return f"""
Info: \t         ICESTORM_LC:    {cells}/   1280    70%
Info: \t        ICESTORM_RAM:       {rams}/     16    25%
Info: Max frequency for clock              'clk': 80.24 MHz (PASS at {target:.2f} MHz)
Info: Max frequency for clock 'clocking.pll_clk': 228.05 MHz (PASS at 150.06 MHz)
Info: Max frequency for clock              'clk': {fmax:.2f} MHz ({verdict} at {target:.2f} MHz)
Info: Max frequency for clock 'clocking.pll_clk': 228.05 MHz (PASS at 150.06 MHz)
"""


class FakeToolchain:
    """Takes the place of YoWASP and of the gateware. `logs` holds nextpnr's log for each seed."""

    def __init__(self, monkeypatch, tmp_path):
        self.logs = {1: nextpnr_log()}
        self.packing_log = nextpnr_log()
        self.failing = None
        self.ran = []
        monkeypatch.setenv("LEDGEN_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(build, "run_tool", self._run)
        monkeypatch.setattr(build, "Top", lambda design: Module())

    def _run(self, command, folder, progress, seems_stuck=None):
        tool = "packer" if "--pack-only" in command else command[0]
        self.ran.append(tool)
        if tool == "yosys":
            (folder / "ledgen.json").write_text("{}")
        elif tool == "packer":
            (folder / "ledgen.tim").write_text(self.packing_log)
        elif tool == "nextpnr-ice40":
            seed = command[command.index("--seed") + 1]
            (folder / "ledgen.tim").write_text(self.logs[int(seed)])
            (folder / "ledgen.asc").write_text(f"seed {seed}")
        else:
            (folder / "ledgen.bin").write_text((folder / "ledgen.asc").read_text())
        if tool == self.failing:
            raise ToolError(f"{tool} failed")


class FakeProgrammers:
    """The only programmers that can be found. Each is a script that records how it was run."""

    def __init__(self, monkeypatch, tmp_path):
        self._folder = tmp_path / "programmers"
        self._folder.mkdir()
        self._record = self._folder / "record"
        monkeypatch.setenv("PATH", str(self._folder))
        monkeypatch.setattr(flash.sysconfig, "get_path", lambda name: str(self._folder))

    def install(self, name, status=0):
        script = self._folder / name
        script.write_text(
            f"#!{Path(sys.executable).resolve()}\n"  # A venv's path may hold spaces.
            "import json, sys\n"
            f"run = [{name!r}, *sys.argv[1:]], open(sys.argv[-1], encoding='latin-1').read()\n"
            f"json.dump(run, open({str(self._record)!r}, 'w'))\n"
            f"sys.exit({status})\n"
        )
        script.chmod(0o755)

    def install_text(self, name, text):
        (self._folder / name).write_text(text)
        (self._folder / name).chmod(0o755)

    def last_run(self):
        """The command line, and the contents of the file that it named."""
        command, bitstream = json.loads(self._record.read_text())
        return " ".join(command), bitstream
