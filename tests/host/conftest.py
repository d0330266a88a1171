import pytest

import ledgen
from ledgen.rig import load_rig
from tests.host.link.cable import Cable


@pytest.fixture
def cable(tmp_path):
    cable = Cable(tmp_path / "pins.vcd")
    yield cable
    cable.fpga.close()


@pytest.fixture
def board(cable):
    """Its time-out is short because simulated silence is slow to sit through."""
    return cable.connect(timeout=0.01)


@pytest.fixture
def connect(cable, tmp_path):
    """Makes a new connection to the one board, with a rig file of this text."""

    def connect(rig=""):
        (tmp_path / "rig.toml").write_text(rig)
        return ledgen.connect(cable, rig=load_rig(tmp_path / "rig.toml"))

    return connect
