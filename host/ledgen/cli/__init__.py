"""The `ledgen` command. Each module imports what is slow only once its command runs."""

import atexit
import gc
import io
import os
import sys
import warnings

_FAILURE, _BAD_INPUT, _CRASH = 1, 2, 3
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    _skip_needless_work()
    try:
        _run()
    except MemoryError:
        print("ledgen: out of memory", file=sys.stderr)
        sys.exit(_CRASH)
    except Exception:
        # Python's own status for a crash is 1, which a script would take for a broken rule.
        sys.excepthook(*sys.exc_info())
        print("ledgen: this is a fault in ledgen itself, and no verdict", file=sys.stderr)
        sys.exit(_CRASH)


def _skip_needless_work() -> None:
    # NumPy would start a thread for each core, for matrix products that ledgen has no use for.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and decoded events make many objects and hardly any cycles to collect.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def _run() -> None:
    from ledgen._common.text import SPELL_OUT
    from ledgen.errors import Error
    from ledgen_platforms.errors import ToolError
    from ledgen_platforms.interrupts import termination_as_ctrl_c

    from .app import app

    # A legacy code page, as on Windows, has no room for some of our signs.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=SPELL_OUT)
    warnings.formatwarning = lambda message, *_: f"ledgen: warning: {message}\n"
    with termination_as_ctrl_c():
        try:
            app(prog_name="ledgen")
        except ValueError as error:
            _fail(error, _BAD_INPUT)
        except (Error, ToolError, OSError) as error:
            _fail(error, _FAILURE)


def _fail(error: Exception, status: int) -> None:
    print(f"ledgen: {error}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
    sys.exit(status)
