from ledgen.check import assert_ok
from tests.compiler import skip_without_compiler
from tests.trace import Trace


def test_it_drives_all_four_chips_and_writes_its_files(run, tmp_path, monkeypatch):
    skip_without_compiler()
    monkeypatch.chdir(tmp_path)
    status, shown = run("demo --out résultats/1")
    assert status == 0
    assert "PASS" in shown

    out = tmp_path / "résultats" / "1"
    chips = {event.chip for event in assert_ok(out / "demo.vcd").events}
    assert chips == {"ncp5612", "cat4016", "ncp5623", "cat4026"}
    trace = Trace(out / "demo.vcd")
    assert len(trace.rises("sync")) == 1
    assert [trace.level(pin) for pin in ("ncp5612_cntl", "cat4016_blank", "cat4026_pwm")] == [
        0,
        1,
        0,
    ]
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "greyscale" in report
    assert "own pads, and decoded as 0x38 write 00" in report
    assert "It works down to 440 ns, and first fails at 420 ns." in report


def test_an_absent_ncp5623_is_reported_after_the_other_chips_have_had_their_turn(bench, run):
    bench.connect()
    bench.rewire(ncp5623_address=None)
    status, shown = run("demo --port board")
    assert status == 1
    assert "did not acknowledge" in shown
    assert "a ramp from" in shown
    assert bench.trace().level("cat4026_pwm") == 0
