"""A query's results, from the rows that collect.c gathers to a structured array."""
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import exception_of
from ._native import CData, decode, ffi, lib

Table = NDArray[Any]
# The names of a row's numbers, as collect.h lists them, with None for those to leave out.
Columns = Sequence[str | None]

_TYPES = {"strand": "U1", "query_name": "O"}


def _table(rows: CData, columns: Columns) -> Table:
    table = np.empty(rows.count, [(name, _TYPES.get(name, "i8")) for name in columns if name])
    if rows.count == 0:
        return table
    values = np.frombuffer(ffi.buffer(rows.rows.data, rows.rows.size), np.int64)
    try:
        for place, name in enumerate(columns):
            if name == "strand":
                table[name] = np.array(["+", "-"])[values[place::len(columns)]]
            elif name == "query_name":
                names = decode(ffi.unpack(rows.names.data, rows.names.size)).split("\0")
                table[name] = np.array(names, object)[values[place::len(columns)]]
            elif name:
                table[name] = values[place::len(columns)]
    finally:
        del values  # a traceback must not show memory that is about to be freed
    return table


def collect(query: Callable[[CData], None], columns: Columns, options: CData = ffi.NULL) -> Table:
    """`query` gets the `user` for its callback."""
    rows = ffi.new("struct cstkit_python_rows *", {"options": options})
    try:
        query(rows)
        if rows.status != lib.CSTKIT_OK:
            raise exception_of(rows.status)
        return _table(rows, columns)
    finally:
        lib.cstkit_python_free(rows)
