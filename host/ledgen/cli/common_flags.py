"""The flags that belong to no one command: `--version` and `--verbose`."""

import typer
from typer.core import TyperOption

_LOG_FORMAT = "%(relativeCreated)8.1f ms  %(message)s"


def version_flag() -> TyperOption:
    return TyperOption(
        param_decls=["--version"],
        help="Show ledgen's version and exit.",
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=_show_version,
    )


def verbose_flag() -> TyperOption:
    """It is taken both before and after the name of any command."""
    return TyperOption(
        param_decls=["--verbose", "-v"],
        help="Log each command to the board, and each retry, on stderr.",
        is_flag=True,
        expose_value=False,
        callback=_log_to_stderr,
    )


def _show_version(_context: object, _option: object, given: bool) -> None:
    if given:
        from importlib.metadata import version

        print(f"ledgen {version('ledgen')}")
        raise typer.Exit


def _log_to_stderr(context: typer.Context, _option: object, given: bool) -> None:
    """Show the `ledgen` logger's records until the command ends."""
    if not given or context.meta.get("ledgen.verbose"):
        return
    context.meta["ledgen.verbose"] = True

    import logging

    logger = logging.getLogger("ledgen")
    level = logger.level
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter(_LOG_FORMAT))
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)

    @context.find_root().call_on_close
    def restore() -> None:
        logger.removeHandler(handler)
        logger.setLevel(level)
