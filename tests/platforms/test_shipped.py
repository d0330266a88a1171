"""The bitstreams that come with the package. test_build.py rebuilds them."""

import gzip
import shutil
from dataclasses import replace

import pytest

from ledgen_gateware.spec.features import Feature
from ledgen_platforms import shipped
from ledgen_platforms.boards import BOARDS
from ledgen_platforms.design import Design
from tests.platforms.fake_tools import FakeToolchain, nextpnr_log

ICEBREAKER = BOARDS["icebreaker"]


@pytest.fixture
def folder(monkeypatch, tmp_path):
    """A copy of them, which is the one that is used."""
    copy = shutil.copytree(shipped._FOLDER, tmp_path / "shipped")
    monkeypatch.setattr(shipped, "_FOLDER", copy)
    return copy


@pytest.mark.parametrize("board", BOARDS)
def test_none_is_stale(board, tmp_path):
    (tmp_path / "ledgen.tim").write_text("of an earlier build")
    try:
        report = shipped.unpack(Design.for_board(BOARDS[board]), tmp_path)
    except shipped.NotShippedError as reason:
        pytest.fail(f"run `make bitstreams` once the gateware is final, because {reason}")
    assert report.clocks[0].max_mhz >= 50
    assert [path.name for path in tmp_path.iterdir()] == ["ledgen.bin"]
    assert b"\x7e\xaa\x99\x7e" in (tmp_path / "ledgen.bin").read_bytes()[:16]


@pytest.mark.parametrize(
    ("board", "choices", "reason"),
    [
        (ICEBREAKER, {"baud": 1_000_000}, "default baud rate$"),
        (ICEBREAKER, {"features": Feature.NCP5612}, "default engines$"),
        (ICEBREAKER, {"pins": {"probe0": "PMOD1B:8"}}, "default pins$"),
        (replace(ICEBREAKER, platform="mine.py:icebreaker"), {}, "no bitstream for icebreaker"),
    ],
)
def test_another_design_is_told_what_differs(tmp_path, board, choices, reason):
    with pytest.raises(shipped.NotShippedError, match=reason):
        shipped.unpack(Design.for_board(board, **choices), tmp_path)
    assert not list(tmp_path.iterdir())


def test_amaranths_options_call_for_a_build(monkeypatch, tmp_path):
    monkeypatch.setenv("AMARANTH_synth_opts", "-abc2")
    with pytest.raises(shipped.NotShippedError, match=r"(?i)AMARANTH_synth_opts is set"):
        shipped.unpack(Design.for_board(ICEBREAKER), tmp_path)


@pytest.mark.parametrize(
    ("name", "spoil", "reason"),
    [
        ("manifest.json", lambda old: old.replace(b'hash": "', b'hash": "f'), "code of the"),
        ("manifest.json", lambda old: old[:100], "cannot be read"),
        ("manifest.json", lambda old: b"[]", "cannot be read"),
        ("icebreaker.bin.gz", lambda old: b"", "not the one that manifest.json describes"),
        ("icebreaker.bin.gz", lambda old: gzip.compress(b"another"), "not the one that"),
        ("icebreaker.bin.gz", lambda old: old[:-100], "cannot be read"),
        ("icebreaker.bin.gz", lambda old: old[:999] + bytes(9) + old[1008:], "cannot be read"),
    ],
)
def test_a_stale_or_damaged_one_is_not_used(folder, tmp_path, name, spoil, reason):
    (folder / name).write_bytes(spoil((folder / name).read_bytes()))
    with pytest.raises(shipped.NotShippedError, match=reason):
        shipped.unpack(Design.for_board(ICEBREAKER), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_refresh_ships_the_first_seed_that_closes(folder, monkeypatch, tmp_path):
    FakeToolchain(monkeypatch, tmp_path).logs = {1: nextpnr_log(fmax=49), 2: nextpnr_log()}
    monkeypatch.setattr(shipped, "BOARDS", {"icebreaker": ICEBREAKER})
    shipped.refresh(print)
    assert shipped.unpack(Design.for_board(ICEBREAKER), tmp_path).seed == 2
    assert (tmp_path / "ledgen.bin").read_text() == "seed 2"
    assert shipped.has_same_tools()
    monkeypatch.setattr(shipped, "version", lambda name: "0.0")
    assert not shipped.has_same_tools()
