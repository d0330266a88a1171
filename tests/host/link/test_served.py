"""Real ports and the wall clock, with `ledgen sim` in another process as the board."""

import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import serial
import serial.rfc2217

import ledgen
from tests.compiler import skip_without_compiler
from tests.host.link.cable import write_all
from tests.trace import Trace

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")

on_both_kinds_of_port = pytest.mark.parametrize("kind", ["--pty", "--listen=0"])


@contextmanager
def serving(*options):
    if "amaranth" not in options:
        skip_without_compiler()
    command = [sys.executable, "-m", "ledgen", "sim", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip(), server
            server.send_signal(signal.SIGINT)
            server.wait(60)
        finally:
            server.kill()


def latched(vcd):
    return [word for _, (word,) in Trace(vcd).latches(1)]


@on_both_kinds_of_port
def test_one_program_at_a_time_and_the_next_finds_the_outputs_as_they_were(kind, tmp_path):
    with serving(kind, "--vcd", tmp_path / "pins.vcd") as (port, _):
        with ledgen.connect(port) as board:
            with pytest.raises(ledgen.LinkError, match="busy"):
                ledgen.connect(port)
            write_all(board, range(1000))
            board.sleep(0.005)
        with ledgen.connect(port) as board:
            board.cat4016.set_channel(15)

    assert latched(tmp_path / "pins.vcd") == [*range(1000), 0x8000 | 999]
    (before, _), (after, _) = Trace(tmp_path / "pins.vcd").latches(1)[-2:]
    assert after - before > 5e6  # the sleep was in simulated time


@on_both_kinds_of_port
def test_unplugging_in_the_middle_of_a_call(kind):
    with serving(kind) as (port, server), ledgen.connect(port) as board:
        board.ncp5623.fade_to(20, step_ms=248)
        threading.Timer(0.05, server.kill).start()
        for _ in range(2):
            with pytest.raises(ledgen.LinkError, match=f"lost {port} .* connect again"):
                board.ncp5623.wait_for_fade()


def test_talking_to_a_port_imports_no_simulator_or_toolchain():
    script = """
import sys, ledgen
with ledgen.connect() as board:
    board.cat4016.write([1])
    with board.timeline() as t:
        t.at(0).ncp5612.set_pulses(5)
    board.off()
print(*{name.partition(".")[0] for name in sys.modules})
"""
    with serving("--pty") as (port, _):
        environment = os.environ | {"LEDGEN_PORT": port}
        output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert "serial" in output.split()
    assert [
        n for n in output.split() if n.startswith(("amaranth", "numpy", "yowasp", "wasm"))
    ] == []


@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial")
def test_an_rfc2217_url_opens():
    def serve_a_loop(listener):
        with listener.accept()[0] as client, serial.serial_for_url("loop://") as port:
            manager = serial.rfc2217.PortManager(port, SimpleNamespace(write=client.sendall))
            while data := client.recv(1024):
                client.sendall(b"".join(manager.escape(b"".join(manager.filter(data)))))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve_a_loop, args=(listener,), daemon=True).start()
        with pytest.raises(ledgen.LinkError, match="only echoes"):
            ledgen.connect(f"rfc2217://127.0.0.1:{listener.getsockname()[1]}", timeout=0.3)


@pytest.mark.verify
@on_both_kinds_of_port
def test_the_slow_simulator_is_served_with_default_settings(kind, tmp_path):
    # With every engine, each exchange would take ten seconds.
    (tmp_path / "rig.toml").write_text('engines = ["cat4016"]')
    options = "--backend", "amaranth", "--rig", tmp_path / "rig.toml"
    with serving(kind, *options, "--vcd", tmp_path / "pins.vcd") as (port, _):
        with ledgen.connect(port) as board:
            write_all(board, [1, 2, 3])
    assert latched(tmp_path / "pins.vcd") == [1, 2, 3]
