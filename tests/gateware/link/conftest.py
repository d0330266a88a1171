import pytest

from ledgen.rig import load_rig
from ledgen_platforms.virtual import VirtualBoard
from tests.compiler import skip_without_compiler
from tests.gateware.link.client import Client
from tests.trace import Trace


@pytest.fixture
def vcd(tmp_path):
    return tmp_path / "pins.vcd"


@pytest.fixture
def fpga(vcd):
    skip_without_compiler()
    with VirtualBoard(load_rig().design, vcd=vcd) as fpga:
        yield fpga


@pytest.fixture
def client(fpga):
    return Client(fpga).started()


@pytest.fixture
def trace(fpga, vcd):
    """Call it to end the simulation and read its pins."""

    def read():
        fpga.close()
        return Trace(vcd)

    return read
