"""The route that judges a capture file. tests/verify/browser has the page's side."""

import asyncio
import json
import tempfile

import aiohttp
import pytest

import ledgen
from tests.host.judge.waves import CNTL, one_wire

FRAME = one_wire().frame(3).vcd()


@pytest.fixture
def upload(bench, tmp_path, monkeypatch):
    """Gives the status and the text of the answer. No upload may leave a file behind."""
    board = bench.connect()
    spool = tmp_path / "spool"
    spool.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spool))

    async def post(url, files, options):
        form = aiohttp.FormData(default_to_multipart=True)
        form.add_field("options", json.dumps(options))
        for name, text in files:
            form.add_field("file", text.encode(), filename=name)
        origin = {"Origin": url.rsplit("/", 2)[0]}
        async with aiohttp.request("POST", f"{url}capture", data=form, headers=origin) as response:
            return response.status, await response.text()

    with ledgen.panel.serve(board) as url:
        yield lambda *files, **options: asyncio.run(post(url, files, options))
    assert list(spool.iterdir()) == []


@pytest.mark.parametrize("name", ["../up.vcd", "..", "a\\b:c.vcd", "é" * 300])
def test_any_name_will_do_for_a_file(upload, name):
    status, text = upload((name, FRAME))
    assert (status, json.loads(text)["verdict"]) == (200, "pass")


def test_the_limit_is_on_all_the_files_together(upload, monkeypatch):
    monkeypatch.setattr("ledgen._panel.uploads.MOST_MEGABYTES", 1)
    status, text = upload(("a.csv", "0" * 600_000), ("b.csv", "0" * 600_000))
    assert (status, text) == (413, "the limit is 1 MB; `ledgen check` reads larger files")


def test_a_request_needs_a_file_and_no_two_of_one_name(upload):
    assert upload()[0] == 400
    assert upload(("a.vcd", FRAME), ("a.vcd", FRAME)) == (
        400,
        "two files are called a.vcd: rename one",
    )


def test_an_error_names_no_folder_and_lists_each_bit_of_a_bus(upload):
    with_bus = FRAME.replace(f"{CNTL} $end", "D0 $end\n$var wire 2 # port [1:0] $end")
    answer = json.loads(upload(("a.vcd", with_bus), channels={"cntl": "D9"})[1])
    assert answer["error"].startswith("a.vcd: there is no channel 'D9'")
    assert answer["channels"] == ["top.D0", "top.port[0]", "top.port[1]"]


def test_what_the_checker_would_not_judge_is_shown_and_does_not_pass(upload):
    rows = (f"{index / 1e6:.6f},{3.3 * (index >= 500)}\n" for index in range(1000))
    answer = json.loads(upload(("a.csv", "Time [s],cat4016_clk\n" + "".join(rows)))[1])
    assert (answer["verdict"], bool(answer["scene"])) == ("not exercised", True)
    assert answer["warning"].startswith("nothing to judge")
