import array
import ctypes
import mmap
import os.path
import tracemalloc

import numpy as np
import pytest

import cstkit


def check(text, values):
    sa = sorted(range(len(values)), key=lambda start: values[start:])
    lcp = [len(os.path.commonprefix([values[a:], values[b:]])) for a, b in zip(sa, sa[1:])]
    assert cstkit.suffix_array(text).tolist() == sa
    assert cstkit.lcp_array(text).tolist() == [0][:len(sa)] + lcp
    assert cstkit.lcp_array(text, sa).tolist() == [0][:len(sa)] + lcp


@pytest.mark.parametrize("data", [b"", b"\0", b"banana", b"a\0b\0a\0", bytes(range(256)) * 2])
def test_buffers(data):
    chars = (ctypes.c_char * len(data)).from_buffer_copy(data)
    for text in data, bytearray(data), memoryview(data), list(data), chars:
        check(text, list(data))
    check(memoryview(data)[::-2], list(data[::-2]))


def test_other_kinds_of_text():
    check("bänana", list("bänana".encode()))
    check(array.array("h", [3, -1, 3, -1, 300]), [3, -1, 3, -1, 300])
    with mmap.mmap(-1, 6) as mapped:
        mapped.write(b"banana")
        check(mapped, list(b"banana"))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"])
def test_integer_types_and_strides(kind, order):
    limits = np.iinfo(kind)
    values = np.array([limits.min, limits.max, 0, 1, limits.max // 2], kind)
    text = np.random.default_rng(1).choice(values, 120).astype(order + kind)
    unaligned = np.frombuffer(b"." + text.tobytes(), text.dtype, offset=1)
    for view in text, text[::-3], text.reshape(-1, 2)[:, 1], unaligned:
        check(view, view.tolist())


def test_contiguous_input_is_not_copied():
    text = np.arange(100_000, dtype=np.int64)
    tracemalloc.start()
    sa = cstkit.suffix_array(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sa.dtype == np.int32 and sa.nbytes <= peak < sa.nbytes + text.nbytes // 4


@pytest.mark.parametrize("text", [None, 7, [1.5], [2**70], [b"a"], np.zeros((2, 2), int), {1: 2}])
def test_what_is_no_text(text):
    with pytest.raises(ValueError):
        cstkit.suffix_array(text)


@pytest.mark.parametrize("sa", [[0, 1, 2], [2, 2, 2], [2, 0], [2, 0, 2**32 + 1], [2, 0, -1]])
def test_a_wrong_suffix_array(sa):
    with pytest.raises(ValueError):
        cstkit.lcp_array(b"aba", sa)


def test_the_memory_limit():
    with pytest.raises(MemoryError, match="memory"):
        cstkit.suffix_array(bytes(2_000_000), memory="11M")
