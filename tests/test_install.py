"""ledgen as a user installs it: outside the checkout, in a folder with spaces and accents."""

import os
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.verify

CHECKOUT = Path(__file__).parents[1]
UNPACK_EVERY_BITSTREAM = """
from pathlib import Path
from ledgen_platforms import boards, design, shipped
for board in boards.BOARDS.values():
    shipped.unpack(design.Design.for_board(board), Path(board.name))
"""


def run(*command, cwd, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    ended = subprocess.run(
        command, cwd=cwd, env=inherited | environment, capture_output=True, encoding="utf-8"
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def repository_of_the_working_tree(folder):
    """So that what is tested includes changes that are not committed yet."""
    listed = run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=CHECKOUT)
    for name in filter(None, listed.split("\0")):
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(CHECKOUT / name, folder / name)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "Snapshot")):
        run("git", *command, cwd=folder)
    return folder


def test_a_wheel_and_a_git_url_each_give_a_working_tool(tmp_path):
    source = repository_of_the_working_tree(tmp_path / "source")
    home = tmp_path / "mes diodes à tester"
    home.mkdir()
    run(sys.executable, "-m", "venv", "venv", cwd=home)
    scripts = home / "venv" / ("Scripts" if os.name == "nt" else "bin")
    pip = (scripts / "python", "-m", "pip")

    run(*pip, "wheel", "--no-deps", source, cwd=home)
    [wheel] = home.glob("ledgen-*.whl")
    files = zipfile.ZipFile(wheel).namelist()
    packages = ["ledgen", "ledgen_gateware", "ledgen_platforms"]
    assert sorted({name.split("/")[0] for name in files if ".dist-info" not in name}) == packages
    assert all(f"{package}/py.typed" in files for package in packages)

    # The second install reuses what the first compiled, which shows that the two are the same.
    environment = {"LEDGEN_CACHE": str(home / "mémoire cache"), "PYTHONUTF8": "1"}
    for number, requirement in enumerate((wheel, f"git+{source.as_uri()}")):
        run(*pip, "uninstall", "--yes", "ledgen", cwd=home)
        run(*pip, "install", requirement, cwd=home)
        out = f"résultat {number}"
        for arguments, expected in (
            (("demo", "--out", out), "PASS"),
            (("check", f"{out}/demo.vcd"), "PASS"),
            (("build", "--board", "icestick", "--out", out), "Fmax"),
        ):
            assert expected in run(scripts / "ledgen", *arguments, cwd=home, **environment)
        assert (home / out / "ledgen.bin").stat().st_size > 30_000
        assert (home / out / "report.html").exists()
        run(scripts / "python", "-c", UNPACK_EVERY_BITSTREAM, cwd=home, **environment)

    command = [scripts / "ledgen", "panel", "--port", "sim", "--no-open"]
    with subprocess.Popen(
        command, cwd=home, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    ) as panel:
        try:
            url = panel.stdout.readline().strip()
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            assert b"All off" in fetch(url).read()
            for name in ("main.js", "shell.css", "report/dom.js"):
                assert fetch(url + name).read()
        finally:
            panel.terminate()
