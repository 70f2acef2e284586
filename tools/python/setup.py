"""Builds the library with the checkout's own configure and make, and puts it into the package."""
# mypy: disable-error-code="import", allow-subclassing-any, allow-untyped-calls
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
TOP = HERE.parents[1]
BUILD = TOP / "build-python"
TARGET = "tools/python/library.la"
LIBRARY = BUILD / "tools/python/.libs/library.so"


def version() -> str:
    configure = TOP / "configure.ac"
    found = configure.exists() and re.search(r"\[cstkit\], \[(.*?)\]", configure.read_text())
    if not found:
        sys.exit("cstkit's package is built from tools/python inside the whole source tree.")
    return found[1]


def run(directory: Path, *command: str) -> None:
    try:
        subprocess.run(command, cwd=directory, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{error}\ncstkit needs the system packages that ./bootstrap installs.")


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        if not (TOP / "configure").exists():
            (TOP / "m4").mkdir(exist_ok=True)
            run(TOP, "autoreconf", "--install")
        BUILD.mkdir(exist_ok=True)
        if not (BUILD / "Makefile").exists():
            run(BUILD, "../configure", "--quiet", "--without-mpi", "--disable-static")
        run(BUILD, "make", "-s", f"-j{len(os.sched_getaffinity(0))}", TARGET)
        package = Path(self.build_lib).resolve() / "cstkit"
        run(HERE, sys.executable, "assemble.py", str(LIBRARY), str(package))
        run(package, "strip", "--strip-debug", "libcstkit-python.so")


# The library does not use Python's C interface, so one wheel serves every Python on its platform.
setup(
    version=version(),
    cmdclass={"build_py": BuildWithLibrary},
    options={"bdist_wheel": {"plat_name": sysconfig.get_platform()}},
)
