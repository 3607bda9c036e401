"""Reads the Tick Size Pilot's CSV files."""

import csv
import io

Row = dict[str, str]


def parse_csv(data: bytes) -> list[Row]:
    return list(csv.DictReader(io.StringIO(data.decode("ascii"), newline="")))


def select_columns(rows: list[Row], *columns: str) -> list[tuple[str, ...]]:
    return [tuple(row[column] for column in columns) for row in rows]
