"""The checks on every page can fail."""

import pytest

from tests.verify.browser.chromium import Tabs, assert_accessible

pytestmark = pytest.mark.verify


def test_errors_and_stray_requests_are_problems(browser, tmp_path):
    (tmp_path / "other.css").write_text("")
    (tmp_path / "page.html").write_text(
        '<link rel="stylesheet" href="other.css">'
        "<script>console.error('allowed'); console.error('logged'); missing()</script>"
    )
    tabs = Tabs(browser)
    tabs.allow("allowed")
    tabs.open((tmp_path / "page.html").as_uri())
    kinds = [problem.partition(":")[0] for problem in tabs.close()]
    assert sorted(kinds) == ["console", "request", "uncaught"]


def test_a_button_without_a_name_is_not_accessible(tabs):
    with pytest.raises(AssertionError, match="button-name"):
        assert_accessible(tabs.open("data:text/html,<button></button>"))
