"""The rows of tests/reference, as models and methods."""

import csv
from pathlib import Path

from rarequeue.engine import Method, Model


def rows(name):
    with (Path(__file__).parent / "reference" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _optional(row, key):
    return float(row[key]) if row.get(key) else None


def model_of(row):
    return Model(
        float(row["arrival"]),
        (float(row["service1"]), float(row["service2"])),
        int(row["level"]),
        row["event"],
        slowdown=_optional(row, "slowdown"),
        threshold=_optional(row, "threshold"),
        first_buffer=_optional(row, "first_buffer"),
        start=(int(row["start1"]), int(row["start2"])),
    )


def method_of(row):
    epsilon, delta = _optional(row, "epsilon"), _optional(row, "delta")
    return Method(row["method"], epsilon=epsilon, delta=delta, form=row["form"] or None)


def label(row):
    return "-".join(value for value in list(row.values())[:11] if value)
