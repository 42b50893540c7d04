"""`gyroscan dictionary`."""

from pathlib import Path
from typing import Annotated

import typer

from hil.commands import _options as options
from hil.terminal import say


def dictionary(
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it. By default, to standard output.")
    ] = None,
    force: options.Force = False,
) -> None:
    """Writes the telemetry and telecommands as XTCE 1.2."""
    from fsw.packets import xtce
    from hil.output import write_text

    if out is None:
        print(xtce.dictionary(), end="")
    else:
        write_text(out, xtce.dictionary(), force)
        say(f"Wrote {out}")
