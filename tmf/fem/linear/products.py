"""Sparse matrices times lanes."""

import numpy as np
from scipy import sparse

from tmf.arrays import Floats, Ints
from tmf.fem.compiled import kernel
from tmf.fem.lanes import LANES, entry, load, spread, store


def times(matrix: sparse.csr_array, dense: Floats) -> Floats:
    """`matrix` @ `dense` (columns, ..., `LANES`), in the precision of `dense`."""
    product = np.empty((matrix.shape[0], *dense.shape[1:]), dense.dtype)
    starts, columns = (each.astype(np.int64, copy=False) for each in (matrix.indptr, matrix.indices))
    _multiply(starts, columns, matrix.data, dense.ravel(), dense[0].size // LANES, product.ravel())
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
