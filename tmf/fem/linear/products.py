"""Sparse matrices times lanes."""

import numpy as np
from scipy import sparse

from tmf.arrays import Floats, Ints
from tmf.kernels.compiled import kernel
from tmf.kernels.lanes import LANES, entry, load, spread, store
from tmf.threads import in_parallel

_LOT = 16_000  # rows of lanes that a thread takes at a time


def multiply(matrix: sparse.csr_array, dense: Floats) -> Floats:
    """`matrix` @ `dense` (columns, ..., `LANES`), in the precision of `dense`."""
    product, width = np.empty((matrix.shape[0], *dense.shape[1:]), dense.dtype), dense[0].size // LANES
    starts, columns = (each.astype(np.int64, copy=False) for each in (matrix.indptr, matrix.indices))
    rows, flat = _LOT // width, dense.ravel()

    def work(at: int) -> None:
        _multiply(
            starts[at : at + rows + 1], columns, matrix.data, flat, width, product[at : at + rows].ravel()
        )

    in_parallel(work, range(0, len(product), rows))
    return product


@kernel
def _multiply(
    starts: Ints, columns: Ints, values: Floats, dense: Floats, width: int, product: Floats
) -> None:
    for row in range(len(starts) - 1):
        for k in range(width):
            sums = spread(0.0)
            for at in range(starts[row], starts[row + 1]):
                sums += load(dense, width * entry(columns, at) + k) * entry(values, at)
            store(product, width * row + k, sums)
