"""Only the panel's own page gets in. Every request goes to the server that the test has started."""

import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

import ledgen
from tests.compiler import skip_without_compiler
from tests.host.panel.tab import origin_of

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    "Sec-WebSocket-Version": "13",
}


@pytest.fixture(scope="module")
def board():
    skip_without_compiler()
    with ledgen.connect("sim") as board:
        yield board


@pytest.fixture(scope="module")
def url(board):
    with ledgen.panel.serve(board) as url:
        yield url


def fetch(url, path, method="GET", **headers):
    """`{token}` in the path stands for the server's own."""
    parts = urlsplit(url)
    connection = HTTPConnection(parts.netloc)
    connection.request(method, path.format(token=parts.path.strip("/")), headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


def test_the_page_and_its_socket_are_served_to_the_page(url):
    page = fetch(url, "/{token}/")
    assert page.status == 200
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    assert fetch(url, "/{token}/main.js").headers.get_content_type() == "text/javascript"
    assert fetch(url, "/{token}/", Host=f"localhost:{urlsplit(url).port}").status == 200
    assert fetch(url, "/{token}").headers["Location"] == urlsplit(url).path
    assert fetch(url, "/{token}/socket", Origin=origin_of(url), **UPGRADE).status == 101


@pytest.mark.parametrize(
    "path",
    ["/", "/main.js", "/socket", "/wrong/", "/{token}x/", "/x/{token}/", "/?{token}", "/%ff/"],
)
def test_nothing_is_served_without_the_token(url, path):
    assert fetch(url, path).status == 403
    assert fetch(url, path, Origin=origin_of(url), **UPGRADE).status == 403


@pytest.mark.parametrize("host", ["other.test:{}", "127.0.0.1.other.test:{}", "127.0.0.1:1", ""])
def test_another_host_is_refused(url, host):
    host = host.format(urlsplit(url).port)
    assert fetch(url, "/{token}/", Host=host).status == 403
    assert (
        fetch(url, "/{token}/socket", Host=host, Origin=f"http://{host}", **UPGRADE).status == 403
    )


@pytest.mark.parametrize("origin", ["http://other.test", "http://127.0.0.1:1", "null", None])
def test_another_origin_or_none_can_change_nothing(url, origin):
    headers = {} if origin is None else {"Origin": origin}
    assert fetch(url, "/{token}/socket", **headers, **UPGRADE).status == 403
    assert fetch(url, "/{token}/capture", "POST", **headers).status == 403


@pytest.mark.parametrize("name", ["../server.py", "..%2Fserver.py", "report/..%2Fpage.py"])
def test_only_the_pages_own_files_are_served(url, name):
    assert fetch(url, "/{token}/" + name).status == 404


def test_it_is_bound_to_loopback_with_a_new_token_each_time(url, bench, monkeypatch):
    bound = []
    create = socket.create_server
    monkeypatch.setattr(socket, "create_server", lambda at: bound.append(at) or create(at))
    with ledgen.panel.serve(bench.connect()) as other:
        assert bound == [("127.0.0.1", 0)]
        assert urlsplit(other).path != urlsplit(url).path
        assert len(urlsplit(other).path) > 22
        assert fetch(other, urlsplit(url).path).status == 403


def test_the_last_token_only_leads_its_own_page_to_the_new_one(bench, monkeypatch, tmp_path):
    board = bench.connect()
    monkeypatch.setenv("LEDGEN_CACHE", str(tmp_path))
    (tmp_path / "panels.txt").write_bytes(b"\xff spoilt by something")

    def socket_of(url, **headers):
        return fetch(url, "/{token}/socket", **{"Origin": origin_of(url), **headers}, **UPGRADE)

    with ledgen.panel.serve(board) as first:
        port = urlsplit(first).port
    with ledgen.panel.serve(board, listen=port) as second:
        assert socket_of(first).status == 101
        assert socket_of(first, Origin="http://other.test").status == 403
        assert socket_of(first, Host="other.test", Origin="http://other.test").status == 403
        assert fetch(first, "/{token}/").status == 403
        assert fetch(first, "/{token}/capture", "POST", Origin=origin_of(first)).status == 403
        assert urlsplit(second).path.strip("/") not in (tmp_path / "panels.txt").read_text()
    with ledgen.panel.serve(board, listen=port) as third:
        assert (socket_of(first).status, socket_of(second).status) == (403, 101)
    monkeypatch.setattr("ledgen._panel.restart._OPEN_SECONDS", 0)
    with ledgen.panel.serve(board, listen=port):
        assert socket_of(third).status == 403


def test_a_port_in_use_is_refused_with_the_cure(url, board):
    with pytest.raises(ValueError, match=r"cannot listen on port \d+ .*name another"):
        with ledgen.panel.serve(board, listen=urlsplit(url).port):
            pass
