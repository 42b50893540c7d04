"""CSV as spreadsheets write it: any delimiter, titles above the header, decimal commas."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from ground.readers.text import MAX_FILE_BYTES, shown
from sim.errors import InputError

MAX_LINES = 1_000_000

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 30
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?", re.ASCII)
_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", ",": "."})


@dataclass(frozen=True)
class Sheet:
    headings: list[str]
    rows: Iterator[tuple[int, list[str]]]  # Each with its line number, and as long as the headings.


def find_sheet(text: str, place: str, is_header: Callable[[list[str]], bool]) -> Sheet | None:
    """The table under the first row that `is_header` accepts, if there is one."""
    # A cell may hold a whole polygon as WKT.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        for _, cells in islice(rows, _TITLE_ROWS):
            if is_header(cells):
                if text.count("\n") > MAX_LINES:
                    raise InputError(f"{place} has more than the limit of {MAX_LINES:,} lines.")
                return Sheet(cells, _body(rows, cells, place))
    return None


def number(text: str) -> float:
    """A finite number, with a decimal point or comma. Raises ValueError."""
    plain = text.strip().removeprefix("'").translate(_SIGNS)
    if not _NUMBER.fullmatch(plain) or not math.isfinite(value := float(plain)):
        raise ValueError(f"{shown(text)} is not a number" if plain else "it is empty")
    return value


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells):
            yield reader.line_num, cells


def _body(rows: Iterator[tuple[int, list[str]]], headings: list[str], place: str) -> Iterator[tuple[int, list[str]]]:
    width = len(headings)
    for line, cells in rows:
        if cells == headings or (cells[0].startswith("#") and (len(cells) < width or not any(cells[1:]))):
            continue
        if any(cells[width:]):
            raise InputError(
                f"{place}, line {line}: {len(cells)} cells stand under {width} headings. "
                "A cell that holds the delimiter, such as a decimal comma, needs quotes."
            )
        yield line, (cells + [""] * width)[:width]
