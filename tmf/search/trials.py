"""The optimiser's search. Limits are learnt from cheap solves, so full analyses go only to feasible points.

1. Heat solves over the whole box give a spline of each limit's slack.
2. A few full analyses, spread over the feasible part, give a spline of the logarithm of the result.
3. SLSQP finds the best point of the two splines. Heat solves there sharpen the limits, and a full
   analysis sharpens the result. This repeats while it promises a gain.
4. Points a little way off in each direction are tried, in case the spline is wrong there; then 3 again.
"""

import numpy as np
import scipy

from tmf import analyses
from tmf.arrays import Floats
from tmf.errors import RunawayError, SolveError
from tmf.search import cases as shared
from tmf.search.cases import Case, Evaluate, Failure
from tmf.search.surrogate import Model, Point, Space, fitted, promising
from tmf.study.study import Study

_WORTHWHILE = 0.002  # the least promised gain, as a share, that earns a full analysis
_RUNAWAY_C = 1000.0  # the slack that a key's whole span is worth, in the distance from a runaway
_POLL = 0.15  # how far off step 4 looks, as a share of each key's span


class Trials:
    """What has been solved so far: `slacks` and `cases` by point, and the message of each point that `failed`
    or at which the wall runs away."""

    def __init__(self, study: Study, space: Space, evaluate: Evaluate) -> None:
        self.study, self.space, self.evaluate = study, space, evaluate
        self.headline = analyses.of(study).headline
        self.slacks: dict[Point, dict[str, float]] = {}
        self.cases: dict[Point, Case] = {}
        self.failed: dict[Point, str] = {}
        self.runaways: dict[Point, str] = {}
        self._whole = np.array([[0.0], [1.0]]).repeat(len(space.bounds), axis=1)

    def search(self, budget: int) -> bool:
        """Steps 1 to 4, in at most `budget` full analyses. False if the budget ran out first."""
        keys = len(self.space.bounds)
        self.find_slack(self.space.snapped(self.space.cloud[: 2**keys + 4 * keys + 1]))
        if not self.slacks:
            raise self._nothing_solved()
        inside = self.propose(lambda at: -self.slack_model()(at).min(axis=1))
        if inside is None:
            self.solve([max(self.slacks, key=lambda point: min(self.slacks[point].values()))])
            return True
        self.solve(self._spread(inside, 2 * keys + 2))
        while len(self.cases) < budget:
            points = self.improvement() or self._polls()
            if not points:
                return True
            self.solve(points[: budget - len(self.cases)])
        return False

    def find_slack(self, points: list[Point]) -> None:
        new = [p for p in dict.fromkeys(points) if p not in self.slacks and p not in self._unsolved()]
        studies = (self.study.vary(self.space.changes(point)) for point in new)
        for point, found in zip(new, self.evaluate(analyses.slack, studies, len(new)), strict=True):
            if isinstance(found, Failure):
                (self.runaways if found.is_runaway else self.failed)[point] = found.message
            else:
                self.slacks[point] = found

    def solve(self, points: list[Point]) -> None:
        new = [point for point in dict.fromkeys(points) if point not in self.cases]
        cases = shared.solve_cases(self.study, [self.space.changes(point) for point in new], self.evaluate)
        self.cases.update(zip(new, cases, strict=True))
        for point, case in zip(new, cases, strict=True):
            if "error" in case:
                (self.failed if shared.has_failed(case) else self.runaways)[point] = case["error"]
        self.find_slack(new)

    def best(self, easing: dict[str, float] | None = None) -> Point | None:
        """The best analysed point within the limits, some of them eased."""
        inside = {p: case | {"feasible": True} for p, case in self.cases.items() if self._within(p, easing)}
        best = shared.best_of(inside.values(), self.headline)
        return next((point for point, case in inside.items() if case is best), None)

    def improvement(self, easing: dict[str, float] | None = None) -> list[Point]:
        """The point that the splines promise to be best, if it is new and the gain worthwhile."""
        cost, best = self.cost_model(), self.best(easing)
        point = self.propose(cost, easing=easing)
        if point is None or point in self.cases:
            return []
        return [point] if not best or np.diff(cost(self.space.unit([point, best]))) > _WORTHWHILE else []

    def propose(
        self, cost: Model, box: Floats | None = None, easing: dict[str, float] | None = None
    ) -> Point | None:
        """The point of least `cost` that a heat solve confirms to be within the limits."""
        confirmed = None
        for _ in range(8):
            slack = self.slack_model(easing)
            within = self._whole if box is None else box
            point = promising(self.space, cost, self._clear_of_runaways(slack), within, self._barred())
            if point is None:
                break
            was_known = point in self.slacks
            self.find_slack([point])
            if self._within(point, easing):
                confirmed, at = point, self.space.unit([point])
                was_known |= bool(np.abs(self.slack_model(easing)(at) - slack(at)).max() < 0.2)
            if was_known:
                break
        return confirmed

    def slack_model(self, easing: dict[str, float] | None = None) -> Model:
        rows = [
            [v + (easing or {}).get(name, 0) for name, v in each.items()] or [1.0]
            for each in self.slacks.values()
        ]
        return fitted(self.space.unit(list(self.slacks)), np.array(rows))

    def cost_model(self) -> Model:
        """The logarithm of the result, signed so that lower is better."""
        solved = {
            p: shared.result(case, self.headline) for p, case in self.cases.items() if "error" not in case
        }
        if not solved:
            raise self._nothing_solved()
        logs = np.log(np.maximum(list(solved.values()), 1e-12))
        logs = np.minimum(logs, logs[np.isfinite(logs)].max(initial=0) + 1)  # "never" is just a poor result
        return fitted(self.space.unit(list(solved)), logs if self.headline.best == "lowest" else -logs)

    def _clear_of_runaways(self, slack: Model) -> Model:
        """With one more limit. A runaway gives no temperatures for the splines to learn from, so a point
        counts as outside if it is nearer to one than to any point that was solved."""
        if not self.runaways:
            return slack
        lost, solved = (
            scipy.spatial.KDTree(self.space.unit(list(each))) for each in (self.runaways, self.slacks)
        )
        return lambda at: np.column_stack([slack(at), _RUNAWAY_C * (lost.query(at)[0] - solved.query(at)[0])])

    def _nothing_solved(self) -> SolveError:
        if self.failed:
            return SolveError(next(iter(self.failed.values())))
        return RunawayError(
            f"Every setting that was tried is outside the limits. {next(iter(self.runaways.values()))}"
        )

    def _unsolved(self) -> set[Point]:
        return {*self.failed, *self.runaways}

    def _barred(self) -> set[Point]:
        return self._unsolved() | {point for point, case in self.cases.items() if shared.is_ruled_out(case)}

    def _within(self, point: Point, easing: dict[str, float] | None) -> bool:
        if point in self._unsolved() or shared.is_ruled_out(self.cases.get(point, {})):
            return False
        return all(value + (easing or {}).get(name, 0) >= 0 for name, value in self.slacks[point].items())

    def _spread(self, first: Point, count: int) -> list[Point]:
        """Points far apart in the feasible part of the box, or near it where that is a sliver."""
        slack = self._clear_of_runaways(self.slack_model())(self.space.cloud).min(axis=1)
        cloud = self.space.cloud[slack >= min(0, np.quantile(slack, 0.9))]
        chosen = self.space.unit([first])
        while len(chosen) < count:
            distance = np.linalg.norm(cloud[:, None] - chosen, axis=2).min(axis=1)
            chosen = np.vstack([chosen, cloud[distance.argmax()]])
        return self.space.snapped(chosen)

    def _polls(self) -> list[Point]:
        best = self.best()
        points: list[Point] = []
        if best is None:
            return []
        for key, at in enumerate(self.space.unit([best])[0]):
            for side, edge in ((0, at + _POLL), (1, at - _POLL)):
                box = self._whole.copy()
                box[side, key] = edge
                point = self.propose(self.cost_model(), box) if 0 <= edge <= 1 else None
                known = self.space.unit([*self.cases, *points])
                if point and np.linalg.norm(known - self.space.unit([point]), axis=1).min() > _POLL / 2:
                    points.append(point)
        return points
