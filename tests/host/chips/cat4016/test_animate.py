import itertools
import re

import numpy as np
import pytest

from ledgen._chips.cat4016 import animate
from ledgen._chips.cat4016.pacing.film_file import read_film
from tests.greyscale import refreshes

ROWS = [["0.25"] * 16, ["1"] * 8 + ["0"] * 8]


def table(separator=",", before="", rows=ROWS):
    return before + "".join(separator.join(row) + "\n" for row in rows)


def shown(bench, chips=1):
    bench.board.sleep(0.001)
    seen = (codes[0] for _, codes in refreshes(bench.trace(), chips))
    return [code for code, _ in itertools.groupby(seen)]


@pytest.mark.parametrize(
    "content",
    [
        table().encode("utf-8-sig"),
        table("\t").replace("\n", "\r\n").encode("utf-16"),
        table(";").replace(".", ",").encode(),
        table(" ", before="# from numpy.savetxt, at 60 fps\n\n").encode(),
        table(before="My film\n" + ",".join(f"LED{n}" for n in range(16)) + "\n").encode(),
        table().replace("0.25", '"25%"').replace("\n", ",,\n").encode(),
        table(
            before="," + ",".join(map(str, range(16))) + "\n",
            rows=[[str(index), *row] for index, row in enumerate(ROWS)],
        ).encode(),
    ],
    ids=["bom", "utf-16", "decimal comma", "spaces", "titles", "percent", "pandas"],
)
def test_a_table_as_people_save_it(tmp_path, content):
    path = tmp_path / "film.csv"
    path.write_bytes(content)
    assert [frame.tolist() for _, frame in read_film(path)] == [[0.25] * 16, [1] * 8 + [0] * 8]


def test_a_table_is_repeated_with_progress(bench, run, tmp_path, monkeypatch):
    bench.connect()
    monkeypatch.setattr(animate, "_LOG_SECONDS", 0)
    (tmp_path / "film.csv").write_text(table())
    status, output = run(f"animate {tmp_path}/film.csv --fps 1kHz --gamma 1 --repeat 2")
    assert status == 0
    assert "4 frames in 0.003 s, none late" in output
    assert "shown 3 of 4 (75 %), 0 late" in output
    assert shown(bench) == [1024, 4095, 1024, 4095]


@pytest.mark.parametrize(
    "titles",
    [range(32), range(1, 33), range(31, -1, -1), [*range(1, 17)] * 2, np.arange(32.0)],
)
def test_titles_that_number_the_columns_are_no_frame(tmp_path, titles):
    path, said = tmp_path / "film.csv", []
    numbers = table(rows=[map(str, titles)])
    path.write_text(numbers + table(rows=[["200"] * 32]))
    assert [frame[0] for _, frame in read_film(path, said.append)] == [200]
    assert "line 1 is taken for titles, since it numbers the columns" in said[0]

    path.write_text(table(rows=[["LED"] * 32]) + numbers)
    assert [frame.tolist() for _, frame in read_film(path)] == [list(titles)]


def test_each_row_that_is_not_played_is_named_once(bench, run, tmp_path):
    bench.connect()
    empty = "," * 15 + "\n"
    (tmp_path / "film.csv").write_text(table(before=f"My film\n{empty}") + empty)
    status, output = run(f"animate {tmp_path}/film.csv --fps 1kHz --repeat 2")
    assert (status, "4 frames" in output) == (0, True)
    assert re.findall(r"note: .*?line (\d)", output) == ["1", "2", "5"]


def test_8_bit_images_set_the_length_of_the_chain(bench, run, tmp_path):
    bench.connect()
    np.save(tmp_path / "film.npy", np.array([255, 1], np.uint8).repeat(32).reshape(2, 4, 8))
    assert run(f"animate {tmp_path}/film.npy --fps 1000 --gamma 1")[0] == 0
    assert shown(bench, chips=2) == [4095, 16]


def test_late_frames_are_listed_and_fail_the_command(bench, run, tmp_path, monkeypatch):
    board = bench.connect()

    def slow_disk(path, **options):
        for each in read_film(path, **options):
            board.transport.sleep(0.012 if "line 2" in each[0] else 0)
            yield each

    monkeypatch.setattr("ledgen._chips.cat4016.pacing.film_file.read_film", slow_disk)
    (tmp_path / "film.csv").write_text(table())
    status, output = run(f"animate {tmp_path}/film.csv --fps 1000")
    assert status == 1
    assert "1 late; the worst was frame 1" in output
    assert "frame 1 was" in output


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table() + "0,1\n", "line 3: the chain has 16 channels"),
        (table().replace("1", "255"), "line 2: level 0 must be a number from 0 to 1, not 255"),
        (table().replace("0.25", "O.25", 1), "line 1: level 0 must be a number such as"),
        (table().replace("0.25", "", 1), "line 1: level 0 must be a number such as"),
        (table().replace("0.25", "#DIV/0!", 1), "line 1: mend the spreadsheet's error #DIV/0!"),
        ("1" + "," * 15 + "1\n" + table(), "line 1: level 1 must be a number such as"),
        ("," * 15 + "1\n" + table(), "not empty; write 0 for a dark channel"),
        ("1" + "," * 15 + "\n" + table(), "line 1: a frame needs 16 levels"),
        (table() + "," * 15 + "\n" + table(), "line 3: every cell is empty"),
        ("0,1,0\n", "16 levels for each of 1 to 64 chips, and this one has 3"),
        ("", "has no frames"),
        (table(rows=[map(str, range(16))]), "no frames: "),
        ("GIF89a", "is a picture or an archive"),
    ],
)
def test_a_bad_file_lights_nothing(bench, run, tmp_path, content, message):
    bench.connect()
    (tmp_path / "film.csv").write_text(content)
    status, output = run(f"animate {tmp_path}/film.csv")
    assert status == 2
    assert message in output
    assert bench.trace().edges("cat4016_clk") == []


def test_the_lock_from_the_command_line(bench, run):
    bench.connect()
    line = "cat4026 --duty 25% --lock 4 --trigger-rate 1kHz --lock-delay 100us --lock-edge falling"
    state = "25 % at 4000 Hz; waiting to lock, 4 periods for each falling edge after 0.1 ms"
    assert state in run(line)[1]
    assert "25 % at 4000 Hz; ANLG" in run("cat4026 --unlock")[1]
    assert run("cat4026 --lock-delay 1ms")[0] == 2
