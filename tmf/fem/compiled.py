"""How the hot loops are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# Sums may be reordered so that they vectorise, but NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
_PIECE: dict[str, Any] = {
    "forceinline": True,
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
# Numba's cache watches only a kernel's own file. These are compiled into the kernels of other files.
_SHARED = zlib.crc32(
    b"".join(Path(__file__).with_name(f"{n}.py").read_bytes() for n in ("lanes", "plasticity"))
)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, release the GIL so that threads run side by side, and cache on disk."""
    function.__qualname__ += f"_{_SHARED:x}"
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder to keep the cache in is writable
        return numba.njit(**_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A piece of a kernel, which only kernels call. It makes no arrays, so it need not count references."""
    return numba.njit(**_OPTIONS, **_PIECE)(function)
