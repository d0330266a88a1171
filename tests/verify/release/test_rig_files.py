"""A rig file that a release accepted gives the same settings, with its pins where they were."""

import ast
import re

import pytest

from ledgen_platforms.boards import BOARDS
from ledgen_platforms.loading import load_platform
from tests.verify.release.export import TODAY, broken_facts

pytestmark = pytest.mark.verify

RELEASED_BOARDS = ["icebreaker", "icesugar", "icestick", "hx8k-evn", "tinyfpga-bx"]
SPELLINGS = {
    "[ncp5612]\nrbias": ["10k", "47K5", "0.1M", "15 kΩ", "20 k ohms", "33000R", "0x4000"],
    "[ncp5612]\nrate": ["13 kHz", "0.4mhz", "100k", ".2M", "５０ｋ"],
    "[cat4016]\nbudget_ma": ["500", "500 MA", "1.5A", "1m5a"],
    "[cat4016]\nchips": ["2", "0x10", "3.0"],
    "[ncp5623]\naddress": ["0x39", "0X38", "57"],
    "[cat4026]\nfrequency": ["300", "1k5", "20 kHz"],
    "baud": ["3M", "115k2", "1 Mbaud", "921600 bps", "2mbd"],
}


def from_the_manual(release):
    for page in sorted(release.folder.glob("**/*.md")):
        yield from re.findall(r"```toml\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def from_the_tests(release):
    """Every text that might be a rig file. The release itself says which are."""
    for path in sorted(release.folder.glob("tests/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            text = node.value if isinstance(node, ast.Constant) else None
            if isinstance(text, str) and re.search(r"^\w+ = ", text, re.M) and ".py:" not in text:
                yield text


def with_a_pin_in_each_place(board):
    """Wherever a later pin has its default place, one of these files has taken it."""
    yield f'board = "{board}"'
    for connector in load_platform(BOARDS[board].platform).connectors.values():
        for position, package_pin in connector:
            yield f'board = "{board}"\n[pins]\nncp5612_cntl = "{position}"'
            yield f'board = "{board}"\n[pins]\nuart_tx = "{package_pin}"'
            engines = 'engines = ["cat4026", "timeline"]'
            yield f'board = "{board}"\n{engines}\n[pins]\nsync = "{position}"'


def compare(release, folder, files):
    """Asserts that each file which the release accepts means the same, and says how many did."""
    files = {f"{number}.toml": content for number, content in enumerate(dict.fromkeys(files))}
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    released, today = (version.facts("describe_rigs.py", folder) for version in (release, TODAY))
    accepted = [name for name in files if "refused" not in released[name]]
    changed = {
        files[name]: today[name].get("refused") or broken
        for name in accepted
        if (broken := broken_facts(released[name], today[name]))
    }
    assert changed == {}
    return len(accepted)


def test_the_files_in_the_manual_and_the_tests(release, tmp_path):
    assert compare(release, tmp_path, [*from_the_manual(release), *from_the_tests(release)]) > 20


def test_each_spelling_and_encoding(release, tmp_path):
    files = [f'{key} = "{text}"' for key, texts in SPELLINGS.items() for text in texts]
    text = "# Prüfstand, 5 µs\r\nBoard = 'iCESugar'\r\n[NCP5623]\r\naddress = 0X39\r\n"
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    files += [text.encode(encoding) for encoding in encodings]
    assert compare(release, tmp_path, files) == len(files)


@pytest.mark.parametrize("board", RELEASED_BOARDS)
def test_pins_in_odd_places(release, tmp_path, board):
    assert compare(release, tmp_path, with_a_pin_in_each_place(board)) > 20
