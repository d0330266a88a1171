"""Exports of FPGAs' analysers and of scopes' digital pods, and tables with odd titles or times."""

import numpy as np
import pytest

from tests.host.judge.waves import US, chain, notes, rule
from tests.host.waveform.files import (
    FRAMES,
    archive,
    changes,
    dsview,
    frames,
    levels,
    note,
    read,
    table,
)


def samples(template):
    """`word` has SCL in bit 0, SDA in bit 1, and bits above them that never stay still."""
    rows = (
        template.format(
            n=n, ns=50 * n, t=n * 50e-9, scl=scl, sda=sda, word=n % 64 * 4 + 2 * sda + scl
        )
        for n, (scl, sda) in enumerate(levels().T.tolist())
    )
    return "\n".join(rows) + "\n"


def vivado(names, radixes, cells):
    head = f"Sample in Buffer,Sample in Window,TRIGGER,{names}\n"
    if radixes:
        head += f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,{radixes}\n"
    return head + samples("{n},{n},0," + cells)


def rigol(label, cell):
    return f"X,{label},Start,Increment,\nSequence,,0,5e-08\n" + samples(f"{{n}},{cell},")


WAVEFORMS = "#Digilent WaveForms Logic Analyzer Raw Data\n#Sample rate: 2e+07Hz\n\nTime (s),Data\n"
SIGNALTAP = "Groups:\nio =\n\tio[1]\n\tio[0]\n\nData:\ntime unit: ns, "

# The content, and the channels of SCL and SDA if their names do not tell.
EXPORTS = {
    "Vivado": (vivado("top/scl,top/sda", "HEX,HEX", "{scl},{sda}"),),
    "Vivado, no radix": (vivado("a/b/scl_OBUF,a/b/sda_OBUF", "", "{scl},{sda}"),),
    "Vivado, two scopes": (vivado("a/scl[0:0],b/sda[0:0]", "BINARY,HEX", "{scl},{sda}"),),
    "Vivado beside a bus": (vivado("d[7:0],scl,sda", "HEX,HEX,HEX", "e{scl},{scl},{sda}"),),
    "Vivado, hex": (vivado("top/io[7:0]", "HEX", "{word:02x}"), "io[0]", "top/io[1]"),
    "Vivado, binary": (vivado("io[11:4]", "BINARY", "{word:08b}"), "io[4]", "io[5]"),
    "Vivado, rising bits": (vivado("io[0:7]", "UNSIGNED", "{word}"), "io[7]", "io[6]"),
    "Vivado, 64 bits": (
        vivado("io[63:0]", "UNSIGNED", "9223372036854775{word:03}"),
        "io[0]",
        "io[1]",
    ),
    "SignalTap": (
        SIGNALTAP + "m:u|scl~reg0, sda, \n-50, X, X, \n" + samples("{ns}, {scl}, {sda}, "),
    ),
    "SignalTap's group": (
        SIGNALTAP + "io, io[1], io[0], \n" + samples("{ns}, {sda}{scl}, {sda}, {scl}, "),
        "io[0]",
        "io[1]",
    ),
    "Vivado, hex with no letter": (vivado("io[7:0]", "", "{sda}{scl}"), "io[0]", "io[4]"),
    "SignalTap's hex": (
        SIGNALTAP + "io[7..0], \n" + samples("{ns}, {sda}{scl}h, "),
        "io[0]",
        "io[4]",
    ),
    "z in a bus": ("Time [ns],io[2:0]\n" + samples("{ns},z{sda}{scl}"), "io[0]", "io[1]"),
    "Rigol": (rigol("D7-D0", "0x{word:02X}"), "D0", "D1"),
    "Rigol's floats": (rigol("D15-D8", "{word:.6e}"), "D8", "D9"),
    "WaveForms": (WAVEFORMS + samples("{t:g},{word}"), "Data[0]", "Data[1]"),
    "from a spreadsheet": ("Time [ns],Data\n" + samples("{ns},{word:.1f}"), "Data[0]", "Data[1]"),
    "plain hex": ("Time [ns],port\n" + samples("{ns},0x{word:x}"), "port[0]", "port[1]"),
    "z": (changes().replace(",1", ",z"),),
    "Z": (changes().replace(",1\n", ",Z\n"),),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_the_bus_is_found(tmp_path, export):
    content, *names = EXPORTS[export]
    channels = dict(zip(("scl", "sda"), names, strict=False))
    result = read(tmp_path, content, channels=channels, sample_rate="20MHz")
    assert (frames(result), result.ok) == (FRAMES, True)


@pytest.mark.parametrize(
    ("content", "channel", "cure"),
    [
        (WAVEFORMS + samples("{t:g},{word}"), "Data", r"one of its bits, as in 'Data\[0\]'"),
        ("Time [ns],Data\n0,0\n5,3\n9,2\n", "Data", r"one of its bits, as in 'Data\[0\]'"),
        ("Time [ns],io\n" + samples("{ns},0x{word:x}"), "io", r"as in 'io\[0\]'"),
        (rigol("D7-D0", "{word}"), "D7-D0", r"one bit of a bus, as in 'D\[0\]'"),
    ],
    ids=["analyser", "few values", "hex", "pod"],
)
def test_a_packed_column_is_not_taken_for_volts(tmp_path, content, channel, cure):
    with pytest.raises(ValueError, match=cure):
        read(tmp_path, content, channels={"pwm": channel})


def test_volts_that_begin_as_whole_numbers_are_not_packed(tmp_path):
    volts = [0] * 2000 + [2, 3.3, 3.3, 3.3, 3.3, 3.3, 0, 0] * 3
    result = read(tmp_path, "Time [us],pwm\n" + "".join(f"{n},{v}\n" for n, v in enumerate(volts)))
    assert rule(result, "pwm_high_level").worst == 3.3


def test_z_is_unknown_on_a_pin_with_no_pull_up(tmp_path):
    result = read(tmp_path, "Time [us],pwm\n0,0\n9,1\n19,0\n29,z\n39,1\n49,1\n")
    assert (result.leds(at=30e-6), "no_data" in notes(result)) == ({"cat4026": (None,)}, True)


def test_the_windows_of_an_ila_are_not_joined(tmp_path):
    content = vivado("scl,sda", "HEX,HEX", "{scl},{sda}") + "9999,0,0,1,1\n"
    with pytest.raises(ValueError, match="export one acquisition"):
        read(tmp_path, content, sample_rate="20MHz")


@pytest.mark.parametrize(
    ("above", "names"),
    [("Channel Data,CH 1,CH 2\n", ("CH 1", "CH 2")), ("", ("column 2", "column 3"))],
)
def test_columns_with_one_title_can_be_told_apart(tmp_path, above, names):
    content = above + "Time (s),Voltage (V),Voltage (V)\n" + table("{t:.9f},{a:.2f},{b:.2f}")
    with pytest.raises(ValueError, match="could be any of '{}', '{}'".format(*names)):
        read(tmp_path, content, channels={"scl": "Voltage"})
    assert frames(read(tmp_path, content, channels={"scl": names[0], "sda": names[1]})) == FRAMES


def test_probes_with_one_name_can_be_told_apart(tmp_path):
    members = dsview()
    members["header"] = members["header"].replace("SCL", "I2C").replace("SDA", "I2C")
    result = read(tmp_path, archive(members), channels={"scl": "I2C #1", "sda": "I2C #2"})
    assert frames(result) == FRAMES


def test_a_dsview_range_is_read_to_its_end(tmp_path):
    members = dsview()
    members["header"] = members["header"].replace("total samples = ", "total samples = 100")
    result = read(tmp_path, archive(members))
    assert frames(result) == FRAMES
    assert "between two cursors" in note(result, "saved_range")


def test_times_that_count_down_are_read_in_the_rows_order(tmp_path):
    rows = table("{n},{us:.4f},{ma:.1f},{mb:.1f}").splitlines()
    rows = [f"{n},{9 - n * 0.05:.4f},{row.split(',', 2)[2]}\n" for n, row in enumerate(rows)]
    result = read(tmp_path, "#,Time(us),SCL(mV),SDA(mV)\n" + "".join(rows))
    assert (frames(result), "falling_times" in notes(result)) == (FRAMES, True)

    unnumbered = "Time(us),SCL(mV),SDA(mV)\n" + "".join(row.partition(",")[2] for row in rows)
    with pytest.raises(ValueError, match="a first column of rising numbers") as refusal:
        read(tmp_path, unnumbered)
    assert "sort" not in str(refusal.value)


@pytest.mark.parametrize(
    "content",
    [
        "Time [s], Analyzer Name, Decoded Protocol Result\n0.001,SPI,MOSI: 1\n",
        "Time [s],Packet ID,MOSI,MISO\n0.001,0,17,255\n",
        'name,type,start_time,duration,"mosi"\n"SPI","result",0.001,8e-6,17\n',
        "Id,Time[ns],1:SPI: MOSI data\n1,1000.00,5A\n",
        "120-400 I²C: Address/Data: Start\n",
        "spi-1: 5A\nspi-1: 33\n",
    ],
)
def test_a_table_of_decoded_bytes_is_named(tmp_path, content):
    with pytest.raises(ValueError, match="table of decoded bytes"):
        read(tmp_path, content)


@pytest.mark.parametrize("megahertz", [12, 16, 18, 24, 36, 72, 96])
@pytest.mark.parametrize("half_period", [500, 1250, 4 * US])
@pytest.mark.parametrize("hold", [2, 300])
def test_a_short_capture_is_judged_by_its_coarsest_grid(tmp_path, megahertz, half_period, hold):
    wave = chain().wait(9 * US).shift([0x2D19], half_period, half_period, 2 * half_period - hold)
    lines = {
        f"{np.ceil(ns * megahertz / US) / megahertz / 1e6:.9f}": ",".join(map(str, row))
        for ns, row in wave.latch(2 * US, US, 3 * US).rows()
    }
    rows = "".join(f"{time},{row}\n" for time, row in lines.items())
    result = read(tmp_path, "Time [s],clk,sin,latch\n" + rows)
    assert result.ok
    assert result._capture.sample_rate <= megahertz * 1e6
    assert hold > 2 or rule(result, "sin_hold").verdict == "unresolved"
