"""docs/reference/protocol.md, against spec/ and the gateware."""

import random
import re

import pytest

from ledgen_gateware.spec import capture, commands, link, pages, pattern, timeline
from ledgen_gateware.spec.features import Feature, feature_names
from ledgen_gateware.spec.record import Record
from tests.gateware.link.client import wire
from tests.manual import REFERENCE

PAGE = (REFERENCE / "protocol.md").read_text(encoding="utf-8")
CONVERSATION, TIMELINE = re.findall(r"```text\n(.*?)```", PAGE, re.DOTALL)
COMMANDS = {c.name: c for c in vars(commands).values() if isinstance(c, commands.Command)}


def table(title):
    """The rows of the table whose first column has this title."""
    rows = re.search(rf"^\| {title} \|.*\n.*\n((?:\|.*\n)+)", PAGE, re.MULTILINE)[1]
    cells = (row.replace("`", "").split("|")[1:-1] for row in rows.splitlines())
    return [[cell.strip() for cell in row] for row in cells]


def numbers(title):
    return [(name, int(number)) for name, number, *_ in table(title)]


def read(client, title, page):
    return Record(**dict(numbers(title))).unpack(client.page(page))


@pytest.mark.parametrize(
    ("title", "record"),
    [
        ("Request field", link.REQUEST),
        ("Reply field", link.REPLY),
        ("Identity field", pages.IDENTITY),
        ("Chips field", pages.CHIPS),
        ("Time field", pages.TIME),
        ("Sizes field", pages.SIZES),
        ("Capture field", pages.CAPTURE),
        ("Capture word field", capture.WORD),
        ("Pattern field", pages.PATTERN),
        ("Pattern word field", pattern.WORD),
        ("Mark field", timeline.MARK),
        ("Responses field", pages.RESPONSES),
        ("Lock field", pages.LOCK),
    ],
)
def test_records(title, record):
    assert numbers(title) == list(record.widths.items())


@pytest.mark.parametrize("enum", [link.Action, link.Verdict, link.Failure, pages.Page])
def test_enumerations(enum):
    assert numbers(enum.__name__) == [(member.name, member.value) for member in enum]


def test_features():
    assert {name.upper(): 1 << bit for name, bit in numbers("Feature")} == Feature.__members__


def test_commands():
    def row(command):
        arguments = [f"{name}:{bits}" for name, bits in command.arguments.widths.items()]
        where = "request" if command in commands.LINK_COMMANDS else "timeline"
        return [
            command.name,
            f"{command.opcode:02x}",
            " ".join(arguments + ["words"] * command.words),
            " ".join(feature_names(command.feature)),
            "both" if command in commands.CUE_COMMANDS else where,
        ]

    expected = [row(c) for c in sorted(COMMANDS.values(), key=lambda command: command.opcode)]
    assert [cells[:5] for cells in table("Command")] == expected


def test_cue_delays():
    fastest = timeline.Rates(slow_i2c=False, slowdown=0)
    for name, delay in numbers("Cue"):
        assert timeline.edge_delay(COMMANDS[name], fastest) == delay
    assert timeline.edge_delay(commands.NCP5623_WRITE, timeline.Rates(True, 0)) == 245


@pytest.mark.parametrize("row", table("Limited command"), ids=lambda row: f"{row[0]} {row[1]}")
def test_the_gateware_takes_each_limit_and_refuses_the_next_value(client, row):
    name, argument, least, most, _ = row
    command = COMMANDS[name]
    usual = {"pulses": 1, "period": 2500, "high": 0, "depth": 1, "last_word": 0, "slot": 1}
    cases = (int(least) - 1, 1), (int(most) + 1, 1), (int(least), 0), (int(most), 0)
    for value, failure in cases:
        if 0 <= value < 1 << command.arguments.widths[argument]:
            encoded = command.encode(bytes(2 * command.words), **usual | {argument: value})
            assert client.run(encoded).failure == failure, value
            if failure:
                client.started()


def test_the_example_conversation(fpga, trace):
    lines = re.findall(r"^([<>]) (.*)=(.*)", CONVERSATION, re.MULTILINE)
    assert [direction for direction, _, _ in lines] == [">", "<"] * 6
    for direction, on_the_wire, body in lines:
        frame = bytes.fromhex(on_the_wire)
        assert frame == wire(bytes.fromhex(body))
        if direction == ">":
            fpga.write(frame)
        else:
            fpga.sleep(200e-6)
            assert fpga.read(0).endswith(frame)
    assert [words for _, words in trace().latches(1)] == [[0x0201]]


def test_the_example_timeline(client, fpga, trace):
    client.run(bytes.fromhex("".join(line[:20] for line in TIMELINE.splitlines())))
    fpga.sleep(200e-6)
    time = read(client, "Time field", 3)
    assert (time["timeline_chips"], time["timeline_laps"]) == (0, 1)

    pins = trace()
    assert pins.rises("cat4016_clk")[0] - pins.rises("sync")[0] == 100_000
    assert [words for _, words in pins.latches(1)] == [[1]]


def test_the_identity_and_chips_pages(client):
    identity = read(client, "Identity field", 1)
    assert list(identity.values())[:6] == [1, 1, 0x3FFF, 8192, 8192, 1]
    assert read(client, "Sizes field", 5) == {"timeline_bytes": 65_536, "revision": 2}

    client.run(bytes.fromhex("1a 0123  11 45  21 0456  20 00 9c 40 03 e8"))
    assert {name: value for name, value in read(client, "Chips field", 2).items() if value} == {
        "ncp5623_0x38_awake": 1,
        "ncp5623_pwm1_known": 1,
        "cat4016_blanked": 1,
        "cat4016_dim": 0x123,
        "ncp5623_scl": 1,
        "ncp5623_sda": 1,
        "ncp5623_seen": 1,
        "ncp5623_pwm1": 5,
        "cat4026_analog": 0x456,
        "cat4026_period": 2500,
        "cat4026_high": 1000,
    }


def test_the_words_and_echo_pages(client):
    sent = random.Random(1).randbytes(128)
    client.run(b"\x7f" + sent + b"\x3f" + sent)
    words, echo = (b"".join(map(client.page, range(first, first + 8))) for first in (16, 24))
    assert words == sent[::-1]
    # One chip gives each byte back two bytes later.
    assert echo[126::-1] == sent[-2:] + sent[:-3]
