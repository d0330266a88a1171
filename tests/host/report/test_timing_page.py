import base64
import re
import zlib

import pytest

from ledgen.check import check
from tests.host.judge.rule_cases import CASES
from tests.host.judge.waves import CNTL, MS, all_chips, backlight, chain, one_wire
from tests.host.report.page import Page


@pytest.fixture(scope="module")
def full_page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    return Page(all_chips().check(folder), folder)


def test_each_chip_has_a_section_with_marked_intervals(full_page):
    sections = [section["id"] for section in full_page.having("tag", "section")]
    assert sections == ["ncp5612", "cat4016", "ncp5623", "cat4026"]
    marks = {"cntl_low 2 µs", "clk_period 40 ns", "scl_low 1.3 µs", "pwm_pulse 250 µs"}
    assert marks <= set(full_page.texts)
    assert not full_page.having("class", "band fail")


def test_it_needs_nothing_else(full_page):
    anchors = {f"#{element['id']}" for element in full_page.elements if "id" in element}
    links = re.findall(r'(?:href="|src="|url\(|@import )([^")]*)', full_page.source)
    assert links
    assert all(link in anchors or link.startswith("data:") for link in links)
    assert full_page.having("tag", "script") == [{"tag": "script", "type": "module"}]
    assert not re.search(r"^import |\bimport\(|fetch\(", full_page.source, re.MULTILINE)


def test_it_stays_small_on_a_long_capture(tmp_path):
    wave = one_wire()
    for index in range(3000):
        wave.frame(1 + index % 20, low=900)
    assert len(Page(wave.check(tmp_path), tmp_path).source) < 100_000


@pytest.mark.parametrize(("name", "_", "bad", "wave"), CASES, ids=[case[0] for case in CASES])
def test_every_violation_is_drawn(tmp_path, name, _, bad, wave):
    page = Page(wave(bad).check(tmp_path), tmp_path)
    assert any(figure["id"].endswith(name) for figure in page.having("tag", "figure")[:2])
    assert page.having("class", "measure fail")
    assert page.having("class", "mark fail")


def test_a_violation_is_marked_where_it_happens(tmp_path):
    wave = one_wire().frame(1, rest=74 * MS).frame(1, low=500, rest=25 * MS)
    page = Page(wave.check(tmp_path), tmp_path)
    (mark,), lane = page.having("class", "mark fail"), page.having("class", "lane")[0]
    place = (float(mark["x"]) - float(lane["x"])) / float(lane["width"])
    assert place == pytest.approx(0.75, abs=0.005)


def test_pwm_is_drawn_as_its_mean(tmp_path):
    page = Page(backlight().pwm(MS, 3 * MS, 50).set("cat4026_pwm", 1).check(tmp_path), tmp_path)
    (outline,), lane = page.having("class", "light output"), page.having("class", "lane")[0]
    top, height = float(lane["y"]), float(lane["height"])
    shares = {1 - (float(y) - top) / height for y in re.findall(r"V([\d.]+)", outline["d"])}
    assert {round(20 * share) / 20 for share in shares} == {0, 0.25}


def test_greyscale_is_drawn_as_steady_levels(tmp_path):
    wave = chain(blank=1).greyscale([0, 100, 1000, 4095] * 4, frames=5)
    image = Page(wave.check(tmp_path), tmp_path).having("tag", "image")[0]
    png = base64.b64decode(image["href"].partition(",")[2])
    pixels = zlib.decompressobj().decompress(png.partition(b"IDAT")[2])
    stride = len(pixels) // 16
    greens = [set(pixels[row * stride + 2 : (row + 1) * stride : 3][5:-5]) for row in range(4)]
    assert all(max(row) - min(row) <= 1 for row in greens)
    assert min(greens[0]) < min(greens[1]) < min(greens[2]) < min(greens[3])


def test_names_from_the_user_stay_text(tmp_path):
    name, path = "<script>alert(1)</script>", tmp_path / "a&b's.vcd"
    path.write_text(one_wire().frame(3).vcd().replace(CNTL, name))
    page = Page(check(path, channels={"cntl": name}), tmp_path)
    assert {"a&b's.vcd", f"top.{name}"} <= set(page.texts)
    assert name not in page.source
    assert len(page.having("tag", "script")) == 1
