"""From a file's bytes to rectangles of cells: encodings, delimiters and workbooks."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from brinelib.lab.reader.files import phreeqc, usgs
from brinelib.lab.reader.words.cells import Cells, is_number
from brinelib.lab.reader.words.headings import is_unit, quantity
from brinelib.lab.reader.words.roles import role

MOST_BYTES = 200_000_000
MOST_ROWS = 2_000_000
MOST_CELLS = 30_000_000
#: The rows, and the columns, in which headings are looked for.
SEARCHED = 300
_DELIMITERS = "\t;|,"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Grid(NamedTuple):
    """A rectangle of cells: text, a workbook's numbers, and any `Heading` with a given meaning."""

    cells: Cells
    lengths: NDArray[np.int_]  # How many cells each row really had.
    delimiter: str = ""
    name: str = ""
    messages: tuple[str, ...] = ()


def _too_large(limit: str) -> ValueError:
    return ValueError(f"the file is too large: the limit is {limit}; split it into parts")


def _grid(rows: Iterable[list[Any]], delimiter: str = "", name: str = "") -> Grid:
    flat: list[Any] = []
    lengths: list[int] = []
    width = blanks = 0
    for row in rows:
        blanks = 0 if row else blanks + 1
        if blanks > 1000:  # One coloured cell far down a sheet can make a million blank rows.
            continue
        flat += row
        lengths.append(len(row))
        width = max(width, len(row), 1)
        if len(lengths) * width > MOST_CELLS or len(lengths) > MOST_ROWS:
            raise _too_large(f"{MOST_ROWS:,} rows and {MOST_CELLS:,} cells")
    counts = np.array(lengths, dtype=int)
    width = max(width, 1)
    cells = np.full((len(counts), width), "", dtype=object)
    cells[np.arange(width) < counts[:, None]] = np.array(flat, dtype=object)
    return Grid(cells, counts if delimiter else np.full_like(counts, width), delimiter, name)


def _decoded(data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and anything to say about its encoding."""
    messages = []
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if not encoding and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if encoding:
            raise ValueError(
                f"the file is not valid {encoding} text; try another --encoding, or none"
            ) from None
        text = data.decode("utf-8", errors="replace")
        damaged = text.count("\ufffd")
        if 3 * damaged < len(text) - len(text.encode("ascii", errors="ignore")):
            messages.append(f"{damaged} byte(s) are not valid UTF-8, and are shown as \ufffd")
        else:
            text = data.decode("cp1252", errors="replace")
            messages.append(
                "not UTF-8, so read as Windows-1252; if names look wrong, give --encoding"
            )
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise ValueError("this is not a text file or an Excel workbook")
    return text, tuple(messages)


def _delimiter(head: list[str]) -> str:
    """The delimiter that parts the first lines into the most headings."""

    def known_words(delimiter: str) -> int:
        cells = {cell.strip('" \n') for line in head for cell in line.split(delimiter)}
        words = (cell for cell in cells if re.fullmatch(r"[^\d;|\t][^;|\t]*", cell))
        return sum(bool(quantity(word) or role(word)) for word in words)

    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in head)]
    return max(present, key=known_words, default=",")


def _has_tidy_quotes(text: str, delimiter: str) -> bool:
    """Whether every quote is closed, and closed at the end of its cell."""
    lines = io.StringIO(text, newline=None)
    try:
        for _ in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            pass
    except csv.Error:
        return False
    return True


def _check_quotes(grid: Grid, text: str) -> None:
    """Refuse a cell of several lines if a stray quote has made it out of whole rows.

    A,46,71,"North: 14,2         A,46,71,"2 inch pipe
    South: 16,8"                 B,23,35,pipe of 3"
    is one cell                  has swallowed B
    """
    is_tidy = _has_tidy_quotes(text, grid.delimiter)
    widths = grid.lengths[grid.lengths > 1]
    usual_width = np.median(widths) if widths.size else 2
    for number, row in enumerate(grid.cells, 1):
        for k, cell in enumerate(row):
            for line in cell.split("\n")[1:]:
                parts = line.split(grid.delimiter)
                numbers = sum(map(is_number, parts)) if len(parts) > 1 else 0
                # A swallowed row reaches at least as far as the column where the quote opened.
                is_row = numbers > 1 and len(parts) >= min(max(k + 1, 3), usual_width)
                if is_row or (numbers and (not is_tidy or grid.lengths[number - 1] == 1)):
                    raise ValueError(
                        f"row {number} opens a quote that runs over later rows; close it"
                    )


def _text_grid(text: str) -> Grid:
    lines = io.StringIO(text, newline=None)
    delimiter = _delimiter([line[:200_000] for line in islice(lines, 200)])
    lines.seek(0)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        grid = _grid(reader, delimiter)
    except csv.Error as error:
        raise ValueError(
            f"line {reader.line_num} cannot be read ({error}); check its quotes"
        ) from None
    if reader.line_num > len(grid.cells):  # Some cell spans lines.
        _check_quotes(grid, text)
    return grid


def _file_grid(data: bytes, encoding: str | None) -> Grid:
    text, messages = _decoded(data, encoding)
    if text.count("\n") > MOST_ROWS:
        raise _too_large(f"{MOST_ROWS:,} rows")
    disguised = (usgs.rdb_rows(text), []) if usgs.is_rdb(text) else phreeqc.spread_rows(text)
    if disguised is None:
        return _text_grid(text)._replace(messages=messages)
    rows, more_messages = disguised
    return _grid(rows, "\t")._replace(messages=(*messages, *more_messages))


def _shown(value: Any, number_format: str) -> Any:
    """A workbook's cell as its author sees it."""
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # Quoted and escaped text is only shown. A bare per cent sign multiplies by 100 as well.
    for_positive = re.sub(r"\[.*?\]|[_*].", "", number_format).split(";")[0]
    if "<" in for_positive:
        return f"<{value}"
    if "%" in for_positive:
        scale = 100 if "%" in re.sub(r'".*?"|\\.', "", for_positive) else 1
        return f"{scale * value:.12e} %"
    if re.fullmatch("00+", for_positive) and value == int(value):
        return f"{int(value):0{len(for_positive)}}"
    return value


def _trimmed(row: list[Any]) -> list[Any]:
    """A row without the empty cells at its end, which may be there only for their colour."""
    while row and row[-1] == "":
        row.pop()
    return row


def _spread_merged(cells: Cells, ranges: Iterable[tuple[int, ...]]) -> None:
    """Copy a merged cell over its range. Text that only spans columns, like a title, stays put."""
    for top, bottom, left, right in ranges:
        block = cells[top:bottom, left:right]
        if block.size:
            value = block[0, 0]
            if isinstance(value, str) and not is_unit(value):
                block[:, 0] = value
            else:
                block[:] = value


def _xlsx_grids(data: bytes) -> Iterator[Grid]:
    from openpyxl import load_workbook  # Slow to import, and only needed here.
    from openpyxl.utils import range_boundaries

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked <= MOST_BYTES:
            with warnings.catch_warnings(action="ignore"):  # About styles, which are not needed.
                book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # A damaged archive can fail in any layer of the library.
        raise ValueError(f"this is not a readable xlsx workbook ({error})") from None
    if unpacked > MOST_BYTES:
        raise _too_large(f"{MOST_BYTES // 10**6} MB once unpacked")

    def rows(page: Any) -> Iterator[list[Any]]:
        page.reset_dimensions()  # The stated size is often wrong.
        try:
            for row in page.iter_rows():
                yield _trimmed([_shown(cell.value, cell.number_format or "") for cell in row])
        except Exception as error:
            raise ValueError(f"sheet {page.title!r} is damaged ({error})") from None

    for page in sorted(book.worksheets, key=lambda page: page.sheet_state != "visible"):
        grid = _grid(rows(page), name=page.title)
        # In its fast mode, openpyxl gives no public way to the merged ranges.
        with page._get_source() as source:
            merged = re.findall(rb'mergeCell ref="([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)"', source.read())
        corners = (range_boundaries(text.decode()) for text in merged)
        _spread_merged(
            grid.cells, ((top - 1, end, left - 1, right) for left, top, right, end in corners)
        )
        yield grid


def _xls_grids(data: bytes) -> Iterator[Grid]:
    import xlrd  # Only needed here.

    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    except Exception:
        raise ValueError(
            "this Excel file is damaged or has a password; save it as xlsx or CSV"
        ) from None

    def shown(cell: Any) -> Any:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = "#ERROR"
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif cell.ctype == xlrd.XL_CELL_NUMBER and value.is_integer():
            value = int(value)
        return _shown(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)

    for page in sorted(book.sheets(), key=lambda page: page.visibility):
        grid = _grid((_trimmed([*map(shown, row)]) for row in page.get_rows()), name=page.name)
        _spread_merged(grid.cells, page.merged_cells)
        yield grid


def _bytes_of(source: str | PathLike[str] | IO[Any]) -> bytes:
    """A file's contents. A pipe has no size to ask for, so the read itself is bounded."""
    if isinstance(source, str) and "\n" in source:
        raise ValueError("this is a sheet's text and not its path; wrap it in io.StringIO")
    if isinstance(source, str | PathLike):
        with Path(source).open("rb") as file:
            return _bytes_of(file)
    if not hasattr(source, "read"):
        raise ValueError("read_samples takes a path or an open file; give a table to analyze")
    data = source.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise _too_large(f"{MOST_BYTES // 10**6} MB")
    if isinstance(data, str) and data.strip():
        # The mark says that text which is decoded already needs no code page.
        return data.lstrip("\ufeff").encode("utf-8-sig")
    return b"" if isinstance(data, str) else bytes(data or b"")


def grids(source: str | PathLike[str] | IO[Any], encoding: str | None) -> Iterator[Grid]:
    """The one grid of a text file, or one for each sheet of a workbook."""
    data = _bytes_of(source)
    if not data.strip():
        raise ValueError("the file is empty")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        yield from _xls_grids(data)
    elif data.startswith(b"PK\x03\x04"):
        yield from _xlsx_grids(data)
    else:
        yield _file_grid(data, encoding)
