"""Suffix and LCP arrays, in memory. C's arrays have the sentinel's row first, and ours do not."""
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Options, Size
from ._calls import Call, Progress
from ._errors import Cancelled, Error
from ._native import lib
from ._symbols import Symbols, address, flat

Entries = NDArray[np.signedinteger[Any]]


def _rows_for(text: NDArray[Any]) -> Entries:
    return np.empty(len(text) + 1, np.int32 if len(text) < 2**31 else np.int64)


def _described(text: NDArray[Any]) -> tuple[object, ...]:
    return address(text), len(text), text.itemsize, text.dtype.kind == "i"


def _sort(text: NDArray[Any], call: Call) -> Entries:
    rows = _rows_for(text)
    call.run(lib.cstkit_compute_sa_integers, *_described(text), address(rows), rows.itemsize)
    return rows


def _with_sentinel(text: NDArray[Any], sa: Symbols) -> Entries:
    """A copy, which no other thread can change once the library has checked it."""
    given = flat("sa", sa)
    if len(given) != len(text):
        raise ValueError(f"sa has {len(given)} entries, but the text has {len(text)} symbols")
    if len(given) > 0 and not 0 <= int(given.min()) <= int(given.max()) < len(text):
        raise ValueError("sa holds a number that is no position in the text")
    rows = _rows_for(text)
    rows[0] = len(text)
    rows[1:] = given
    return rows


def suffix_array(text: Symbols, *, threads: int | None = None, memory: Size | None = None,
                 progress: Progress | None = None) -> Entries:
    """The starts of the suffixes of `text`, in sorted order: int32, or int64 from 2**31 on."""
    call = Call(Options(threads=threads, memory=memory), progress)
    return _sort(flat("the text", text), call)[1:]


def lcp_array(text: Symbols, sa: Symbols | None = None, *, threads: int | None = None,
              memory: Size | None = None, progress: Progress | None = None) -> Entries:
    """How many symbols each sorted suffix shares with the one before it; 0 for the first.

    `sa` is the text's suffix array, if you have it. It is checked.
    """
    symbols = flat("the text", text)
    call = Call(Options(threads=threads, memory=memory), progress)
    rows = _sort(symbols, call) if sa is None else _with_sentinel(symbols, sa)
    lcp = _rows_for(symbols)
    try:
        call.run(lib.cstkit_compute_lcp_integers, *_described(symbols), address(rows), address(lcp),
                 lcp.itemsize)
    except Cancelled:
        raise
    except Error as error:  # no file is involved, so it is the arguments that disagree
        raise ValueError(str(error)) from None
    return lcp[1:]
