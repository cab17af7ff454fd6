"""Seeded Latin hypercube samples of the keys in [scatter], and the study that each makes."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from tmf.arrays import Floats
from tmf.study.keys import value_at
from tmf.study.searches import Distribution, Scatter
from tmf.study.study import Study


def hypercube(study: Study, section: Scatter, count: int) -> Floats:
    """The values (count, keys) of its distributions."""
    shares = scipy.stats.qmc.LatinHypercube(len(section.distributions), rng=section.seed).random(count)
    pairs = zip(section.distributions.items(), shares.T, strict=True)
    return np.column_stack([_drawn(study, key, distribution, share) for (key, distribution), share in pairs])


def straightened(section: Scatter, values: Floats) -> Floats:
    """The values (n, keys), with the logarithms of those that are lognormal."""
    is_log = [each.distribution == "lognormal" for each in section.distributions.values()]
    return np.log(np.abs(values), out=values.copy(), where=is_log)


def sampled(study: Study, draw: Mapping[str, float]) -> Study:
    """For a property that is a table against temperature, the draw is a factor on all its values."""
    inputs = study.inputs()
    return study.draw(
        {
            key: [[at, entry * value] for at, entry in rows]
            if _is_table(rows := value_at(inputs, key))
            else value
            for key, value in draw.items()
        }
    )


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _drawn(study: Study, key: str, given: Distribution, shares: Floats) -> Floats:
    low, high = (
        default if end is None else end for end, default in ((given.min, -math.inf), (given.max, math.inf))
    )
    if _is_table(value_at(study.inputs(), key)):
        if given.distribution != "lognormal" or given.median is not None:
            raise study.fault(
                f"scatter.{key}", "is a table, which scatters by a factor. Make it lognormal, with no median."
            )
        given = given.model_copy(update={"median": 1.0})
    if given.distribution == "uniform":
        return low + shares * (high - low)
    median = study.number(key, "scatter") if given.median is None else given.median
    if given.distribution == "normal":
        shape, sign = scipy.stats.norm(median, given.sd), 1
    elif median:
        shape, sign = scipy.stats.lognorm(given.log_sd, scale=abs(median)), int(math.copysign(1, median))
    else:
        raise study.fault(
            f"scatter.{key}", "is lognormal about zero. Give a median, or another distribution."
        )
    first, last = sorted(shape.cdf([sign * low, sign * high]))
    if last - first < 1e-9:
        raise study.fault(
            f"scatter.{key}", "has min and max that cut off the whole distribution. Widen them."
        )
    return sign * shape.ppf(first + shares * (last - first))
