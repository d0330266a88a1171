import json

import pytest

from ledgen_platforms.errors import ToolError
from ledgen_platforms.netlist import check_outputs_registered

NET, LOW, HIGH = [7], ["0"], ["1"]


def netlist(path, pin_type, level=NET, enable=NET):
    connections = {"PACKAGE_PIN": [2], "D_OUT_0": level, "OUTPUT_ENABLE": enable}
    pad = {"type": "SB_IO", "parameters": {"PIN_TYPE": pin_type}, "connections": connections}
    top = {
        "attributes": {"top": "1"},
        "ports": {"clk": {"direction": "inout", "bits": [2]}},
        "cells": {"pad": pad} if pin_type else {},
    }
    path.write_text(json.dumps({"modules": {"SB_IO": {"attributes": {}}, "ledgen": top}}))
    return path


@pytest.mark.parametrize(
    "pad", [("010101",), ("0" * 26 + "111100",), ("000001",), ("101001", LOW, HIGH)]
)
def test_registered_and_constant_outputs_pass_as_inputs_do(tmp_path, pad):
    check_outputs_registered(netlist(tmp_path / "ledgen.json", *pad))


@pytest.mark.parametrize(
    "pad",
    [("011001",), ("010001",), ("100101",), ("101001", LOW), ("111001",), (None,)],
    ids=["plain", "DDR", "plain enable", "plain open drain", "plain level", "no pad"],
)
def test_any_other_output_is_named(tmp_path, pad):
    with pytest.raises(ToolError, match="the output clk does not come from its pad's register"):
        check_outputs_registered(netlist(tmp_path / "ledgen.json", *pad))
