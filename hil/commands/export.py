"""`gyroscan export`."""

from pathlib import Path
from typing import Annotated

import typer

from hil.commands import _options as options
from hil.terminal import say


def export(
    run: options.RunArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="A name that ends in .csv or .mat.")],
    columns: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="NAME", help="Only this column, or a pattern such as 'q_*'. Repeatable."),
    ] = None,
    force: options.Force = False,
) -> None:
    """Writes a run's telemetry as CSV or for MATLAB."""
    from hil.records.exporting import export as export_run

    export_run(run, out, columns or (), force)
    say(f"Wrote {out}")
