"""The architecture page's recipe for adding a chip, carried out on a copy of the source."""

import shutil
from pathlib import Path

HERE = Path(__file__).parent
FOLDERS = ("gateware", "platforms", "host")

_WIRE_UP = """\
        if Feature.LAMP in self._features:
            from .engines.lamp import Lamp
            from .streams import connect_request

            m.submodules.lamp = lamp = Lamp()
            connect_request(m, bridge.requests.lamp_switch, lamp.switch)
            levels["lamp_enable"] = self._lamp_is_lit = lamp.enable
"""
_SERVE_PAGE = """\
        if Feature.LAMP in self._features:
            sources.append(selected(Page.LAMP, pages.LAMP, self._lamp_is_lit))
"""


def add_lamp(tree):
    for folder in FOLDERS:
        source = HERE.parents[1] / folder
        shutil.copytree(source, tree / folder, ignore=shutil.ignore_patterns("*.egg-info"))
    _describe_it(tree / "gateware/ledgen_gateware/spec")
    _give_it_an_engine(tree / "gateware/ledgen_gateware")
    _give_it_a_folder(tree / "host/ledgen/_chips")


def _describe_it(spec):
    shutil.copy(HERE / "lamp_spec.py", spec / "lamp.py")
    _add(spec / "features.py", "    PATTERN = 1 << 13\n", "    LAMP = 1 << 14\n")
    _add(spec / "features.py", "DIRECT_CHIPS = NO_FEATURES", " | Feature.LAMP")
    pin = '    Pin("lamp_enable", Direction.OUTPUT, Feature.LAMP),\n'
    _add(spec / "pins.py", "Feature.TRIGGER),\n", pin)
    command = 'LAMP_SWITCH = Command("lamp_switch", 0x2F, Feature.LAMP, Record(lit=1))\n'
    _add(spec / "commands.py", 'END = Command("end", 0x00, NO_FEATURES)\n', command)
    _add(spec / "commands.py", "LINK_COMMANDS = (\n", "    LAMP_SWITCH,\n")
    _add(spec / "pages.py", "    PATTERN = 10\n", "    LAMP = 15\n")
    _add(spec / "pages.py", "PAGE_BYTES = 16\n", "LAMP = Record(lit=1)\n")


def _give_it_an_engine(gateware):
    shutil.copy(HERE / "lamp_engine.py", gateware / "engines/lamp.py")
    _add(gateware / "generator.py", "levels = self._connect_engines(m, chips)\n", _WIRE_UP)
    _add(gateware / "generator.py", "responses, responses_value),\n        ]\n", _SERVE_PAGE)
    darkening = '        (commands.LAMP_SWITCH, {"lit": 0}),\n'
    _add(gateware / "link/watchdog.py", '{"blanked": 1}),\n', darkening)


def _give_it_a_folder(chips):
    """This is all that the host needs."""
    shutil.copytree(HERE / "lamp", chips / "lamp")
    _add(chips / "__init__.py", '    "cat4026",\n', '    "lamp",\n')


def _add(path, after, addition):
    text = path.read_text(encoding="utf-8")
    assert text.count(after) == 1, f"{path.name} has changed: bring the recipe up to date"
    path.write_text(text.replace(after, after + addition), encoding="utf-8")
