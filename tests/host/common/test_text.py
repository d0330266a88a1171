import pytest

from ledgen._common.text import guess_encoding

TEXT = "# µs, 25 €\nchips = 2\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_back_however_it_was_saved(encoding):
    raw = TEXT.encode(encoding)
    assert raw.decode(guess_encoding(raw)) == TEXT


def test_a_head_that_ends_inside_a_character_is_still_utf_8():
    assert guess_encoding("Time [µ".encode()[:-1]) == "utf-8"
