"""Finds a C++ compiler and runs it. The Makefile and the tests ask here whether there is one."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from ..errors import ToolError

_ZIG = [sys.executable, "-m", "ziglang", "c++"]
_CURE = "install g++ or clang++, run `pip install ziglang`, or set CXX to a compiler that works"


def find_compiler() -> list[str]:
    """The command that `CXX` names, or else the system's compiler, or else `ziglang`.

    Raises `ToolError` if there is none.
    """
    if chosen := os.environ.get("CXX", "").strip():
        # CXX may be a path with spaces in it, or a command such as "ccache g++".
        name, *arguments = [chosen] if shutil.which(chosen) else _split(chosen)
        if path := shutil.which(name):
            return [os.path.abspath(path), *arguments]
        raise ToolError(f"the C++ compiler that CXX names, {chosen}, was not found: {_CURE}")

    for name in ("c++", "g++", "clang++"):
        if (path := shutil.which(name)) and _starts(path):
            return [path]
    if find_spec("ziglang"):
        return _ZIG
    raise ToolError(f"the fast simulator needs a C++ compiler, and none was found: {_CURE}")


def _split(command: str) -> list[str]:
    """As a shell would, but for backslashes, which Windows has in its paths."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        return list(words)
    except ValueError:
        raise ToolError(f"CXX has a quote that is not closed: {command}") from None


def _starts(compiler: str) -> bool:
    """Without its developer tools, macOS has a `c++` that only fails."""
    try:
        _run(compiler, [compiler, "--version"], Path(compiler).parent)
    except ToolError:
        return False
    return True


def has_compiler() -> bool:
    """Whether `find_compiler` finds one."""
    try:
        find_compiler()
    except ToolError:
        return False
    return True


def compile_library(
    compiler: list[str], arguments: Sequence[str], library: Path, *, uses_std: bool
) -> None:
    """Make the shared `library`, working in its folder. Raises `ToolError` with the first error.

    `uses_std` says whether the code needs the C++ standard library.
    """
    flags = ["-shared"] if os.name == "nt" else ["-shared", "-fPIC", "-fvisibility=hidden"]
    _compile(compiler, [*flags, *arguments], library, uses_std)


def compile_and_run(compiler: list[str], arguments: Sequence[str], program: Path) -> str:
    """Make `program`, which must need only the C library, and return what it prints.

    Raises `ToolError` if either step fails.
    """
    _compile(compiler, arguments, program, uses_std=False)
    return _run("the compiler's program", [str(program)], program.parent)


def _compile(compiler: list[str], arguments: Sequence[str], target: Path, uses_std: bool) -> None:
    flags = ["-std=c++17", "-fno-exceptions", "-DNDEBUG"]
    if compiler == _ZIG and not uses_std:
        # Zig would first build these two libraries from source, which takes minutes.
        flags += ["-nostdlib++", "-fno-sanitize=undefined"]
    elif compiler != _ZIG and os.name == "nt":
        flags.append("-static")

    name = "Zig" if compiler == _ZIG else compiler[0]
    _run(name, [*compiler, *flags, *arguments, "-o", target.name], target.parent)
    if not target.exists():
        raise ToolError(f"{name} failed (it wrote no file): {_CURE}")


def _run(name: str, command: list[str], folder: Path) -> str:
    try:
        result = subprocess.run(
            command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise ToolError(f"cannot run {name} ({error.strerror}): {_CURE}") from None
    if result.returncode:
        lines = result.stderr.splitlines() or [f"status {result.returncode}"]
        reason = next((line for line in lines if "error" in line), lines[-1])
        raise ToolError(f"{name} failed ({reason.strip()}): {_CURE}")
    return result.stdout
