"""Usage: assemble.py LIBRARY DIRECTORY

Puts the compiled library, and cffi's description of its headers, into the package in DIRECTORY.
"""
# mypy: disable-error-code="import"
import re
import shutil
import sys
from pathlib import Path

import cffi

HERE = Path(__file__).resolve().parent
HEADERS = [HERE.parents[1] / "lib" / "cstkit.h", HERE / "collect.h"]


def declarations(header: Path) -> str:
    """The header as cffi takes it: with no preprocessor lines but those that define numbers."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(encoding="utf-8"), flags=re.S)
    text = re.sub(r"#ifdef __cplusplus\n.*?#endif", "", text.replace("\\\n", ""), flags=re.S)
    text = re.sub(r"^#(?!define \w+ \d+u *$).*", "", text, flags=re.M)
    return re.sub(r"\bCSTKIT_(API|CHECKED)\b", "", text)


def assemble(library: Path, package: Path) -> None:
    builder = cffi.FFI()
    for header in HEADERS:
        builder.cdef(declarations(header))
    builder.set_source("_declarations", None)
    builder.compile(tmpdir=str(package))
    shutil.copy(library, package / "libcstkit-python.so")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    assemble(Path(sys.argv[1]), Path(sys.argv[2]))
