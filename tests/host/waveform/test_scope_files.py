"""Volts, in the layouts that oscilloscopes save, and the edges that are found in them."""

import json
import re

import numpy as np
import pytest

from ledgen._waveform import analog as _analog
from ledgen._waveform.readers import common, edges, limits
from ledgen._waveform.readers.csv_numbers import parse_numbers
from ledgen.check import check
from tests.host.judge.waves import notes, rule
from tests.host.waveform.files import (
    FRAMES,
    START,
    TRIGGER,
    beside,
    frames,
    note,
    read,
    save,
    shortest_high,
    table,
    volts,
)

CH = {"scl": "CH1", "sda": "CH2"}
PLAIN = table("{t:.9f},{a:.3f},{b:.3f}")
NAMED = "Time [s],SCL,SDA\n"
TEKTRONIX = ["Record Length,1.5e+03,", "Sample Interval,5.0e-08,", "Trigger Point,100,", ",,"]


def tektronix_channel(source, template):
    return beside([*TEKTRONIX, f"Source,{source},", "Vertical Units,V,"], table(template))


def side_by_side(*tables):
    return "".join(",".join(rows) + "\n" for rows in zip(*map(str.splitlines, tables), strict=True))


LAYOUTS = {
    "plain": (NAMED + PLAIN, {}),
    "no header": (PLAIN, {"scl": "column 2", "sda": "column 3"}),
    "Rigol DS1000Z": (
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-5.000000e-06,5.000000e-08\n"
        + table("{n},{a:.2e},{b:.2e},"),
        CH,
    ),
    "Rigol DS1000E": ("X,CH1,CH2,\nSecond,Volt,Volt,\n" + table("{t:.5e},{a:.2e},{b:.2e},"), CH),
    "Rigol DHO screen": ("Time(s),CH1V,CH2V\n" + table("{t:.6e},{a:+.6e},{b:+.6e}"), CH),
    "Rigol DHO memory": (
        "CH1V,CH2V,t0 =-5.000000e-06, tInc = 5.000000e-08,\n" + table("{a:+.6e},{b:+.6e},,"),
        CH,
    ),
    "Siglent": (
        "Record Length,Analog:1400\nSample Interval,CH1:0.00000005 CH2:0.00000005\n"
        "Vertical Units,CH1:V,CH2:V,,\nHorizontal Units,us,,,\nHorizontal Scale,20.000,,,\n"
        "Source,CH1,CH2\nSecond,Volt,Volt\n" + table("{t: .11f},{a:.5f},{b:.5f}"),
        CH,
    ),
    "Siglent, with more samples than rows": (
        "Sample Rate,1000000000.0\nVertical Scale,CH1: 1.00,CH2: 1.00\n"
        "Horizontal Scale, 0.00001\nSecond,Value,Value\n" + PLAIN,
        CH,
    ),
    "Siglent, with settings beside": (
        beside(
            ["Record Length,1400,", "Sample Interval,CH1:0.00000005,", "Vertical Units,CH1:V,"],
            "Source,CH1,CH2\nSecond,Volt,Volt\n" + PLAIN,
        ),
        CH,
    ),
    "Tektronix, with a time for each channel": (
        "Channel,CH1,,Channel,CH2\nSample Interval,5e-08,,Sample Interval,5e-08\n,,,,\n"
        "TIME,CH1,,TIME,CH2\n" + table("{t:.8e},{a:.8e},,{t:.8e},{b:.8e}"),
        CH,
    ),
    "PicoScope, with a logic channel": (
        "Time,SCL,SDA,D0\n(us),(V),(V),()\n\n" + table("{us:.5f},{a:.5f},{b:.5f},1"),
        {},
    ),
    "Keysight, with an empty first row": (
        "x-axis,1,2\nsecond,Volt,Volt\n-5.05000E-06,,\n" + table("{t:+.5E},{a:+.5E},{b:+.5E}"),
        {"scl": "1", "sda": "2"},
    ),
    "Keysight Infiniium": (
        ",Channel 1,Channel 2\nPoints:,1400,1400\nXInc:,5E-08,5E-08\nXOrg:,-5E-06,-5E-06\n"
        "XUnits:,second,second\nYUnits:,Volt,Volt\nTime:,10:15:00,10:15:00\nData:,\n"
        + table(",{a:.4E},{b:.4E}"),
        {"scl": "Channel 1", "sda": "Channel 2"},
    ),
    "Tektronix MSO, with labels": (
        "Model,MSO3012\n\nHorizontal Units,s,\nSample Interval,5e-08,\nVertical Units,V,V\n"
        ",,\nLabel,SCL,SDA\nTIME,CH1,CH2\n" + table("{t:.4e},{a:g},{b:g}"),
        {},
    ),
    "Tektronix TDS": (
        side_by_side(
            tektronix_channel("CH1", "{t:16.12f},{a:10.5f},"),
            tektronix_channel("CH2", "{t:16.12f},{b:10.5f},"),
        ),
        CH,
    ),
    "PicoScope in German": (
        "Zeit;Kanal A;Kanal B\n(us);(V);(mV)\n\n"
        + table("{us:.8f};{a:.8f};{mb:.4f}").replace(".", ","),
        {"scl": "Kanal A", "sda": "Kanal B"},
    ),
    "OWON": (
        "Channel  :,CH1,CH2\nFrequency  :,F=1.498kHz,?\nVoltage per ADC value:,20.00mV,20.00mV\n"
        "Time interval  :,0.05uS,0.05uS\nt0,-5us\n\nindex,CH1_Voltage(mV),CH2_Voltage(mV)\n"
        + table("{n},{ma:.2f},{mb:.2f}"),
        CH,
    ),
    "Rohde & Schwarz": ("in s,C1 in V,C2 in V\n" + PLAIN, {"scl": "C1", "sda": "C2"}),
    "WaveForms": (
        "#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 2e+07Hz\n"
        "#Trigger: Source: Channel 1 Level: 1 V\n\nTime (s),Channel 1 (V),Channel 2 (V)\n"
        + table("{t!r},{a:.15f},{b:.15f}"),
        {"scl": "Channel 1", "sda": "Channel 2 (V)"},
    ),
    "a count and a time": ("nr\ttime\tch1\tch2\n" + table("{n}\t{t:g}\t{a:.2f}\t{b:.2f}"), CH),
    "units in cells": ("SCL,SDA,Time\n" + table("{a:.2f} V,{mb:.0f}mV,{us:.3f} µs"), {}),
    "spaces": ("# time V(scl) V(sda)\n" + table("  {t:.6e}   {a:.4f}   {b:.4f}"), {}),
}


@pytest.mark.parametrize(("content", "channels"), LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_reads_alike(tmp_path, content, channels):
    result = read(tmp_path, content, channels=channels)
    assert frames(result) == FRAMES
    assert result.i2c_frames[0].time == pytest.approx(TRIGGER + START, abs=15e-9)
    assert shortest_high(result) == pytest.approx(1e-6, abs=3e-9)
    assert result._capture.sample_rate == 20_000_000
    for trace in result._capture.traces.values():
        assert (trace.low, trace.high) == pytest.approx((0.1, 3.3), abs=0.02)
    assert len(result._capture.traces) == 2


def test_a_file_for_each_channel(tmp_path):
    first = save(tmp_path, tektronix_channel("CH1", "{t:.12f},{a:.5f},"), "F0000CH1.CSV")
    second = save(tmp_path, tektronix_channel("CH2", "{t:.12f},{b:.5f},"), "F0000CH2.CSV")
    assert frames(check([first, second], channels=CH)) == FRAMES
    with pytest.raises(ValueError, match=r"F0000CH2.CSV: none of its channels .* --map"):
        check([first, second], channels={"cntl": "CH1"})


def test_files_are_told_apart_by_their_names(tmp_path):
    scl = save(tmp_path, "Second,Volt\n" + table("{t:.9f},{a:.3f}"), "scl.csv")
    sda = save(tmp_path, "Second,Volt\n" + table("{t:.9f},{b:.3f}"), "sda.csv")
    assert frames(check([sda, scl])) == FRAMES
    assert frames(check([sda, scl], channels={"scl": "scl.csv", "sda": "sda"})) == FRAMES
    late = save(tmp_path, "Second,Volt\n1,0\n2,3\n", "sda.csv")
    with pytest.raises(ValueError, match="do not overlap"):
        check([scl, late])


def scope(folder, traces, **options):
    return read(folder, NAMED + table("{t:.9f},{a:.3f},{b:.3f}", traces), **options)


def test_noise_on_slow_edges_makes_no_edge(tmp_path):
    result = scope(tmp_path, volts(noise=0.15, settling=0.2))
    assert [len(signal.changes) for signal in result._capture.signals.values()] == [38, 10]


def test_an_edge_is_timed_between_its_samples(tmp_path):
    rows = zip(range(10), [0, 0, 0, 1, 4, 4, 4, 0, 0, 0], strict=True)
    content = "Time [us],PWM [V]\n" + "".join(f"{3 * time},{value}\n" for time, value in rows)
    assert read(tmp_path, content)._capture.signals["cat4026_pwm"].changes.tolist() == [
        10_000_000,
        19_500_000,
    ]


def test_blocks_do_not_show(tmp_path, monkeypatch):
    whole = scope(tmp_path, volts(settling=0.2))
    monkeypatch.setattr(edges, "_BLOCK", 7)
    monkeypatch.setattr(_analog, "_BLOCK", 3)
    monkeypatch.setattr(common, "_BLOCK_CHARACTERS", 1000)
    assert scope(tmp_path, volts(settling=0.2)).rules == whole.rules


def test_the_thresholds_are_said_and_can_be_given(tmp_path):
    result = scope(tmp_path, volts(low=0, high=5, noise=0))
    assert "from 0.00 V to 5.00 V" in note(result, "thresholds")
    assert "low under 1.50 V and high over 3.50 V" in str(result)
    assert json.loads(result.to_json())["notes"][0]["name"] == "thresholds"
    given = scope(tmp_path, volts(low=0, high=5, noise=0), threshold={"*": "2 V", "sda": 3})
    traces = given._capture.traces.values()
    assert [trace.thresholds for trace in traces] == [(1.5, 2.5), (2.5, 3.5)]


def test_a_pulse_that_falls_short_is_noted_until_the_threshold_takes_it(tmp_path):
    scl, sda = volts()
    scl[50:80] = 1.2
    assert "ncp5623_scl has 1 pulse" in note(scope(tmp_path, [scl, sda]), "runt_pulses")
    counted = scope(tmp_path, [scl, sda], threshold=2)._capture.signals["ncp5623_scl"]
    assert len(counted.changes) == 40


@pytest.mark.parametrize(("rest", "level"), [(0, 0), (3.3, 1)])
def test_a_dead_line_with_crosstalk_has_no_edges(tmp_path, rest, level):
    scl, _ = volts()
    noise = np.random.default_rng(2).normal(0, 0.05, len(scl))
    sda = rest + noise + 0.12 * np.gradient(scl)
    signal = scope(tmp_path, [scl, sda])._capture.signals["ncp5623_sda"]
    assert signal.levels.tolist() == [level]


def test_a_spike_does_not_set_the_levels(tmp_path):
    scl, sda = volts()
    scl[20] = 12
    assert frames(scope(tmp_path, [scl, sda])) == FRAMES


def test_one_narrow_pulse_is_still_found(tmp_path):
    rows = (f"{n},{3.3 if 3000 <= n < 3003 else 0.02 * (n % 3)}\n" for n in range(6000))
    result = read(tmp_path, "Time [us],PWM\n" + "".join(rows))
    assert rule(result, "pwm_pulse").worst == pytest.approx(3e-6, rel=0.01)


def test_samples_beyond_the_range_are_high(tmp_path):
    result = read(tmp_path, NAMED + re.sub(r",3\.3[3-9]\d", ",∞", PLAIN))
    assert frames(result) == FRAMES
    assert "beyond the instrument's range" in note(result, "clipped")


def test_times_with_too_few_digits_are_spaced_evenly(tmp_path):
    result = read(tmp_path, NAMED + table("{t:.2e},{a:.3f},{b:.3f}"))
    assert shortest_high(result) == pytest.approx(1e-6, abs=5e-9)


def test_values_that_are_not_volts_get_no_trace(tmp_path):
    result = read(tmp_path, NAMED + table("{t:.9f},{ma:.0f},{mb:.0f}"))
    assert (frames(result), result._capture.traces) == (FRAMES, {})
    assert "not_volts" in notes(result)


def test_an_inverted_probe_is_marked(tmp_path):
    scl, sda = volts()
    result = scope(tmp_path, [3.4 - scl, sda], channels={"scl": "~SCL"})
    assert frames(result) == FRAMES
    assert [trace.inverted for trace in result._capture.traces.values()] == [True, False]


def test_a_number_cut_short_makes_no_edge(tmp_path):
    content = "Time [s],SCL [mV],SDA [mV]\n" + table("{t:.9f},{ma:.0f},{mb:.0f}")
    result = read(tmp_path, content[:-3])
    assert len(result._capture.signals["ncp5623_sda"].changes) == 10
    assert "cut_short" in notes(result)


def with_line(number, text):
    lines = (NAMED + PLAIN).splitlines()
    lines[number - 1] = text.format(lines[number - 1].partition(",")[0])
    return "\n".join(lines) + "\n"


DOUBTFUL = {
    "line 700: 'SDA' is 'oops'": with_line(700, "{},3.3,oops"),
    "line 2: 'SCL' is '#REF!'": with_line(2, "{},#REF!,3.3"),
    "line 900: expected 3 cells but found 4": with_line(900, "{},3,3,3.3"),
    "line 40: the time is before": with_line(40, "-1,3.3,3.3"),
    "line 2 has more values.*semicolons": NAMED + PLAIN.replace(".", ","),
    "line 2: the times under 'Time' have no unit.*--timescale": (
        "Time,SCL,SDA\n" + table("{us:.3f},{a:.3f},{b:.3f}")
    ),
    "--sample-rate": "index,SCL,SDA\n" + table("{n},{a:.3f},{b:.3f}"),
    "line 2: '3,3..' could mean thousands or decimals": (
        "Time [s]\tSCL [mV]\tSDA [mV]\n" + table("{t:.9f}\t{ma:,.0f}\t{mb:,.0f}")
    ),
    "has a gap in its samples": NAMED
    + "".join(
        row.rpartition(",")[0] + ",\n" if 300 < n < 400 else row
        for n, row in enumerate(PLAIN.splitlines(keepends=True))
    ),
}


@pytest.mark.parametrize(("message", "content"), DOUBTFUL.items(), ids=DOUBTFUL)
def test_a_doubtful_file_is_not_guessed_at(tmp_path, message, content):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def test_the_limit_on_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ANALOG_SAMPLES", 100)
    with pytest.raises(ValueError, match="limit of 100 analogue samples"):
        read(tmp_path, NAMED + PLAIN)


@pytest.mark.parametrize("form", ["{:.3f}", "{:+.5E}", "{:12.4e}", "{:g}", "{:.0f}", '"{}"'])
def test_numbers_parse_as_python_parses_them(form):
    rng = np.random.default_rng(1)
    numbers = rng.normal(size=(300, 2)) * 10.0 ** rng.integers(-3, 3, (300, 2))
    cells = [[form.format(number) for number in row] for row in numbers.tolist()]
    parsed = parse_numbers("".join(",".join(row) + "\n" for row in cells), ",", [0, 1])
    expected = [[float(cell.strip('"')) for cell in row] for row in cells]
    assert np.column_stack(parsed) == pytest.approx(np.array(expected), rel=1e-15, abs=0)


@pytest.mark.parametrize("cell", ["1.5x", "1x5", "1.5e*01", "", "-", "1.5.5", "--1.5", "1,5"])
def test_a_damaged_number_is_not_parsed(cell):
    assert parse_numbers(f"1.5,1.5e+01\n1.5,1.55\n1.5,{cell}\n", ",", [0, 1]) is None
