"""How the hot loops are compiled, and their machine code kept on disk.

Numba's cache watches only a kernel's own file, and writes its index before the code that the index points to,
so after a failed write it can serve the code of an earlier release. Each kernel is therefore cached under a
name that holds a digest of all that its code depends on. A cache that cannot be read or written costs only
the time to compile.
"""

import hashlib
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, update_wrapper
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import llvmlite
import llvmlite.binding
import numba
import numpy as np
from numba.extending import is_jitted

# Sums may be reordered so that they vectorise, but NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
_PIECE: dict[str, Any] = {
    "forceinline": True,
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
_CONFIG: Any = numba.config
_JIT_IS_DISABLED = bool(_CONFIG.DISABLE_JIT)
_LOCK = threading.RLock()
# Files are read as they are imported, since an upgrade may replace them before a kernel's first call.
_SOURCES: dict[Callable[..., Any], bytes] = {}
_COMMON = Path(__file__).read_bytes() + Path(__file__).with_name("lanes.py").read_bytes()


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, release the GIL so that threads run side by side, and cache on disk.

    Python calls it, with positional arguments. What other kernels call is `inlined`.
    """
    _record_source(function)
    return update_wrapper(_Kernel(function), function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A piece of a kernel, which only kernels call. It makes no arrays, so it need not count references."""
    _record_source(function)
    with _jit_enabled():
        return numba.njit(**_OPTIONS, **_PIECE)(function)


@cache
def specialised(general: Any, **pieces: Any) -> Callable[..., Any]:
    """The kernel, with these `inlined` pieces in place of those that it calls by their names."""
    function = FunctionType(general.__wrapped__.__code__, general.__wrapped__.__globals__ | pieces)
    _SOURCES[function] = _SOURCES[general.__wrapped__]
    return _Kernel(function)


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        dispatcher = self._dispatcher
        if dispatcher is None or _JIT_IS_DISABLED:
            return self._compiled_for(arguments)(*arguments)
        try:
            return dispatcher(*arguments)
        except MemoryError:
            raise
        except Exception:  # Arguments of new types led to the cache. A fault of the kernel's own comes again.
            self._delete_cache()
            return self._compiled_for(arguments)(*arguments)

    def _compiled_for(self, arguments: tuple[Any, ...]) -> Any:
        signature = tuple(map(numba.typeof, arguments))
        with _jit_enabled():
            for _ in range(2):
                try:
                    self._dispatcher = self._dispatcher or self._cached()
                    self._dispatcher.compile(signature)
                    return self._dispatcher
                except Exception:  # unpickling a damaged file can raise anything
                    self._delete_cache()
            self._dispatcher = numba.njit(**_OPTIONS)(self._function)
            self._dispatcher.compile(signature)
            return self._dispatcher

    def _cached(self) -> Any:
        digest = hashlib.sha256(b"".join([_COMMON, _target(), *_inputs(self._function)]))
        self._function.__qualname__ = f"{self._function.__name__}_{digest.hexdigest()[:16]}"
        return numba.njit(cache=True, **_OPTIONS)(self._function)

    def _delete_cache(self) -> None:
        if self._dispatcher and (folder := self._dispatcher.stats.cache_path):
            with suppress(OSError):
                for file in Path(folder).glob(f"*.{self._function.__qualname__}-*.nb[ic]"):
                    file.unlink(missing_ok=True)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Kernels have no form in plain Python, so NUMBA_DISABLE_JIT holds only for the caller's own code."""
    with _LOCK:
        before, _CONFIG.DISABLE_JIT = _CONFIG.DISABLE_JIT, 0
        try:
            yield
        finally:
            _CONFIG.DISABLE_JIT = before


def _record_source(function: Callable[..., Any]) -> None:
    source = Path(function.__code__.co_filename).read_bytes()
    _SOURCES[function] = hashlib.sha256(source + function.__qualname__.encode()).digest()


def _inputs(function: Callable[..., Any]) -> Iterator[bytes]:
    """Digests of the files of a function and of the pieces that it calls, and the constants they name."""
    yield _SOURCES.get(function, b"")
    for name in _names(function.__code__):
        value: Any = function.__globals__.get(name)
        if is_jitted(value) and value.py_func is not function:
            yield from _inputs(value.py_func)
        elif isinstance(value, int | float | tuple | np.generic | np.ndarray):
            yield pickle.dumps(value._asdict() if hasattr(value, "_asdict") else value)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


@cache
def _target() -> bytes:
    """The compiler and the processor. The hosts of a cluster may share one cache."""
    settings = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "BOUNDSCHECK", "OPT")
    described = [
        numba.__version__,
        llvmlite.__version__,
        np.__version__,
        llvmlite.binding.get_host_cpu_name(),
    ]
    with suppress(RuntimeError):  # LLVM cannot list those of every processor
        described.append(llvmlite.binding.get_host_cpu_features().flatten())
    return repr([*described, *(getattr(_CONFIG, name, None) for name in settings)]).encode()
