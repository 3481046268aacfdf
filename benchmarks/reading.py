"""Is reading a parts list linear in its rows?

    python -m benchmarks.reading [LIST ...]

Saves seeded lists of 10,000 and 100,000 parts in three forms, and reads each from memory. The figure is the
least process time of three readings; the ratio is the time for a row of the long list over that for a row
of the short one, so 1 is linear. Then it times the refusal of a file past each limit, and any LIST given.
"""

import csv
import io
import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from time import process_time

import numpy as np

from irp._csv import Rows, csv_bytes
from irp.parts_list import MAX_BYTES, PartsListError, read_parts
from irp.parts_list.writing import xlsx_bytes

SHORT, LONG = 10_000, 100_000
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


FORMS: dict[str, Callable[[Rows], bytes]] = {
    "clean CSV": csv_bytes,
    "continental CSV": continental,
    "XLSX": lambda rows: xlsx_bytes({"Parts": rows}),
}


def reading_time(content: bytes) -> tuple[int, float]:
    times = []
    for _ in range(3):
        start = process_time()
        count = len(read_parts(content, time_unit="year"))
        times.append(process_time() - start)
    return count, min(times)


def oversized() -> Iterator[tuple[str, bytes]]:
    yield "file size", bytes(MAX_BYTES + 1)
    yield "rows", b"Part,Demand\n" + b"a,1\n" * 5_000_000
    out = io.BytesIO(xlsx_bytes({"Parts": parts_table(1)}))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(300 * 2**20))
    yield "unpacked size", out.getvalue()


def main() -> None:
    for form, save in FORMS.items():
        contents = [save(parts_table(count)) for count in (SHORT, LONG)]
        (few, short), (many, long) = map(reading_time, contents)
        print(
            f"{form}: {few:,} rows in {short:.2f} s, {many:,} rows ({len(contents[1]) / 2**20:.1f} MB) "
            f"in {long:.2f} s; ratio for a row {long / many / (short / few):.2f}"
        )
    for limit, content in oversized():
        start = process_time()
        try:
            read_parts(content)
        except PartsListError as error:
            print(f"past the limit on {limit}: refused in {process_time() - start:.2f} s ({error})")
        else:
            sys.exit(f"a file past the limit on {limit} was read")
    for path in map(Path, sys.argv[1:]):
        count, seconds = reading_time(path.read_bytes())
        print(f"{path.name}: {count:,} rows in {seconds:.2f} s")


if __name__ == "__main__":
    main()
