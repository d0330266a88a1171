"""Results can be printed where stdout has a legacy code page, as on Windows."""

import io

import pytest
from rich.console import Console

from ledgen.margin import sweep


@pytest.mark.parametrize(("encoding", "micro"), [("cp1252", "µ"), ("cp932", "u"), ("ascii", "u")])
def test_each_result_spells_out_what_the_encoding_lacks(bench, monkeypatch, encoding, micro):
    board = bench.connect()
    with board.capture() as capture:
        board.ncp5612.set_icon(250)
    checked, state = capture.check(), board.ncp5612.state()
    swept = sweep(board, "scl_low", values=[1e-6], repeats=1)
    bench.rewire(limits={"scl_low": 2e-6})
    tested = board.selftest(["ncp5623"])

    stdout = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr("sys.stdout", stdout)
    print(checked, swept, tested, state)
    Console(width=200).print(checked, swept)
    shown = stdout.buffer.getvalue().decode(encoding)
    assert shown.count(f">= 1.3 {micro}s") == 2
    assert "pull-ups of about 2.2 k" in shown
    assert "?" not in shown
