"""Rows of results, for a page, a terminal or a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from irp._support.csv import csv_bytes


@dataclass
class Table:
    """A titled table of results. A page shows the rows in `shown`, or all; a file has them all."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    shown: range | None = None
    current: int | None = None  # a row to pick out
    digits: int = 4

    def to_csv(self) -> bytes:
        return csv_bytes([self.columns, *self.rows])
