"""A quadratic surrogate of solved samples, and its error on samples that it did not see.

The linear terms are free. The squares and products are shrunk by a ridge, chosen for each output by leaving
one sample out, so that a few samples of many keys give little more than a plane.
"""

from collections.abc import Callable

import numpy as np

from tmf.arrays import Floats

_RIDGES = np.geomspace(1e-3, 1e4, 15)
_FOLDS = 10


def quadratic(inputs: Floats, outputs: Floats) -> Callable[[Floats], Floats]:
    """Fit `outputs` (samples, n) to `inputs` (samples, keys), which have about zero mean and unit spread."""
    terms = _terms(inputs)
    is_shrunk = np.arange(terms.shape[1]) > inputs.shape[1]
    fits, misses = [], []
    for ridge in _RIDGES:
        solver = np.linalg.solve(terms.T @ terms + np.diag(np.where(is_shrunk, ridge, 1e-9)), terms.T)
        leverage = np.minimum(np.sum(terms * solver.T, axis=1), 1 - 1e-9)
        fits.append(solver @ outputs)
        misses.append(np.square((outputs - terms @ fits[-1]) / (1 - leverage[:, None])).sum(axis=0))
    best = np.array(fits)[np.argmin(misses, axis=0), :, np.arange(outputs.shape[1])]
    return lambda at: _terms(at) @ best.T


def predicted_unseen(inputs: Floats, outputs: Floats) -> Floats:
    """Each sample's outputs by a surrogate made, ridge and all, without the tenth of the samples that holds
    it."""
    predicted, folds = np.empty_like(outputs), np.arange(len(inputs)) % _FOLDS
    for fold in range(_FOLDS):
        held = folds == fold
        predicted[held] = quadratic(inputs[~held], outputs[~held])(inputs[held])
    return predicted


def _terms(inputs: Floats) -> Floats:
    first, second = np.triu_indices(inputs.shape[1])
    return np.column_stack([np.ones(len(inputs)), inputs, inputs[:, first] * inputs[:, second]])
