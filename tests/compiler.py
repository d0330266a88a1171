"""Whether the virtual board can be compiled, and so is fast enough to test on."""

import pytest

from ledgen_platforms.virtual.compiler import has_compiler

HAS_COMPILER = has_compiler()


def skip_without_compiler():
    if not HAS_COMPILER:
        pytest.skip("needs a C++ compiler: Amaranth's simulator would take too long")
