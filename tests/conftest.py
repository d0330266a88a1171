import sys
from dataclasses import replace

import pytest

import ledgen
from ledgen.check import assert_ok
from ledgen.cli import main
from ledgen.rig import load_rig
from tests.compiler import skip_without_compiler
from tests.trace import Trace


class Bench:
    """Connects to a virtual board, and afterwards gives what its pins did."""

    def __init__(self, folder):
        self.vcd = folder / "pins.vcd"
        self._rig_file = folder / "rig.toml"
        self.board = None

    def connect(self, rig="", port="sim"):
        """`rig` is the text of a rig file."""
        if port == "sim":
            skip_without_compiler()
        self._rig_file.write_text(rig, encoding="utf-8")
        self.board = ledgen.connect(port, rig=load_rig(self._rig_file), vcd=self.vcd)
        return self.board

    def second_host(self):
        """Another connection to the same board, which knows nothing of the first."""
        return ledgen.connect(self.board.transport, rig=self.board.rig)

    def rewire(self, **changes):
        virtual = self.board.transport
        virtual.wiring = replace(virtual.wiring, **changes)

    def trace(self):
        self.board.close()
        return Trace(self.vcd)

    def check(self):
        """The checker's result, which must hold no violation."""
        self.board.close()
        return assert_ok(self.vcd, rig=self.board.rig)


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    if bench.board:
        bench.board.close()


class _KeptOpen:
    """A board's transport that outlives each command, as a real board does."""

    def __init__(self, transport):
        self.write, self.read = transport.write, transport.read
        self.now, self.sleep = transport.now, transport.sleep

    def close(self):
        pass


@pytest.fixture
def run(bench, monkeypatch, capsys):
    """Runs a command line against `bench`'s board, and gives its exit status and output."""
    connect = ledgen.connect

    def run(line, transport=None):
        def to_bench(port, **options):
            return connect(_KeptOpen(transport or bench.board.transport), **options)

        capsys.readouterr()
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["ledgen", *line.split()])
            if bench.board:
                patch.setattr(ledgen, "connect", to_bench)
            with pytest.raises(SystemExit) as ended:
                main()
        output = capsys.readouterr()
        return ended.value.code, " ".join((output.out + output.err).split())

    return run
