"""Finds a board's folder, ours or a user's, and reads its board.toml."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

import fsw
from ground.readers.text import read_text
from sim.errors import InputError
from sim.schema import Positive, Table

FSW = Path(fsw.__file__).resolve().parent
_DESCRIPTION = "board.toml"


class Emulation(Table):
    machine: str
    clock_hz: Positive


class Description(Table):
    family: Literal["host", "cortex-m"]
    flags: tuple[str, ...] = ()
    qemu: Emulation | None = None


@dataclass(frozen=True)
class Board:
    folder: Path
    description: Description

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def bare_metal(self) -> bool:
        return self.description.family == "cortex-m"


def find_board(name: str) -> Board:
    """`name` is that of one of our boards, or the path of a folder laid out like theirs."""
    ours = {path.parent.name: path.parent for path in sorted(FSW.glob(f"boards/*/{_DESCRIPTION}"))}
    folder = ours.get(name, Path(name))
    path = folder / _DESCRIPTION
    if not path.is_file():
        raise InputError(f"There is no board '{name}'. Give {', '.join(ours)}, or a folder that holds {_DESCRIPTION}.")
    try:
        return Board(folder.resolve(), Description.model_validate(tomllib.loads(read_text(path))))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg']}.") from None
