"""The released commits, exported from git history, and their virtual boards."""

import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import ledgen
from ledgen.check import assert_ok
from tests.trace import Trace
from tests.verify.tools import give_up, require, require_compiler

COMMITS = ["1bb5d67", "e4b52a5"]
ROOT = Path(__file__).parents[3]
_STOP_SECONDS = 60

first_release_only = pytest.mark.parametrize("release", COMMITS[:1], indirect=True)
since_second_release = pytest.mark.parametrize("release", COMMITS[1:], indirect=True)


class Version:
    """One version's source tree, whose code runs in a process of its own."""

    def __init__(self, folder, commit=None):
        self.folder = folder
        self.commit = commit
        packages = [str(folder / name) for name in ("gateware", "platforms", "host")]
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join(packages), "PYTHONUTF8": "1"}

    def python(self, *arguments, folder=None):
        """What Python prints. It must succeed."""
        ended = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder or self.folder,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert ended.returncode == 0, ended.stdout + ended.stderr
        return ended.stdout

    def facts(self, script, *arguments):
        """The JSON that a script in this folder prints about this version."""
        return json.loads(self.python(Path(__file__).with_name(script), *arguments))


TODAY = Version(ROOT)


def export_release(commit, folder):
    git = require("git", install="git")
    archive = folder / "release.tar"
    command = [git, "archive", "--output", archive, commit]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    if ended.returncode:
        give_up(f"commit {commit} needs a clone with its whole history: {ended.stderr.strip()}")
    with tarfile.open(archive) as tar:
        tar.extraction_filter = getattr(tarfile, "data_filter", None)  # From Python 3.11.4.
        tar.extractall(folder)
    release = Version(folder, commit)
    imported = release.python("-c", "import ledgen; print(ledgen.__file__)").strip()
    assert Path(imported).is_relative_to(folder), "the installed ledgen hides the release"
    return release


def broken_facts(released, today):
    """A line for each fact about the release that no longer holds."""
    return [
        f"{name}: was {value}, is {today.get(name, 'gone')}"
        for name, value in released.items()
        if name not in today or today[name] != value
    ]


class ReleasedBoard:
    """A board that was flashed from the release, served on loopback. It is used like `Bench`."""

    def __init__(self, release, folder):
        self.vcd = folder / "released.vcd"
        self.rig_file = folder / "released.toml"
        self.port = None
        self.board = None
        self._release = release
        self._server = None

    def serve(self, rig=""):
        """Start the board and return its port. `rig` is the text of a rig file of the release."""
        require_compiler()
        assert self._server is None, "the board is already served"
        self.rig_file.write_text(rig, encoding="utf-8")
        self._server = subprocess.Popen(
            [sys.executable, "-m", "ledgen", "sim", "--rig", self.rig_file, "--vcd", self.vcd],
            cwd=self._release.folder,
            env=self._release.environment,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        self.port = self._server.stdout.readline().strip()
        assert self.port, "the release's `ledgen sim` did not start"
        return self.port

    def connect(self, rig=""):
        """Serve it, and connect today's host. `'board = "icestick"'` gives the smallest engines."""
        self.serve(rig)
        return self.reconnect()

    def reconnect(self):
        """A new connection, which knows nothing of the last. The board takes one at a time."""
        if self.board:
            self.board.close()
        self.board = ledgen.connect(self.port, rig=self.rig_file, timeout=10)
        return self.board

    def stop(self):
        """End the connection and the board, which completes the VCD."""
        try:
            if self.board:
                self.board.close()
        finally:
            if self._server and self._server.poll() is None:
                self._server.terminate()
                self._server.communicate(timeout=_STOP_SECONDS)

    def trace(self):
        self.stop()
        return Trace(self.vcd)

    def check(self):
        """The result from today's checker, which must hold no violation."""
        self.stop()
        return assert_ok(self.vcd, rig=self.rig_file)
