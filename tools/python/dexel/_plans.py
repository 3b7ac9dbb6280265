"""Joints and cuts for a design or a list of parts."""

import csv
import io
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from ._call import Call, Report
from ._errors import InputError
from ._models import File
from ._options import Common, plain, text_of

Table: TypeAlias = Sequence[Mapping[str, object]] | NDArray[Any]


class PlanOptions(Common, total=False):
    stock: File | Table
    shop: File | Mapping[str, Any]
    kerf: float | str
    trim: float | str
    no_rotate: bool
    units: Literal["mm", "cm", "m", "in", "inch", "ft"]
    decimal: Literal["point", "comma"]
    column: Mapping[str, str | int]
    stock_column: Mapping[str, str | int]
    define: Mapping[str, object]
    objectives: Sequence[str]
    variant: Literal["drawn"] | Sequence[int]
    hourly_rate: float
    time_limit: float
    alpha: float
    population: int
    seed: int


@dataclass(frozen=True, eq=False)
class Plans:
    """The plans of plans.json, cheapest first, and a row of cost, minutes and error for each."""

    plans: list[dict[str, Any]]
    objectives: NDArray[np.float64]
    report: Report


def _rows(table: object, columns: tuple[str, ...]) -> list[Mapping[str, object]]:
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [dict(zip(table.dtype.names, row, strict=True)) for row in table.ravel().tolist()]
    if isinstance(table, np.ndarray) and table.ndim == 2 and table.shape[1] in (2, 3):
        return [dict(zip(columns, row, strict=False)) for row in table.tolist()]
    if isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        return list(table)
    raise InputError(
        "a table is a list of mappings, an array with named fields, "
        f"or an array whose columns are {', '.join(columns)}"
    )


def _cell(value: object) -> str:
    if isinstance(plain(value), bool):
        return "yes" if value else "no"
    # Table libraries mark an empty cell with NaN.
    return "" if value is None or value != value else text_of(value)


def _table_file(call: Call, name: str, table: object, columns: tuple[str, ...]) -> object:
    if table is None or isinstance(table, str | os.PathLike):
        return table
    rows = _rows(table, columns)
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerow(headings)
    writer.writerows([_cell(row.get(heading)) for heading in headings] for row in rows)
    return call.text_file(name, "sep=,\r\n" + text.getvalue())


def plan(
    design: File | Mapping[str, Any] | Table,
    output: File | None = None,
    **options: Unpack[PlanOptions],
) -> Plans:
    """Plans a file, a mapping with a design file's keys, or a table of parts.

    A table has the columns of a cut list or a stock list. Those of a plain array are length, width
    and, if there is a third, the parts' quantity or the stock's cost.
    """
    with Call("plan") as call:
        source = call.json_file("design.json", design)
        source = _table_file(call, "parts.csv", source, ("length", "width", "quantity"))
        files = {
            "stock": _table_file(
                call, "stock.csv", options.get("stock"), ("length", "width", "cost")
            ),
            "shop": call.json_file("shop.json", options.get("shop")),
            "output": call.scratch("plans") if output is None else output,
        }
        report = call.run([source], {**options, **files})
        plans = json.loads(Path(text_of(files["output"]), "plans.json").read_bytes())["plans"]
        objectives = [[one[key] for key in ("cost", "minutes", "error")] for one in plans]
        return Plans(plans, np.array(objectives, np.float64), report)
