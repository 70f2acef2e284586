"""An open index, and its queries."""
from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arguments import FORMATS, PROFILES, Path, Size, c_path, integer
from ._calls import Progress, run_aside
from ._documents import Documents
from ._handle import Opened, Stamp
from ._native import CData, lib
from ._symbols import Batch, Symbols, address, pattern_of
from ._tables import Table
from ._tree import Node, node_at

# Up to this many symbols take a small part of a second, and so need no way to be cancelled.
_SHORT = 1 << 14
# Up to this many hits, threads would save less than starting a call with options costs.
_FEW = 100


class Info(NamedTuple):
    leaves: int  # n
    nodes: int
    documents: int
    alphabet_size: int
    profile: str
    format: str
    format_version: int
    symbol_size: int  # 1, 2 or 4 bytes
    collection: bool
    folds_case: bool
    nucleotides: bool


def _strand_column(strand: str | None) -> str | None:
    return None if strand is None else "strand"


def _reopen(path: str, settings: dict[str, Any], stamp: Stamp) -> Index:
    return Index(Opened(path, settings, stamp))


class Index:
    """From cstkit.open(). Threads may share it, and it can be pickled for other processes."""

    def __init__(self, opened: Opened) -> None:
        self._opened = opened
        self.documents = Documents(opened)

    def close(self) -> None:
        """Queries that other threads have begun still finish."""
        self._opened.close()

    @property
    def closed(self) -> bool:
        return self._opened.closed

    def __enter__(self) -> Index:
        self._opened.handle()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[object, ...]:
        handle = self._opened.handle()
        return _reopen, (self._opened.path, handle.settings, handle.stamp)

    def __repr__(self) -> str:
        return f"<{'closed ' if self.closed else ''}cstkit.Index {self._opened.path!r}>"

    @property
    def info(self) -> Info:
        handle = self._opened.handle()
        facts = {name: getattr(handle.info, name) for name in Info._fields}
        for field, names in ("profile", PROFILES), ("format", FORMATS):
            facts[field] = next(name for name, value in names.items() if value == facts[field])
        return Info(**facts)

    def verify(self, *, progress: Progress | None = None) -> None:
        """Raises cstkit.Error unless the arrays and the tree are those of the text."""
        handle = self._opened.handle()
        handle.call(progress).run(lib.cstkit_verify, handle.index)

    # Search

    def count(self, pattern: Symbols, *, strand: str | None = None, acgt_only: bool = False) -> int:
        """How often the pattern occurs."""
        handle = self._opened.handle()
        symbols, length = pattern_of(pattern, handle.info.symbol_size)
        if strand is None and not acgt_only and length <= _SHORT:
            return int(handle.ask(lib.cstkit_count, symbols, length))
        return int(self.count_many([pattern], strand=strand, acgt_only=acgt_only)[0])

    def count_many(self, patterns: Iterable[Symbols], *, strand: str | None = None,
                   acgt_only: bool = False, progress: Progress | None = None) -> NDArray[np.int64]:
        """A count for each pattern of a list, or row of an array. Much faster than one by one."""
        handle = self._opened.handle()
        batch = Batch(patterns, handle.info.symbol_size)
        counts = np.empty(batch.count, np.int64)
        handle.call(progress, strand=strand, acgt_only=acgt_only).run(
            lib.cstkit_count_many, handle.index, batch.patterns, batch.count,
            address(counts, "uint64_t[]"))
        return counts

    def _locate(self, patterns: Iterable[Symbols], first_column: str | None,
                progress: Progress | None, **keywords: Any) -> Table:
        handle = self._opened.handle()
        batch = Batch(patterns, handle.info.symbol_size)
        return handle.call(progress, **keywords).collect(
            lib.cstkit_locate_many, (handle.index, batch.patterns, batch.count),
            lib.cstkit_python_hit,
            (first_column, "document", "offset", _strand_column(keywords["strand"])))

    def locate(self, pattern: Symbols, *, limit: int | None = None, strand: str | None = None,
               acgt_only: bool = False, progress: Progress | None = None) -> Table:
        """The occurrences, in order: document, offset and, if one is asked for, strand."""
        handle = self._opened.handle()
        symbols, length = pattern_of(pattern, handle.info.symbol_size)
        plain = limit is None and strand is None and not acgt_only and progress is None
        if plain and length <= _SHORT and handle.ask(lib.cstkit_count, symbols, length) <= _FEW:
            return handle.collect(lib.cstkit_locate, (symbols, length), lib.cstkit_python_location,
                                  ("document", "offset"))
        return self._locate([pattern], None, progress, limit=limit, strand=strand,
                            acgt_only=acgt_only)

    def locate_many(self, patterns: Iterable[Symbols], *, limit: int | None = None,
                    strand: str | None = None, acgt_only: bool = False,
                    progress: Progress | None = None) -> Table:
        """The same for each pattern, whose place in `patterns` is the first field: pattern."""
        return self._locate(patterns, "pattern", progress, limit=limit, strand=strand,
                            acgt_only=acgt_only)

    def extract(self, offset: int, length: int, document: int | str | None = None, *,
                nth: int | None = None, progress: Progress | None = None) -> bytes | NDArray[Any]:
        """A piece of a document, which is given by number or name: bytes, or an array of ids."""
        handle = self._opened.handle()
        number = self.documents._number_of(document, nth)
        offset, length = integer("offset", offset), integer("length", length)
        available = self.documents[number].length
        if offset + length > available:
            raise ValueError(f"offset {offset} and length {length} reach past the end of the "
                             f"document, whose length is {available}")
        symbols = np.empty(length, f"u{handle.info.symbol_size}")
        arguments = handle.index, number, offset, length, address(symbols)
        if length <= _SHORT and progress is None:
            handle.check(lib.cstkit_extract(*arguments))
        else:
            handle.call(progress).run(lib.cstkit_extract_with, *arguments)
        return symbols.tobytes() if symbols.itemsize == 1 else symbols

    def next(self, pattern: Symbols) -> Table:
        """What follows the pattern, most frequent first: symbol, count. An end is SEPARATOR."""
        handle = self._opened.handle()
        symbols, length = pattern_of(pattern, handle.info.symbol_size)

        def query() -> Table:
            return handle.collect(lib.cstkit_next, (symbols, length), lib.cstkit_python_next,
                                  ("symbol", "count"))

        return query() if length <= _SHORT else run_aside(query)

    # Matches and repeats

    def mems(self, query: Symbols, min_length: int, *, strand: str | None = None,
             kind: str = "all", max_count: int | None = None, acgt_only: bool = False,
             progress: Progress | None = None) -> Table:
        """Maximal exact matches: query_offset, document, offset, length and maybe strand."""
        handle = self._opened.handle()
        call = handle.call(progress, strand=strand, kind=kind, max_count=max_count,
                           acgt_only=acgt_only)
        return call.collect(
            lib.cstkit_mems_with,
            (handle.index, *pattern_of(query, handle.info.symbol_size),
             integer("min_length", min_length, 1)),
            lib.cstkit_python_mem,
            (None, "query_offset", "document", "offset", "length", _strand_column(strand)))

    def mems_file(self, path: Path, min_length: int, *, strand: str | None = None,
                  kind: str = "all", max_count: int | None = None, acgt_only: bool = False,
                  format: str = "auto", keep_case: bool = False, decompress: bool = False,
                  text_field: str | None = None, name_field: str | None = None,
                  separator: int | None = None, progress: Progress | None = None) -> Table:
        """The same for each document of a file, whose name is the first field: query_name."""
        handle = self._opened.handle()
        call = handle.call(progress, strand=strand, kind=kind, max_count=max_count,
                           acgt_only=acgt_only, format=format, keep_case=keep_case,
                           decompress=decompress, text_field=text_field, name_field=name_field,
                           separator=separator)
        return call.collect(
            lib.cstkit_mems_file,
            (handle.index, c_path("path", path), integer("min_length", min_length, 1)),
            lib.cstkit_python_mem,
            ("query_name", "query_offset", "document", "offset", "length", _strand_column(strand)))

    def repeats(self, min_length: int, *, acgt_only: bool = False,
                progress: Progress | None = None) -> Table:
        """Maximal repeats, longest first: length, count, first_row, and one document and offset."""
        handle = self._opened.handle()
        return handle.call(progress, acgt_only=acgt_only).collect(
            lib.cstkit_repeats_with, (handle.index, integer("min_length", min_length, 1)),
            lib.cstkit_python_repeat, ("length", "count", "first_row", "document", "offset"))

    def duplicates(self, min_length: int, *, keep_first: bool = False,
                   progress: Progress | None = None) -> Table:
        """Ranges covered by windows that occur more than once: document, start, end."""
        handle = self._opened.handle()
        return handle.call(progress, keep_first=keep_first).collect(
            lib.cstkit_duplicates, (handle.index, integer("min_length", min_length, 1)),
            lib.cstkit_python_duplicate, ("document", "start", "end"))

    # Rows, positions and the tree. Row 0 is the sentinel's.

    def _place(self, name: str, number: int) -> int:
        handle = self._opened.handle()
        return integer(name, number, 0, handle.info.leaves)

    def _entry(self, function: CData, name: str, number: int) -> int:
        return int(self._opened.tree().ask(function, self._place(name, number)))

    def sa(self, row: int) -> int:
        """The position of the suffix in this row."""
        return self._entry(lib.cstkit_sa, "row", row)

    def isa(self, position: int) -> int:
        """The row of the suffix at this position."""
        return self._entry(lib.cstkit_isa, "position", position)

    def lcp(self, row: int) -> int:
        """How many symbols the suffix in this row shares with the one before it."""
        return self._entry(lib.cstkit_lcp, "row", row)

    def location_of(self, position: int) -> tuple[int, int]:
        """The document and the offset of a position."""
        location = self._opened.handle().ask(
            lib.cstkit_location_of, self._place("position", position), result="cstkit_location *")
        return location.document, location.offset

    @property
    def root(self) -> Node:
        handle = self._opened.tree()
        return Node(self._opened, lib.cstkit_root(handle.index))

    def leaf(self, row: int) -> Node:
        return node_at(self._opened, lib.cstkit_leaf, self._place("row", row))

    def node_from_id(self, id: int) -> Node:
        return node_at(self._opened, lib.cstkit_node_from_id, integer("id", id, 0, self.info.nodes))


def open(path: Path, *, map: bool = True, profile: str | None = None, threads: int | None = None,
         memory: Size | None = None) -> Index:
    """Opens an index. A mapped one is read as it is used, and processes share its pages.

    `threads` and `memory` hold for its queries. `profile` opens a plain sdsl file as that type.
    """
    settings = {"map": bool(map), "profile": profile, "threads": threads, "memory": memory}
    return Index(Opened(path, settings))
