"""Is reading a parts list linear in its size?

    python -m benchmarks.reading [--workbooks] [LIST ...]

Saves seeded lists, histories and logs in two sizes, and reads each from memory. The figure is the least
process time of three readings, taken in turns; the ratio is the time for a row of the long file over that for
a row of the short one, so 1 is linear. Then it times the refusal of a file past each limit, and any LIST.
--workbooks adds the history and the log as XLSX, which take some minutes to make.
"""

import argparse
import csv
import io
import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from time import process_time

import numpy as np
from openpyxl import Workbook

from irp._support.csv import Rows, csv_bytes
from irp.parts_list import MAX_BYTES, PartsListError, read_parts
from irp.parts_list.files.grid import MAX_UNPACKED_BYTES

HEADER = ["Part number", "Description", "Supplier", "Demand per year", "Lead time (weeks)", "Price (€)"]


def parts_table(count: int) -> Rows:
    rng = np.random.default_rng(1)
    figures = np.round(rng.lognormal([1, 2, 5], [1.5, 0.6, 1.5], (count, 3)), 2).tolist()
    rows = [
        [f"P-{k:06}", f"Dichtung, Größe {k % 997}", f"Werk {k % 50}", *row] for k, row in enumerate(figures)
    ]
    return [HEADER, *rows]


def continental(rows: Rows) -> bytes:
    """The slowest text: a code page, semicolons, decimal commas, thousands points and currency signs."""
    swap = str.maketrans(",.", ".,")
    out = io.StringIO()
    writer = csv.writer(out, delimiter=";")
    writer.writerow(rows[0])
    for row in rows[1:]:
        demand, weeks, price = (f"{figure:,.2f}".translate(swap) for figure in row[3:])
        writer.writerow([*row[:3], demand, weeks, f"{price} €"])
    return out.getvalue().encode("cp1252")


def history_table(count: int) -> Rows:
    """84 months of lumpy demand for each part."""
    rng = np.random.default_rng(2)
    demand = rng.negative_binomial(0.3, rng.uniform(0.05, 0.9, (count, 1)), (count, 84)).tolist()
    months = [f"{2018 + month // 12}-{month % 12 + 1:02}" for month in range(84)]
    return [
        [*row[:2], *row[4:], *more] for row, more in zip(parts_table(count), [months, *demand], strict=True)
    ]


def log_table(count: int) -> Rows:
    """Five years of issues, twenty for each part."""
    rng = np.random.default_rng(3)
    parts = parts_table(count // 20)[1:]
    days = (np.datetime64("2020-01-01") + np.sort(rng.integers(0, 1826, count))).astype(str).tolist()
    issues = zip(
        days, rng.integers(0, len(parts), count).tolist(), rng.geometric(0.5, count).tolist(), strict=True
    )
    rows = [[day, parts[k][0], pieces, *parts[k][4:]] for day, k, pieces in issues]
    return [["Posting date", HEADER[0], "Qty", *HEADER[4:]], *rows]


def workbook(rows: Rows) -> bytes:
    """As XLSX, a row at a time, since a million rows do not fit the memory as cells."""
    book, out = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(out)
    return out.getvalue()


Form = tuple[Callable[[int], Rows], Callable[[Rows], bytes], int]  # the last is the long file's rows
FORMS: dict[str, Form] = {
    "list, clean CSV": (parts_table, csv_bytes, 100_000),
    "list, continental CSV": (parts_table, continental, 100_000),
    "list, XLSX": (parts_table, workbook, 100_000),
    "history, CSV": (history_table, csv_bytes, 50_000),
    "log, CSV": (log_table, csv_bytes, 1_000_000),
}
WORKBOOKS: dict[str, Form] = {
    "history, XLSX": (history_table, workbook, 50_000),
    "log, XLSX": (log_table, workbook, 1_000_000),
}


def reading_times(*contents: bytes) -> list[float]:
    def seconds(content: bytes) -> float:
        start = process_time()
        read_parts(content, time_unit="year")
        return process_time() - start

    return np.min([[seconds(content) for content in contents] for _ in range(3)], axis=0).tolist()


def size(content: bytes) -> str:
    words = f"{len(content) / 2**20:.0f} MB"
    if content.startswith(b"PK"):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        words += f", {unpacked / 2**20:.0f} MB unpacked"
    return words


def oversized() -> Iterator[tuple[str, bytes]]:
    yield "file size", bytes(MAX_BYTES + 1)
    yield "rows", b"Part,Demand\n" + b"a,1\n" * 5_000_000
    out = io.BytesIO(workbook(parts_table(1)))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(MAX_UNPACKED_BYTES))
    yield "unpacked size", out.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description="Is reading a parts list linear in its size?")
    parser.add_argument("lists", nargs="*", type=Path)
    parser.add_argument("--workbooks", action="store_true")
    arguments = parser.parse_args()
    for form, (table, save, rows) in (FORMS | WORKBOOKS if arguments.workbooks else FORMS).items():
        contents = [save(table(count)) for count in (rows // 10, rows)]
        short, long = reading_times(*contents)
        print(
            f"{form}: {rows // 10:,} rows in {short:.2f} s, {rows:,} rows ({size(contents[1])}) "
            f"in {long:.2f} s; ratio for a row {long / short / 10:.2f}",
            flush=True,
        )
    for limit, content in oversized():
        start = process_time()
        try:
            read_parts(content)
        except PartsListError as error:
            print(f"past the limit on {limit}: refused in {process_time() - start:.2f} s ({error})")
        else:
            sys.exit(f"a file past the limit on {limit} was read")
    for path in arguments.lists:
        print(f"{path.name}: {reading_times(path.read_bytes())[0]:.2f} s")


if __name__ == "__main__":
    main()
