"""A material's measured loops: their keys, and the hardening that is fitted to them."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from tmf.arrays import Floats
from tmf.materials.loop_fit import Hardening, fit_hardening
from tmf.materials.measured_loops import Path, Readings, UnknownStrains, path_of
from tmf.materials.properties import Curve
from tmf.readers.tables.stress_strain import read_loops
from tmf.readers.text import read_bytes
from tmf.readers.understood import note, remembered
from tmf.study.section import BadKey, Celsius, Positive, StudyFile
from tmf.study.sources import TableSource
from tmf.study.tabulated import Tabulated

SAME_TEMPERATURE = 10.0  # °C
NOTABLE = 0.03  # a change in stress, over the largest stress
_SLOPES = (0.6, 1.6)  # of the modulus; beyond them a unit, an area or a gauge length is wrong
_LEAST_PLASTIC = 1e-4  # strain amplitude


class LoopFile(TableSource):
    file: StudyFile
    """Isothermal, strain-controlled axial loops: strain and stress, with any cycle count, time and °C."""
    temperature_C: Celsius | None = None
    """The temperature of the test, if the file has no such column. Left out: 20, unless a title differs."""
    diameter_mm: Positive | None = None
    """Of a round bar. With it the stress is worked out from the column of force."""
    area_mm2: Positive | None = None
    """The cross-section, in place of `diameter_mm`."""
    gauge_length_mm: Positive | None = None
    """Of the extensometer. With it the strain is worked out from the column of extension."""
    last_cycle: Annotated[int, Field(ge=1)] | None = None
    """The last cycle that is fitted. Left out: the last, or that at half life if the bar cracked."""

    @model_validator(mode="after")
    def _one_section(self) -> Self:
        if self.diameter_mm and self.area_mm2:
            raise BadKey("area_mm2", "cannot stand beside diameter_mm. Keep one of them.")
        return self


class MeasuredLoops(LoopFile):
    back_stresses: int = Field(2, ge=1, le=4)
    """How many Chaboche terms are fitted. Each makes the stress solve slower."""
    others: list[LoopFile] = Field(default_factory=list)
    """Further files, such as tests at other amplitudes or temperatures. Each has its own keys."""


@dataclass(frozen=True, eq=False)
class Isotherm:
    """The tests at one `temperature` (°C), the `hardening` fitted to them, and its `stresses` along each.

    `slope` is that of unloading over the material's modulus, or NaN if the readings are too sparse for it.
    `strained` is the accumulated plastic strain of the longest test. The hardening `starts_late` if it counts
    from the first logged loop, and `is_held` if Q is held to twice the change that was measured.
    """

    temperature: float
    paths: list[Path]
    hardening: Hardening
    stresses: list[Floats]
    slope: float
    strained: float
    starts_late: bool = False
    is_held: bool = False

    @property
    def reached(self) -> float:
        """The share of Q that the longest test reaches."""
        return -math.expm1(-self.hardening.rate * self.strained)

    @property
    def is_unsaturated(self) -> bool:
        return abs(self.hardening.saturation) * (1 - self.reached) > NOTABLE * self.level

    @property
    def level(self) -> float:
        """The largest measured stress."""
        return max(float(np.nanmax(np.abs(path.stress))) for path in self.paths)

    @property
    def rms(self) -> float:
        """Of the error in the fitted readings, in MPa."""
        misses = [
            (s - path.stress)[path.is_fitted] for path, s in zip(self.paths, self.stresses, strict=True)
        ]
        return float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))

    @property
    def peak_error(self) -> float:
        """The largest relative error in any logged peak."""
        pairs = zip(self.paths, self.stresses, strict=True)
        return max(float(np.abs(s[p.is_peak] / p.stress[p.is_peak] - 1).max(initial=0)) for p, s in pairs)


@dataclass(frozen=True, eq=False)
class FittedLoops:
    """From the coldest up, with the `notes` on reading them."""

    isotherms: list[Isotherm]
    notes: list[str]

    def keys(self, proof: Curve, settled: Curve) -> dict[str, Any]:
        """The material's keys, to four figures. Beyond the tested temperatures, the stresses of a first pull
        go as `proof` does, and the hardened ones as `settled`."""
        fits = {each.temperature: each.hardening for each in self.isotherms}
        coldest, hottest = min(fits), max(fits)
        rows = {at: [f.radius, f.saturation, f.rate, *f.moduli, *f.recalls] for at, f in fits.items()}
        for at in proof.temperatures if len(proof.temperatures) > 1 else ():
            if abs(at - (tested := min(max(at, coldest), hottest))) > SAME_TEMPERATURE:
                fit, (early, late) = (
                    fits[tested],
                    (float(each(at) / each(tested)) for each in (proof, settled)),
                )
                gained = late * (fit.proof + fit.saturation) - early * fit.proof
                gained = max(gained, -0.9 * early * fit.radius) * bool(fit.saturation)
                rows[at] = [early * fit.radius, gained, fit.rate, *early * np.array(fit.moduli), *fit.recalls]

        def column(place: int) -> Tabulated:
            table = [[at, float(f"{rows[at][place]:.4g}")] for at in sorted(rows)]
            return table if len({value for _, value in table}) > 1 else table[0][1]

        count = len(fits[coldest].moduli)
        return {
            "yield_MPa": column(0),
            "chaboche": [
                {"modulus_MPa": column(3 + i), "recall": column(3 + count + i)} for i in range(count)
            ],
            "cyclic_hardening": bool(column(1)) and {"saturation_MPa": column(1), "rate": column(2)},
        }


def fitted_loops(loops: MeasuredLoops, modulus: Curve, may_evolve: bool) -> FittedLoops:
    """`modulus` is in MPa. Unless the steel `may_evolve`, it gets no cyclic hardening."""
    return _fitted(
        loops, modulus, may_evolve, tuple(read_bytes(each.file) for each in (loops, *loops.others))
    )


@remembered(maxsize=8)
def _fitted(
    loops: MeasuredLoops, modulus: Curve, may_evolve: bool, _contents: tuple[bytes, ...]
) -> FittedLoops:
    groups: dict[float, list[tuple[Path, float]]] = {}
    notes = []
    for number, source in enumerate((loops, *loops.others)):
        area = math.pi / 4 * source.diameter_mm**2 if source.diameter_mm else source.area_mm2
        tests, said = read_loops(
            source.file, source.options, area, source.gauge_length_mm, source.temperature_C
        )
        key = "loops" + f".others.{number}" * bool(number)
        for test in tests:
            if (spikes := test.spikes()).any():
                said.append(
                    f"{test.name}: {spikes.sum()} of its readings are lone spikes, and were left out."
                )
                test = test.of(~spikes)
            if test.cycle[0] > (source.last_cycle or np.inf):
                raise BadKey(f"{key}.last_cycle", f"comes before the first cycle in {test.name}. Raise it.")
            at = next(
                (at for at in groups if abs(at - test.temperature) <= SAME_TEMPERATURE), test.temperature
            )
            slope = _checked_slope(test, float(modulus(at)), key)
            try:
                path = path_of(test, float(modulus(at)), source.last_cycle or np.inf)
            except UnknownStrains as cycle:
                raise BadKey(
                    key,
                    f"{test.name}: the peaks of stress stay while those of strain move, as under stress "
                    "control, so the strains of the cycles that were not logged are unknown. Export every "
                    f"cycle, or set last_cycle = {cycle} to fit those before the first gap.",
                ) from None
            groups.setdefault(float(at), []).append((path, slope))
            said += [f"{test.name}: {text}" for text in path.notes]
        note(source.file, *said)
        notes += said
    isotherms = [
        _isotherm(at, group, float(modulus(at)), loops.back_stresses, may_evolve)
        for at, group in sorted(groups.items())
    ]
    return FittedLoops(isotherms, notes)


def _isotherm(
    at: float, group: list[tuple[Path, float]], modulus: float, terms: int, may_evolve: bool
) -> Isotherm:
    """Voce's law runs on before and after the log, where noise can set it, so there it is held in."""
    paths = [path for path, _ in group]
    slope = max((slope for _, slope in group), key=lambda each: np.nan_to_num(abs(each - 1)))
    evolves = may_evolve and any(path.is_peak.sum() > 4 for path in paths)

    def fitted(paths: list[Path], slowest: float = 0.0) -> Isotherm:
        fit = fit_hardening(paths, modulus, terms, evolves, slowest)
        stresses, strained = zip(*(fit.along(path, modulus) for path in paths), strict=True)
        return Isotherm(at, paths, fit, list(stresses), slope, max(strained))

    found = fitted(paths)
    fit = found.hardening
    early = min(fit.along(path.hardening_in(~path.has_begun), modulus)[1] for path in paths)
    unseen = -math.expm1(-fit.rate * early)
    seen = found.reached - unseen
    if evolves and early and (seen < unseen or seen * abs(fit.saturation) < NOTABLE * found.level):
        found = replace(fitted([path.hardening_in(path.has_begun) for path in paths]), starts_late=True)
    if found.is_unsaturated and found.reached < 0.5:
        held = fitted(found.paths, math.log(2) / found.strained)
        if held.rms < 1.1 * found.rms:  # or else the loops do show the larger Q
            return replace(held, starts_late=found.starts_late, is_held=True)
    return found


def _checked_slope(test: Readings, modulus: float, key: str) -> float:
    """The slope of unloading over the modulus. It refuses readings that are no loops of this steel."""
    turns = test.reversals()
    if not len(turns):
        raise BadKey(key, f"{test.name}: the strain never turns back, so it has no loop. Give a cyclic test.")
    if len(test.strain) < 4 * len(turns):
        raise BadKey(
            key,
            f"{test.name}: has under 4 readings from peak to peak. Export whole loops, not only their peaks.",
        )
    slope, is_dense = test.unloading()
    # Between sparse readings the bar yields again, which lowers the slope.
    if not _SLOPES[0] * (1 if is_dense else 0.3) < slope / modulus < _SLOPES[1]:
        raise BadKey(
            key,
            f"{test.name}: the loops unload at {slope / 1e3:.3g} GPa, but the material's modulus is "
            f"{modulus / 1e3:.3g} GPa at {test.temperature:g} °C. Check the units in the headings, the bar's "
            "size and temperature, and that the strain is an extensometer's and not the crosshead's.",
        )
    strain, stress = (np.ptp(np.percentile(each, [1, 99])) / 2 for each in (test.strain, test.stress))
    if strain > 0.1:
        raise BadKey(key, f"{test.name}: has a strain amplitude of {strain:.0%}. Check the headings' units.")
    if strain - stress / (slope if is_dense else modulus) < _LEAST_PLASTIC:
        raise BadKey(key, f"{test.name}: the bar hardly yields, so it shows no hardening. Give a wider loop.")
    return slope / modulus if is_dense else math.nan
