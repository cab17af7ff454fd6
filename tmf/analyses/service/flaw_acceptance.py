"""Ultrasonic indications judged against the fatigue threshold and brittle fracture, after O.-S. Lee."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from tmf.analyses.outcome import Chart, Headline, Listing, Outcome, Series
from tmf.analyses.service.crack_words import rounded, table_warnings
from tmf.analyses.service.sketches import flaws_sketch
from tmf.arrays import Floats
from tmf.fracture.flaws import Criterion, Flaws, join_neighbours
from tmf.notices import Decisive, Notice
from tmf.readers.tables.indications import Indications, read_indications
from tmf.store import Store
from tmf.study.kinds.flaw_acceptance import FlawAcceptanceSpec
from tmf.study.study import Study
from tmf.study.toughness import toughness, toughness_assumptions
from tmf.units import MM

HEADLINE = Headline(
    "margin",
    "highest",
    {
        "threshold_depth_mm": "Threshold depth (mm)",
        "critical_depth_mm": "Critical depth (mm)",
        "margin": "Least margin",
        "accepted": "Accepted",
    },
)
_SHALLOW = 0.2  # of the thickness; deeper, the far face raises K by several percent


def analyse(study: Study, store: Store | None = None) -> Outcome:
    spec = cast(FlawAcceptanceSpec, study.spec)
    rules, load, temperature = spec.acceptance, spec.load, spec.part.temperature_C
    found, apart = placed_indications(study)
    flaws, groups = join_neighbours(found.flaws, apart)
    if spec.flaws.treat_as_surface:
        flaws = flaws.moved_to_surface()
    names = [" + ".join(found.names[member] for member in group) for group in groups]
    k_ic, warnings = toughness(spec.material, temperature)
    strength = spec.material.at("yield_MPa", temperature)

    def criterion(limit: float, own: Floats, stress: float, shape: float | None) -> Criterion:
        stresses = np.nan_to_num(own, nan=stress)
        return Criterion(
            limit, np.array([stresses[group].max() for group in groups]), stress, strength, shape
        )

    fatigue = criterion(
        rules.threshold_MPa_sqrt_m, found.stress_range, load.stress_range_MPa, rules.threshold_shape_factor
    )
    fracture = criterion(
        k_ic * rules.toughness_factor, found.peak_stress, load.peak_stress_MPa, rules.fracture_shape_factor
    )
    judged = _judged(names, flaws, fatigue, fracture, rules.required_margin)
    least = {key: min(flaw[key] for flaw in judged) for key in ("threshold_margin", "fracture_margin")}
    aspect = np.array([spec.flaws.aspect_ratio])
    values: dict[str, Any] = {
        "threshold_depth_mm": fatigue.depths(aspect)[0] / MM,
        "critical_depth_mm": fracture.depths(aspect)[0] / MM,
        "accepted": all(flaw["accepted"] for flaw in judged),
        "margin": min(least.values()),
        **least,
        "toughness_MPa_sqrt_m": fracture.limit,
        "flaws": judged,
    }
    warnings += found.notes + table_warnings(spec.material, temperature)
    values["warnings"] = [*warnings, *_warnings(spec, found, flaws, values)]
    listing, chart = _listing(judged), _chart(flaws, fatigue, fracture)
    sketch = flaws_sketch(spec, flaws, judged)
    return Outcome(values, _answer(values), _assumptions(spec), [listing], [chart], sketch=sketch)


def placed_indications(study: Study) -> tuple[Indications, Floats]:
    """The table, and the distance between each two flaws along the surface: infinite if it is unknown."""
    spec = cast(FlawAcceptanceSpec, study.spec)
    found, part = read_indications(spec.flaws.table, spec.flaws.options, spec.flaws.aspect_ratio), spec.part
    count, distance = len(found.names), found.flaws.distance
    if found.axial is None and found.angle is None:
        return found, np.where(np.eye(count), 0, np.inf)
    axial = np.zeros(count) if found.axial is None else found.axial
    around = np.zeros((count, count))
    if found.angle is not None:
        if not (part.bore_radius_mm or part.outer_radius_mm):
            raise study.fault(
                "part.bore_radius_mm", "is missing, and angles need it. Add it or outer_radius_mm."
            )
        radius = (part.bore_radius_mm or -(part.outer_radius_mm or 0)) * MM + distance
        turn = np.subtract.outer(found.angle, found.angle)
        around = 2 * np.sqrt(np.abs(np.outer(radius, radius))) * np.sin(turn / 2)
    return found, np.hypot(np.subtract.outer(axial, axial), around)


def _judged(
    names: list[str], flaws: Flaws, fatigue: Criterion, fracture: Criterion, required: float
) -> list[dict[str, Any]]:
    threshold_margin, fracture_margin = fatigue.margins(flaws), fracture.margins(flaws)
    faults = {
        "stress above yield": fracture.stresses > fracture.yield_stress,
        "past the critical size": fracture_margin < 1,
        "grows by fatigue": threshold_margin < 1,
        "margin too small": np.minimum(threshold_margin, fracture_margin) < required,
    }
    verdict = np.select(list(faults.values()), list(faults), "accepted")
    columns = {
        "flaw": np.array(names),
        "type": np.where(flaws.on_surface, "surface", "embedded"),
        "depth_mm": flaws.depth / MM,
        "length_mm": 2 * flaws.c / MM,
        "area_mm2": flaws.area / MM**2,
        "k_range_MPa_sqrt_m": fatigue.k(flaws),
        "k_max_MPa_sqrt_m": fracture.k(flaws),
        "threshold_margin": threshold_margin,
        "fracture_margin": fracture_margin,
        "accepted": verdict == "accepted",
        "verdict": verdict,
    }
    return [{key: column[row].item() for key, column in columns.items()} for row in range(len(names))]


def _answer(values: dict[str, Any]) -> str:
    refused = [f"flaw {flaw['flaw']} ({flaw['verdict']})" for flaw in values["flaws"] if not flaw["accepted"]]
    more = f" and {len(refused) - 5} more" if len(refused) > 5 else ""
    verdict = f"Not accepted: {', '.join(refused[:5])}{more}." if refused else "Every flaw is accepted."
    return (
        f"{verdict} The least margins on area are {rounded(values['threshold_margin'])} against the fatigue "
        f"threshold and {rounded(values['fracture_margin'])} against brittle fracture. A surface flaw "
        f"{_from(values['threshold_depth_mm'], 'grows by fatigue')}, and "
        f"{_from(values['critical_depth_mm'], 'breaks')}."
    )


def _from(depth: float, does: str) -> str:
    return f"{does} from a depth of {rounded(depth)} mm" if np.isfinite(depth) else f"never {does}"


def _warnings(
    spec: FlawAcceptanceSpec, found: Indications, flaws: Flaws, values: dict[str, Any]
) -> Iterator[str]:
    if found.axial is None and found.angle is None and len(found.names) > 1:
        yield Decisive(
            "flaws-unplaced",
            "The table gives no axial_mm or angle_deg, so neighbouring flaws are not checked.",
        )
    if len(flaws.a) < len(found.names):
        yield Notice(
            "flaws-joined", "Some flaws lie close together and are judged as one, named by its members."
        )
    if any(flaw["verdict"] == "stress above yield" for flaw in values["flaws"]):
        yield Decisive(
            "above-yield",
            "The peak stress is above yield, where K does not hold. Such flaws are not accepted.",
        )
    for name, limit in (("threshold_depth_mm", "stress range"), ("critical_depth_mm", "peak stress")):
        if np.isinf(values[name]):
            yield Notice("no-load", f"With no {limit}, no flaw reaches the limit, and {name} has no value.")
    if thickness := spec.part.thickness_mm:
        depths = (values["threshold_depth_mm"], values["critical_depth_mm"])
        limiting = max(filter(np.isfinite, depths), default=0.0)
        far_ligament = thickness * MM - flaws.distance - flaws.a
        if max(limiting, flaws.depth.max() / MM) > _SHALLOW * thickness:
            yield Decisive(
                "deep-flaw",
                f"A flaw or a limiting depth is over {_SHALLOW:.0%} of the thickness. The far face is "
                "left out, so K is too low there and that margin too high. Use a surface-crack study.",
            )
        if np.any(far_ligament < flaws.distance - flaws.a):
            yield Decisive(
                "far-face",
                "A flaw is nearer the far face, which is left out. Give its distance from that face.",
            )


def _assumptions(spec: FlawAcceptanceSpec) -> list[str]:
    rules = spec.acceptance
    notes = [
        f"An indication's area is taken as its true area, with a/c = {spec.flaws.aspect_ratio:g} unless its "
        "depth and length are given. Each flaw is a crack normal to the stress in a thick section.",
        f"Margins are on area, and {rules.required_margin:g} is required. 16 on area is only 2 on stress.",
        "Flaws are joined when no further apart than the deeper one is deep. This rule is tmf's own: "
        "today's ASME XI joins surface flaws at half their depth.",
        "A flaw counts as a surface flaw when its ligament is under 0.4 a. This follows ASME XI, IWA-3300, "
        "but is unverified.",
        "Growth by the few large cycles of starting and stopping is not counted.",
    ]
    if spec.flaws.treat_as_surface:
        notes.append("Every embedded flaw is judged as the surface flaw of the same area.")
    if rules.threshold_shape_factor or rules.fracture_shape_factor:
        notes.append("The shape factor Q given in the study is used for every flaw, whatever its shape.")
    return notes + toughness_assumptions(spec.material) + spec.material.assumed


def _listing(judged: list[dict[str, Any]]) -> Listing:
    headings = {
        "flaw": "Flaw",
        "type": "Judged as",
        "depth_mm": "Depth (mm)",
        "length_mm": "Length (mm)",
        "threshold_margin": "Threshold margin",
        "fracture_margin": "Fracture margin",
        "verdict": "Verdict",
    }
    rows = [
        [flaw[key] if isinstance(flaw[key], str) else rounded(flaw[key]) for key in headings]
        for flaw in judged
    ]
    return Listing("Flaws, with their margins on area", list(headings.values()), rows)


def _chart(flaws: Flaws, fatigue: Criterion, fracture: Criterion) -> Chart:
    aspects = np.geomspace(0.05, 1, 30)
    series = [Series("Flaws", 2 * flaws.c / MM, flaws.depth / MM, "points")]
    for name, criterion in (("Fatigue threshold", fatigue), ("Brittle fracture", fracture)):
        if criterion.stress > 0:
            depths = criterion.depths(aspects) / MM
            series.append(Series(name, 2 * depths / aspects, depths))
    title = "Flaws and the limits for a surface flaw"
    return Chart(title, "Length (mm)", "Depth (mm)", series, log_x=True, log_y=True)
