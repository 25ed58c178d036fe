"""The user's ship register: reading it, checking every cell, and finding a ship in it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ingest.numbers import agreed_mark, decimal_marks, parse_number
from ingest.sheets import Sheet, read_sheet, snake_case
from kernels.errors import InputError
from steam.fleet import mrv
from steam.fleet.ship import RANGES
from steam.fleet.ship_types import SHIP_TYPES, class_of_ais_type, class_of_words
from steam.inert_text import from_inert_text
from steam.methods.abatement import Technique, parse_abatement

Row = dict[str, Any]  # the cells that are not empty; `ship_type` is a class of ship_classes.csv

_KEY_DIGITS = {"imo": "7", "mmsi": "1,9"}
_TERMS = ("main_engine", "main_fuel", "aux_fuel")
COLUMNS = (
    *(*_KEY_DIGITS, "id", "name", "ship_type", *RANGES),
    *(*_TERMS, "abatement", "aux_abatement", "shore_power"),
)
REMARKS = ("fuel_kg", "hours", "estimated_fields", "note")  # for the reader of a written register
_ANSWERS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "x"), True),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "none"), False),
}
_ALSO_CALLED = {
    **dict.fromkeys(("imo_number", "imo_no", "imo_nr"), "imo"),
    **dict.fromkeys(("mmsi_number", "mmsi_no"), "mmsi"),
    **dict.fromkeys(("ship_name", "vessel_name"), "name"),
    **dict.fromkeys(("shiptype", "vessel_type"), "ship_type"),
}
_COLUMNS_LISTED = 10
_NO_VALUE = {
    "-",
    "\u2013",
    "n/a",
    "#n/a",
    "na",
    "nan",
    "null",
    "unknown",
    "undefined",
    "not available",
}


@dataclass
class Register:
    by_imo: dict[int, Row] = field(default_factory=dict)
    by_mmsi: dict[int, Row] = field(default_factory=dict)
    by_id: dict[str, Row] = field(default_factory=dict)  # for the vessels that have no MMSI
    path: str = ""
    source: Literal["register", "mrv"] = "register"

    def find(self, imo: int | None, mmsi: int, label: str | None = None) -> Row | None:
        return self.by_imo.get(imo or 0) or self.by_mmsi.get(mmsi) or self.by_id.get(label or "")


def read_register(
    path: str, techniques: Mapping[str, Technique], warn: Callable[[str], None]
) -> Register:
    keys = [*_KEY_DIGITS, *(name for name, column in _ALSO_CALLED.items() if column in _KEY_DIGITS)]
    sheet = mrv.read_workbook(path) or read_sheet(path, keys)
    if mrv.is_mrv(sheet.columns):
        return Register(mrv.reports_by_imo(sheet), path=path, source="mrv")
    positions = _column_positions(sheet, warn)
    reader = _CellReader(sheet, positions, techniques)
    rows = {number: reader.read_row(number, cells) for number, cells in sheet.rows}
    if not rows:
        raise InputError(f"{path}: has a header but no ships. Add rows, or leave out --ships.")
    if sheet.guessed_encoding:
        warn(f"{path}: is not UTF-8, so its names were read as {sheet.guessed_encoding}.")
    keyless = [number for number, row in rows.items() if not row.keys() & {*_KEY_DIGITS, "id"}]
    if keyless:
        warn(
            f"{path}: rows with neither imo nor mmsi cannot be matched: {len(keyless):,}, "
            f"the first at {sheet.row_word} {keyless[0]}."
        )
    by_imo, by_mmsi, by_id = (_index(sheet, rows, key) for key in ("imo", "mmsi", "id"))
    return Register(by_imo, by_mmsi, by_id, path)


def _column_positions(sheet: Sheet, warn: Callable[[str], None]) -> dict[str, int]:
    names = [_ALSO_CALLED.get(name, name) for name in sheet.columns]
    for name in COLUMNS:
        if names.count(name) > 1:
            raise InputError(f"{sheet.path}: two columns stand for {name}. Remove one.")
    unused = [name for name in names if name and name not in (*COLUMNS, *REMARKS)]
    if unused:
        more = f" and {len(unused) - _COLUMNS_LISTED} more" if unused[_COLUMNS_LISTED:] else ""
        listed = ", ".join(unused[:_COLUMNS_LISTED])
        warn(f"{sheet.path}: these columns are not used: {listed}{more}.")
    return {name: position for position, name in enumerate(names) if name in COLUMNS}


def _index(sheet: Sheet, rows: dict[int, Row], key: str) -> dict[Any, Row]:
    """Rows by their key. Two may share it only if they describe the same ship."""

    def description(row: Row) -> Row:
        return {name: value for name, value in row.items() if name not in ("mmsi", "name")}

    first_numbers: dict[Any, int] = {}
    for number, row in rows.items():
        first = first_numbers.setdefault(row[key], number) if key in row else number
        if first != number and description(rows[first]) != description(row):
            raise InputError(
                f"{sheet.place(number, key)}: {row[key]} is also at {sheet.row_word} {first}, with "
                f"other values. Keep one row, or empty the {key} that no longer holds."
            )
    return {value: rows[number] for value, number in first_numbers.items()}


class _CellReader:
    def __init__(
        self, sheet: Sheet, positions: dict[str, int], techniques: Mapping[str, Technique]
    ) -> None:
        self._sheet, self._positions, self._techniques = sheet, positions, techniques
        marks = {
            name: decimal_marks(row[position] for _, row in sheet.rows)
            for name, position in positions.items()
            if name in RANGES
        }
        self._column_marks = {name: agreed_mark(shown) for name, shown in marks.items()}
        self._sheet_mark = agreed_mark(set().union(*marks.values()))

    def _decimal_mark_for(self, column: str, text: str) -> str | None:
        """How to read a number such as 12.500; None where nothing settles it."""
        written = "," if "," in text else "."
        if RANGES[column][1] < 1000:
            return written
        # Other columns can show that a mark parts thousands. That it does not, only this one can.
        if self._column_marks[column] or self._sheet_mark not in (None, written):
            return self._column_marks[column] or self._sheet_mark
        is_from_a_program = self._sheet.delimiter == "," and written == "." and text[-1] != "0"
        return "." if is_from_a_program else None

    def read_row(self, number: int, cells: list[Any]) -> Row:
        row = {}
        for column, position in self._positions.items():
            cell = cells[position]
            if cell is None or (column != "name" and str(cell).lower() in _NO_VALUE):
                continue
            try:
                row[column] = self._read_cell(column, cell)
            except ValueError as error:
                raise InputError(f"{self._sheet.place(number, column)}: {error}.") from error
        if ("sea_fuel_kg_per_nm" in row) != ("sea_speed_kn" in row):
            raise InputError(
                f"{self._sheet.place(number, 'sea_speed_kn')}: fuel per mile depends on speed. "
                "Give both sea_fuel_kg_per_nm and sea_speed_kn, or neither."
            )
        if row.get("imo") or row.get("mmsi"):
            row.pop("id", None)  # many registers number their rows
        return {column: value for column, value in row.items() if value is not None}

    def _read_cell(self, column: str, cell: Any) -> Any:
        if column in _KEY_DIGITS:
            return _read_key(column, cell)
        if column in RANGES:
            return self._read_quantity(column, cell)
        if column == "ship_type":
            return _read_ship_type(cell)
        if column == "shore_power":
            return _read_answer(cell)
        if column in ("name", "id"):
            return from_inert_text(str(cell))
        if column in _TERMS:
            return snake_case(cell)
        return parse_abatement(str(cell), self._techniques)

    def _read_quantity(self, column: str, cell: Any) -> float:
        if column.endswith("_pct") and isinstance(cell, str):
            cell = re.sub(r"(?<=\d)\s*%$", "", cell)
        least, greatest, unit = RANGES[column]
        value = parse_number(cell, self._decimal_mark_for(column, str(cell)))
        if not least <= value <= greatest:
            raise ValueError(
                f"{cell!r} is not between {least:,} and {greatest:,}. "
                f"Give it in {unit}, or leave the cell empty"
            )
        return round(value) if column == "build_year" else value


def _read_key(column: str, cell: Any) -> int | None:
    text = re.sub(
        rf"^'?({column}[:.]?)?|\s|[.,]0$|[.,](?=\d{{3}}\b)", "", str(cell), flags=re.IGNORECASE
    )
    if not text.strip("0"):
        return None
    if not re.fullmatch(f"[0-9]{{{_KEY_DIGITS[column]}}}", text):
        digits = _KEY_DIGITS[column][-1]
        raise ValueError(f"{cell!r} is not an {column.upper()} number. Write its {digits} digits")
    return int(text)


def _read_answer(cell: Any) -> bool:
    if str(cell).lower() not in _ANSWERS:
        raise ValueError(f"{cell!r} is neither yes nor no. Write one, or leave the cell empty")
    return _ANSWERS[str(cell).lower()]


def _read_ship_type(cell: Any) -> str | None:
    text = str(cell).removesuffix(".0")
    if text.isdecimal():
        return class_of_ais_type(int(text))
    kind = class_of_words(text)
    if kind is None:
        raise ValueError(
            f"{cell!r} is not a known ship type. Leave the cell empty, or use one of "
            + ", ".join(SHIP_TYPES)
        )
    return kind
