"""The option that `access` and `retask` share."""

from typing import Annotated

import typer

Satellites = Annotated[
    list[str] | None,
    typer.Option(
        "--satellite", metavar="NAME", help="A name or number in the element file, for orbit.satellite. Repeatable."
    ),
]
