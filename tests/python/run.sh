#!/bin/bash
# Puts the Python package together from this build, and runs pytest with the given arguments.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/../cli/common.sh"

library=${top_builddir:?the build directory}/tools/python/.libs/library.so
[[ -e $library ]] || { echo 'this build has no shared libraries' && exit 77; }
! grep -q '__[at]san_init' "$library" || { echo 'Python has no sanitizer runtime' && exit 77; }

# A Python of one's own may come first in PATH, and lack the system's packages.
for python in "${PYTHON:-python3}" /usr/bin/python3 ''; do
    [[ -n $python ]] || { echo 'no Python has cffi, NumPy and pytest' && exit 77; }
    ! "$python" -c 'import cffi, numpy, pytest' 2> /dev/null || break
done

mkdir cstkit
cp "$top_srcdir"/tools/python/cstkit/*.py cstkit
"$python" "$top_srcdir/tools/python/assemble.py" "$library" cstkit
PYTHONPATH=$PWD PYTHONDONTWRITEBYTECODE=1 "$python" -m pytest -q -p no:cacheprovider \
    --basetemp="$PWD/tmp" -W error "$top_srcdir/tests/python" "$@"
