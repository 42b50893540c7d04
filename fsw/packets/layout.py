"""The kinds of row in the packet table. Everything on the wire is big-endian and unpadded."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

Kind = Literal["u8", "u16", "u32", "f64"]
_CODES = {"u8": "B", "u16": "H", "u32": "I", "f64": "d"}


@dataclass(frozen=True)
class Field:
    """`count` above 1 makes an array. A `fixed` field can have only that value. `labels` name whole values."""

    name: str
    kind: Kind
    meaning: str
    count: int = 1
    unit: str = ""
    fixed: int | None = None
    labels: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """Fields in a row: a struct in C and a dict in Python."""

    name: str
    fields: tuple[Field, ...]

    @cached_property
    def packing(self) -> struct.Struct:
        return struct.Struct(">" + "".join(f"{one.count}{_CODES[one.kind]}" for one in self.fields))

    @property
    def size(self) -> int:
        return self.packing.size

    def pack(self, **values: Any) -> bytes:
        wanted = [one.name for one in self.fields if one.fixed is None]
        if set(wanted) != values.keys() - {one.name for one in self.fields if one.fixed is not None}:
            raise ValueError(f"{self.name} has the fields {wanted}, not {list(values)}")
        flat: list[Any] = []
        for one in self.fields:
            flat += list(values[one.name]) if one.count > 1 else [values.get(one.name, one.fixed)]
        try:
            return self.packing.pack(*flat)
        except struct.error as error:
            raise ValueError(f"a value does not fit its field of {self.name}: {error}") from None

    def unpack(self, data: bytes, offset: int = 0) -> dict[str, Any]:
        flat: Sequence[Any] = self.packing.unpack_from(data, offset)
        values, at = {}, 0
        for one in self.fields:
            values[one.name] = flat[at : at + one.count] if one.count > 1 else flat[at]
            at += one.count
        return values


@dataclass(frozen=True)
class Packet:
    """One PUS message type. With `most_data`, from 1 to that many plain bytes follow the record."""

    name: str
    service: int
    subtype: int
    meaning: str
    record: Record = Record("nothing", ())
    most_data: int = 0
