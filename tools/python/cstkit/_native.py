"""The C library, which assemble.py has put beside this file."""
import importlib
import os
from typing import Any

# Anything that cffi hands out: a pointer, a struct or a function.
CData = Any

ffi: Any = importlib.import_module(f"{__package__}._declarations").ffi
# It is never unloaded, since a daemon thread may be inside it when the interpreter ends.
lib: Any = ffi.dlopen(os.path.join(os.path.dirname(__file__), "libcstkit-python.so"),
                      os.RTLD_NOW | os.RTLD_NODELETE)


def text_of(string: CData) -> str:
    return decode(ffi.string(string))


def decode(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def encode(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def names_of(enum: str, prefix: str) -> dict[str, int]:
    """An enum's values under the command's names: CSTKIT_LCP_TWO_PHASE is "two-phase"."""
    values = ffi.typeof(enum).elements
    return {values[value].removeprefix(prefix).lower().replace("_", "-"): value
            for value in sorted(values) if not values[value].endswith("_DEFAULT")}
