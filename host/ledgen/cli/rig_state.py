"""`ledgen status`, `off` and `doctor`: the commands about a whole rig."""

import typer

import ledgen
from ledgen import _chips
from ledgen._common.chip_settings import chip_title
from ledgen._common.options import FittedChips, Port, RigFile
from ledgen_gateware.spec.features import EVERY_CHIP, Feature, feature_names


def status(port: Port = None, rig: RigFile = None) -> None:
    """Show what the board is and what each chip is doing. Nothing changes."""
    from ledgen._instruments.pattern_status import pattern_status
    from ledgen.board import channel_of, connection_of

    with ledgen.connect(port, rig=rig) as board:
        if rig is None:
            connection_of(board).recall_settings()
        identity = board.identity
        kind = "virtual board, " if identity.virtual else ""
        rows = {
            "bitstream": f"{kind}build {identity.build_hash:016x}, protocol {identity.version}",
            "engines": ", ".join(feature_names(identity.features)),
        }
        for chip in feature_names(identity.features & EVERY_CHIP):
            rows[chip_title(board.rig, chip).lower()] = getattr(board, chip).state()
        if Feature.TIMELINE in identity.features:
            rows["timeline"] = str(board.timeline().state())
        if Feature.PATTERN in identity.features:
            rows["pattern"] = str(pattern_status(channel_of(board)))
        if Feature.WATCHDOG in identity.features:
            rows["watchdog"] = "armed" if board.watchdog_armed() else "off"
    for name, text in rows.items():
        print(f"{name:<10} {text}")


def off(port: Port = None, rig: RigFile = None) -> None:
    """End any timeline or pattern, and darken every chip."""
    with ledgen.connect(port, rig=rig) as board:
        board.off()
    print("All chips are off.")


def doctor(chip: FittedChips = None, port: Port = None, rig: RigFile = None) -> None:
    """Check the link, the bitstream and the wiring, without lighting anything."""
    from ledgen._bench.chip_bench import chips_named
    from ledgen._bench.doctor import diagnose
    from ledgen._bench.finding import Grade
    from ledgen.board import connection_of
    from ledgen.rig import load_rig

    chips = chips_named(chip, load_rig(rig)) if chip else EVERY_CHIP
    benches = [bench for bench in _chips.benches() if bench.feature in chips]
    failed = False
    with ledgen.connect(port, rig=rig) as board:
        for diagnosis in diagnose(connection_of(board), benches):
            print(diagnosis, flush=True)
            failed |= diagnosis.grade is Grade.FAILED
    raise typer.Exit(failed)
