"""The plan of a multifrontal factor: which unknowns meet in each front, and which fronts are independent."""

from typing import NamedTuple

import numpy as np

from tmf.arrays import Ints
from tmf.fem.linear.dissection import dissect
from tmf.fem.mesh import Mesh
from tmf.kernels.lanes import LANES
from tmf.threads import made_once

BANDS = 8  # of rows, in which a branch passes up its triangle
_LEAF_UNKNOWNS = 500  # summed over a leaf's elements: smaller leaves cost more calls, larger ones more zeros
_BRANCHES = 16  # a branch holds at most one part in so many of the factor,
_SMALL_BRANCH = 2_000_000  # unless it has fewer values than this, and is not worth a second thread


class Branch(NamedTuple):
    """The fronts from `first` up to `stop`: a whole subtree, or one front above such subtrees.

    In a forward solve, a branch adds to rows of its own in place of those that it shares with others.
    `folds` (n, 2) pairs those of the branches just below it with the rows that they are added to.
    """

    first: int
    stop: int
    folds: Ints


class Elimination:
    """The fronts in which the unknowns of a mesh are eliminated, each after its two `children`.

    `unknowns` (cells, n) numbers each row of an element's matrix, with -1 for one that is held.
    The `tied` highest-numbered unknowns are eliminated last, so that a solve can hold them or not.
    `order` and `parts` are those of `dissect`, and each part has a front.
    The branches of each of the `levels` depend only on the levels before.
    """

    def __init__(self, mesh: Mesh, unknowns: Ints, tied: int = 0) -> None:
        self.unknowns = np.ascontiguousarray(unknowns, np.int64)
        self.size = int(unknowns.max()) + 1
        self.order, self.parts = dissect(mesh, max(4, _LEAF_UNKNOWNS // unknowns.shape[1]))
        self.children: list[tuple[int, ...]] = []
        fronts, pivots = self._fronts(tied)
        # With every front in the order of elimination, a child's lower triangle lands in its parent's.
        rank = np.zeros(self.size, int)
        order = np.concatenate([front[:count] for front, count in zip(fronts, pivots, strict=True)])
        rank[order] = np.arange(len(order))
        self.rows = np.concatenate([front[rank[front].argsort()] for front in fronts])
        self.pivots = np.array(pivots, np.int64)
        sizes = np.array([len(front) for front in fronts])
        self.row_starts = np.cumsum([0, *sizes])
        blocks, strips = -(-sizes // LANES), -(-self.pivots // LANES)
        self.value_starts = np.cumsum([0, *(LANES**2 * strips * (2 * blocks - strips + 1) // 2)])
        self.layout = self.value_starts, self.row_starts, self.pivots, int(sizes.max())
        self.forward_rows, self.work_size = self.rows.copy(), self.size
        self.levels: list[list[Branch]] = []
        self._branch(len(fronts) - 1, max(self.value_starts[-1] / _BRANCHES, _SMALL_BRANCH))
        for level in self.levels:  # the longest first, so that threads end together
            level.sort(key=lambda each: self.value_starts[each.first] - self.value_starts[each.stop])

    @property
    def factor_bytes(self) -> int:
        return 4 * int(self.value_starts[-1])

    def peak_bytes(self, threads: int) -> float:
        """The most that the factor and its fronts hold while it is made, on so many threads."""
        sizes = np.diff(self.row_starts).astype(float)
        passed_up = 8 * (sizes - self.pivots) ** 2
        in_work = passed_up + 8 * sizes * self.pivots
        banded = np.isin(
            np.arange(len(sizes)), [branch.stop - 1 for level in self.levels for branch in level]
        )
        passed_up[banded] *= (1 + 1 / BANDS) / 2
        taken_in = np.array([passed_up[list(children)].sum() for children in self.children])
        # A front is assembled beside its children's blocks, and stored once they are freed.
        stored = 4.0 * np.diff(self.value_starts)
        gains, rises = (
            stored + passed_up - taken_in,
            in_work + np.maximum(stored + banded * passed_up - taken_in, 0),
        )
        held = peak = 0.0
        for level in self.levels:
            for at in range(0, len(level), threads):
                spans = [slice(first, stop) for first, stop, _ in level[at : at + threads]]
                peaks = [(np.cumsum(gains[span]) - gains[span] + rises[span]).max() for span in spans]
                peak, held = max(peak, held + sum(peaks)), held + sum(gains[span].sum() for span in spans)
        return float(peak)

    def front(self, number: int) -> Ints:
        """Its unknowns, with the pivots first."""
        return self.rows[self.row_starts[number] : self.row_starts[number + 1]]

    def _fronts(self, tied: int) -> tuple[list[Ints], list[int]]:
        ordered = self.unknowns[self.order]
        place = np.broadcast_to(np.arange(len(ordered))[:, None], ordered.shape)
        first, last = np.full(self.size + 1, len(ordered)), np.zeros(self.size + 1, int)
        np.minimum.at(first, ordered.ravel(), place.ravel())
        np.maximum.at(last, ordered.ravel(), place.ravel())
        first[self.size - tied : self.size], last[self.size - tied : self.size] = 0, len(ordered) - 1

        fronts: list[Ints] = []
        pivots: list[int] = []
        waiting: list[int] = []
        for number, (start, stop, is_leaf) in enumerate(self.parts):
            self.children.append(() if is_leaf else (waiting.pop(-2), waiting.pop()))
            passed_up = [fronts[child][pivots[child] :] for child in self.children[-1]]
            met = ordered[start:stop] if is_leaf else np.concatenate(passed_up)
            rows = np.unique(met[met >= 0])
            inside = (first[rows] >= start) & (last[rows] < stop)
            waiting.append(number)
            fronts.append(np.concatenate([rows[inside], rows[~inside]]))
            pivots.append(int(inside.sum()))
        return fronts, pivots

    def _branch(self, root: int, most: float) -> tuple[int, Ints]:
        """Cut the subtree under `root` into branches. Gives its level, and its own rows with their
        unknowns."""
        first = root
        while self.children[first]:
            first = self.children[first][0]
        level, folds = 0, np.zeros((0, 2), np.int64)
        if self.value_starts[root + 1] - self.value_starts[first] > most and first < root:
            levels, below = zip(*(self._branch(child, most) for child in self.children[root]), strict=True)
            first, level, folds = root, max(levels) + 1, np.vstack(below)
        shared = self.front(root)[self.pivots[root] :]
        renamed = np.arange(self.size)
        renamed[shared] = self.work_size + np.arange(len(shared))
        self.work_size += len(shared)
        span = slice(self.row_starts[first], self.row_starts[root + 1])
        self.forward_rows[span], folds[:, 1] = renamed[self.rows[span]], renamed[folds[:, 1]]
        self.levels += [[] for _ in range(level + 1 - len(self.levels))]
        self.levels[level].append(Branch(first, root + 1, folds))
        return level, np.column_stack([renamed[shared], shared])


@made_once(maxsize=2)
def nodal_plan(mesh: Mesh) -> Elimination:
    """That of a field with one unknown at each node."""
    return Elimination(mesh, mesh.cells)
