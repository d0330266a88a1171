"""Which compiler is chosen, and when the Makefile installs one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ledgen_platforms.errors import ToolError
from ledgen_platforms.virtual.compiler import find_compiler, has_compiler

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def test_cxx_comes_before_the_system_and_the_system_before_the_extra(monkeypatch, tmp_path):
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with monkeypatch.context() as hidden:
        hidden.setitem(sys.modules, "ziglang", None)
        assert not has_compiler()
        with pytest.raises(ToolError, match="pip install ziglang"):
            find_compiler()

    (tmp_path / "ziglang.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    assert has_compiler()
    assert find_compiler() == [sys.executable, "-m", "ziglang", "c++"]

    clang = script(tmp_path / "clang++", "")
    assert find_compiler() == [clang]

    mine = script(tmp_path / "mine", "")
    monkeypatch.setenv("CXX", "mine --fast")
    assert find_compiler() == [mine, "--fast"]


def test_a_stub_that_only_fails_hides_no_other_compiler(monkeypatch, tmp_path):
    monkeypatch.delenv("CXX", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("c++", "g++", "clang++"):
        script(tmp_path / name, "echo 'xcrun: error: invalid active developer path' >&2; exit 1")
    (tmp_path / "ziglang.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    assert find_compiler() == [sys.executable, "-m", "ziglang", "c++"]


def test_cxx_keeps_its_backslashes_and_may_quote_its_spaces(monkeypatch, tmp_path):
    mine = script(tmp_path / r"my tools\bin\g++", "")
    monkeypatch.setenv("CXX", rf'"{mine}" -IC:\include')
    assert find_compiler() == [mine, r"-IC:\include"]

    monkeypatch.setenv("CXX", f'"{mine}')
    with pytest.raises(ToolError, match="quote that is not closed"):
        find_compiler()


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("target", ["demo", "test"])
@pytest.mark.parametrize(
    ("found", "cxx", "installs"), [(True, "", False), (False, "", True), (False, "mine", False)]
)
def test_make_installs_the_extra_only_if_there_is_no_compiler(
    tmp_path, target, found, cxx, installs
):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(Path(__file__).parents[3] / name, tmp_path)
    answer = f'case "$*" in *has_compiler*) exit {int(not found)};; esac; echo "ran $*"'
    for tool in ("python", "ledgen", "pytest"):
        script(tmp_path / ".venv" / "bin" / tool, answer)
    (tmp_path / ".venv" / "pyvenv.cfg").touch()

    environment = {"PATH": os.environ["PATH"], "CXX": cxx}
    shown = subprocess.check_output(["make", target], cwd=tmp_path, env=environment, text=True)
    assert (".[compiler]" in shown) == installs
    assert ("400 MB" in shown) == installs
