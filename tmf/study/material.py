"""The [material] section and material files, which have the same keys."""

import math
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from tmf.errors import InputError, suggestion
from tmf.materials.creep_plasticity import CreepPlasticity, Norton, Voce
from tmf.materials.plasticity import BackStress, Plasticity
from tmf.materials.properties import Curve, ThermalProperties
from tmf.readers.documents import read_toml
from tmf.readers.text import beside
from tmf.study.creep_constants import CreepConstants, CreepGrowthConstants, RuptureConstants
from tmf.study.growth_constants import ParisConstants, ParisScatterConstants
from tmf.study.keys import flattened, merged, set_value, value_at
from tmf.study.loop_tests import FittedLoops, MeasuredLoops, fitted_loops
from tmf.study.section import BadKey, Celsius, Section
from tmf.study.strain_life import PLASTIC_LINE, StrainLifeConstants
from tmf.study.tabulated import Property, curve, within

__all__ = ["LIBRARY", "Material", "Property", "StudyMaterial", "curve", "library_names", "on_base"]

LIBRARY = Path(str(resources.files("tmf.materials") / "library"))
HARDENING = ("yield_MPa", "plastic_modulus_MPa", "chaboche", "cyclic_hardening")

_TESTS_FILE = "strain_life.tests.file"
_ALTERNATIVES = (("chaboche", "plastic_modulus_MPa"), ("toughness_MPa_sqrt_m", "charpy_J"))

_OR_FALSE = BeforeValidator(lambda table: None if table is False else table)  # TOML has no null


class ChabocheTerm(Section):
    modulus_MPa: Annotated[Property, within(0, 1e8)]
    """C, the term's slope against plastic strain at zero back stress."""
    recall: Annotated[Property, within(0, 1e6)]
    """Gamma. The term saturates at C / gamma; 0 makes it linear."""


class CyclicHardening(Section):
    saturation_MPa: Annotated[Property, within(-1e4, 1e4)]
    """Voce's Q, by which cycling widens the elastic range in the end. A negative Q softens."""
    rate: Annotated[Property, within(0, 1e4, above=True)]
    """Voce's b. All but 1/e of Q is reached at an accumulated plastic strain of 1 / b."""


class Material(Section):
    """Each property is a number or a table of [°C, value] rows, linear between rows and constant outside
    them."""

    descriptive = ("base", "name", "assumed")

    base: str | None = None
    """A library name or the path of a material file. Keys given beside it replace the base's."""
    name: str = ""
    """Shown in reports."""
    assumed: list[str] = Field(default_factory=list)
    """Sentences on values that are assumed or fitted; reports list them."""
    density_kg_m3: Annotated[float, Field(ge=100, le=30000)] | None = None
    """Density."""
    conductivity_W_mK: Annotated[Property, within(0.01, 5000)] | None = None
    """Thermal conductivity."""
    specific_heat_J_kgK: Annotated[Property, within(10, 1e5)] | None = None
    """Specific heat."""
    modulus_GPa: Annotated[Property, within(0.1, 2000)] | None = None
    """Young's modulus."""
    poisson_ratio: float = Field(0.3, ge=0, le=0.49)
    """Poisson's ratio."""
    expansion_per_K: Annotated[Property, within(0, 1e-3)] | None = None
    """Mean coefficient of expansion from `expansion_from_C`."""
    expansion_from_C: Celsius = 20.0
    """The temperature from which expansion is measured."""
    yield_MPa: Annotated[Property, within(0.1, 1e6)] | None = None
    """Yield stress: the radius of the elastic range."""
    tensile_strength_MPa: Annotated[Property, within(0.1, 1e6)] | None = None
    """Ultimate tensile strength."""
    plastic_modulus_MPa: Annotated[Property, within(0, 1e7)] | None = None
    """Linear kinematic hardening, d(stress)/d(plastic strain). Replaces the base's `chaboche`."""
    chaboche: Annotated[list[ChabocheTerm], Field(min_length=1, max_length=8)] | None = None
    """Nonlinear kinematic hardening, one entry a back stress. Replaces the base's `plastic_modulus_MPa`."""
    cyclic_hardening: Annotated[CyclicHardening | None, _OR_FALSE] = None
    """Isotropic hardening or softening with accumulated plastic strain. `false` removes the base's."""
    loops: Annotated[MeasuredLoops | None, _OR_FALSE] = None
    """Measured loops, to which `yield_MPa`, `chaboche` and `cyclic_hardening` are fitted in place of the
    base's. `false` removes the base's."""
    strain_life: StrainLifeConstants | None = None
    """The strain-life curve."""
    paris: ParisConstants | None = None
    """The fatigue crack growth law."""
    paris_scatter: ParisScatterConstants | None = None
    """How the constants of `paris` vary between specimens."""
    creep_from_C: Celsius | None = None
    """The temperature from which creep begins to matter. A specimen that gets hotter is warned of it."""
    creep_to_C: Celsius | None = None
    """The temperature to which `creep` and `rupture` hold. A wall or bar that gets hotter is warned of it."""
    creep: Annotated[CreepConstants | None, _OR_FALSE] = None
    """Secondary creep. `false` removes the base's."""
    rupture: Annotated[RuptureConstants | None, _OR_FALSE] = None
    """The time to creep rupture, which adds creep damage to initiation. `false` removes the base's."""
    creep_growth: Annotated[dict[str, CreepGrowthConstants], Field(min_length=1)] | None = None
    """Creep crack growth laws, each under a name of your choice, such as `[creep_growth.upper_bound]`."""
    toughness_MPa_sqrt_m: Annotated[Property, within(0.1, 2000)] | None = None
    """The K at which a crack runs. Replaces the base's `charpy_J`."""
    charpy_J: Annotated[Property, within(0.1, 1000)] | None = None
    """Charpy V-notch energy, to estimate the toughness. Replaces the base's `toughness_MPa_sqrt_m`."""

    _loop_fit: FittedLoops | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.chaboche and self.plastic_modulus_MPa is not None:
            raise BadKey("chaboche", "cannot stand beside plastic_modulus_MPa. Keep one of them.")
        if self.charpy_J is not None and self.toughness_MPa_sqrt_m is not None:
            raise BadKey("charpy_J", "cannot stand beside toughness_MPa_sqrt_m. Keep the measured toughness.")
        if self.cyclic_hardening and self.yield_MPa:
            first, gained = curve(self.yield_MPa), curve(self.cyclic_hardening.saturation_MPa)
            for row in sorted({*first.temperatures, *gained.temperatures}):
                if first(row) + gained(row) <= 0:
                    raise BadKey(
                        "cyclic_hardening.saturation_MPa",
                        f"softens by {-gained(row):g} MPa at {row:g} °C, where yield_MPa is only "
                        f"{first(row):g}. Make it smaller in size.",
                    )
        return self

    @model_validator(mode="after")
    def _fitted_to_loops(self) -> Self:
        """The fitted values take the keys' places, so that every reader and every stage's key has them."""
        if not self.loops or self._loop_fit:
            return self
        if self.modulus_GPa is None:
            raise BadKey("modulus_GPa", "is missing, and the fit to loops needs it. Add it, or a base.")
        is_off = "cyclic_hardening" in self.model_fields_set and not self.cyclic_hardening
        try:
            self._loop_fit = fitted_loops(self.loops, curve(self.modulus_GPa, 1e3), not is_off)
        except InputError as error:
            raise BadKey("loops", str(error)) from None
        proof = settled = self._proof() if self.yield_MPa else Curve.constant(1.0)
        if self.cyclic_hardening:
            gained = curve(self.cyclic_hardening.saturation_MPa)(proof.temperatures)
            settled = Curve(proof.temperatures, tuple(proof.values + gained))
        fitted = Material.model_validate(self._loop_fit.keys(proof, settled))
        vars(self).update({key: getattr(fitted, key) for key in HARDENING})
        return self

    @property
    def loop_fit(self) -> FittedLoops | None:
        return self._loop_fit

    @property
    def has_early_yield(self) -> bool:
        """Whether `yield_MPa` belongs to a cyclic law, in which it lies well below the proof stress."""
        return bool({"loops", "cyclic_hardening"} & self.model_fields_set and self.chaboche)

    def strength(self) -> Curve:
        """What a load is set against, to say whether it yields the steel."""
        return self._proof() if self.has_early_yield else curve(self.yield_MPa)

    def _proof(self) -> Curve:
        """The yield stress as a tensile test reports it."""
        given = curve(self.yield_MPa)
        if not (self.modulus_GPa and self.chaboche):
            return given
        return Curve(given.temperatures, tuple(self.mechanical().pulled(given.temperatures).tolist()))

    def require(self, *keys: str) -> None:
        """For a study's validator: refuse a material that lacks a property which the study needs."""
        given = self.model_dump()
        for key in keys:
            if value_at(given, key) is None:
                where = "[material] or its base file" if self.base else '[material], or set base = "304"'
                raise BadKey(f"material.{key}", f"is missing, and this study needs it. Add it to {where}.")

    def at(self, key: str, temperature: float) -> float:
        """A tabulated property as entered, or infinity if the material lacks it. The yield stress is the
        `strength`."""
        if (value := getattr(self, key)) is None:
            return math.inf
        return float((self.strength() if key == "yield_MPa" else curve(value))(temperature))

    def thermal(self) -> ThermalProperties:
        assert self.density_kg_m3 is not None
        return ThermalProperties(
            self.density_kg_m3, curve(self.conductivity_W_mK), curve(self.specific_heat_J_kgK)
        )

    def mechanical(self) -> Plasticity:
        self.read("loops")  # they were read for the fit, before any watch on the keys began
        terms = [BackStress(curve(term.modulus_MPa), curve(term.recall)) for term in self.chaboche or []]
        law = Plasticity(
            modulus=curve(self.modulus_GPa, 1e3),
            poisson_ratio=self.poisson_ratio,
            yield_stress=curve(self.yield_MPa),
            expansion=curve(self.expansion_per_K or 0.0),
            back_stresses=tuple(terms or [BackStress(curve(self.plastic_modulus_MPa), curve(0.0))]),
            expansion_from=self.expansion_from_C,
        )
        given, creep = self.cyclic_hardening, self.norton()
        voce = Voce(curve(given.saturation_MPa), curve(given.rate)) if given else None
        return CreepPlasticity(**vars(law), hardening=voce, creep=creep) if voce or creep else law

    def norton(self) -> Norton | None:
        """The creep that acts in a stress solve. Without an activation energy, [creep] is left unread."""
        creep: CreepConstants | None = dict(self)["creep"]
        if creep and not dict(creep)["activation_kJ_mol"]:
            return None
        return self.creep.against_temperature() if self.creep else None


def library_names() -> list[str]:
    return sorted(path.stem for path in LIBRARY.glob("*.toml"))


def on_base(data: Any, folder: Path, seen: tuple[Path, ...] = ()) -> Any:
    """The keys of `data` laid over those of its base, and so on down."""
    if not isinstance(data, dict):
        return data
    if "base" not in data:
        _clear_loops({}, folder, data)
        return data
    name = str(data["base"])
    path = LIBRARY / f"{name}.toml" if name in library_names() else beside(folder, name)
    if not path.is_file():
        hint = suggestion(name, library_names())
        raise BadKey("base", f"'{name}' is not in the library, and there is no file {path}. {hint}")
    if path in seen:
        raise BadKey("base", f"{path} is its own base. Remove the loop.")
    try:
        base = on_base(read_toml(path)[1], path.parent, (*seen, path))
    except InputError as error:
        raise BadKey("base", str(error)) from None
    _clear_strain_life(base, path.parent, data, folder)
    _clear_loops(base, path.parent, data)
    _check_creep_is_whole(base, data)
    is_a_set = base.get("chaboche") and base.get("cyclic_hardening")
    if is_a_set and "plastic_modulus_MPa" in data and "yield_MPa" not in data:
        raise BadKey(
            "plastic_modulus_MPa",
            f"replaces the back stresses of '{name}', whose yield_MPa lies far below the proof stress "
            "without them. Give yield_MPa too, and cyclic_hardening = false if you want none.",
        )
    for pair in _ALTERNATIVES:
        for key, other in (pair, pair[::-1]):
            if key in data:
                base.pop(other, None)
    return merged(base, data | {"base": name})


def _clear_strain_life(base: dict[str, Any], base_folder: Path, data: dict[str, Any], folder: Path) -> None:
    """Root the base's file of tests in its own folder, and remove what `data` replaces.

    Tests and a whole plastic line oust each other. How to read the base's tests holds for that file alone.
    """
    inherited, own = value_at(base, _TESTS_FILE), value_at(data, _TESTS_FILE)
    if isinstance(inherited, str):
        inherited = beside(base_folder, inherited).absolute()
        set_value(base, _TESTS_FILE, str(inherited))
    ousted: tuple[str, ...] = ()
    if own is not None:
        is_same = isinstance(inherited, Path) and inherited.resolve() == beside(folder, str(own)).resolve()
        ousted = PLASTIC_LINE if is_same else (*PLASTIC_LINE, "tests")
    elif all(value_at(data, f"strain_life.{key}") is not None for key in PLASTIC_LINE):
        ousted = ("tests",)
    if isinstance(constants := base.get("strain_life"), dict):
        base["strain_life"] = {key: value for key, value in constants.items() if key not in ousted}


def _check_creep_is_whole(base: dict[str, Any], data: dict[str, Any]) -> None:
    """A law of one's own may not lean on a constant of the base's. One key that is scaled is no new law."""

    def refuse(key: str, what: str) -> None:
        if value_at(data, key) is None and (inherited := value_at(base, key)) is not None:
            raise BadKey(
                key, f"is missing, and the base's {inherited:g} may not go with your {what}. Give it."
            )

    own, theirs = (value_at(each, "rupture.larson_miller") for each in (data, base))
    if isinstance(own, list) and isinstance(theirs, list):
        stresses = [[row[:1] for row in rows if isinstance(row, list)] for rows in (own, theirs)]
        if stresses[0] != stresses[1]:
            refuse("rupture.constant", "larson_miller")
    is_new = all(value_at(data, f"creep.{key}") is not None for key in ("coefficient", "exponent"))
    if is_new and value_at(base, "creep.activation_kJ_mol"):
        refuse("creep.temperature_C", "coefficient and exponent")


def _clear_loops(base: dict[str, Any], base_folder: Path, data: dict[str, Any]) -> None:
    """Root the base's files of loops in its own folder, and refuse the keys that a fit would overwrite.

    The base's own hardening stays, since it carries the fit to other temperatures.
    """
    if value_at(data, "loops.file") is not None:
        base.pop("loops", None)
    for key, name in flattened({"loops": base.get("loops")}, into_lists=True).items():
        if key.endswith(".file") and isinstance(name, str):
            set_value(base, key, str(beside(base_folder, name)))
    for key in HARDENING if data.get("loops", base.get("loops")) else ():
        if data.get(key, False) not in (False, base.get(key)):
            raise BadKey(
                key,
                "cannot stand beside loops, to which the hardening is fitted. Remove it, or to change the "
                "fitted values, copy them from a result's loop_fit.keys and set loops = false.",
            )


def _resolved(data: Any, info: ValidationInfo) -> Any:
    return on_base(data, (info.context or {}).get("folder", Path()))


StudyMaterial = Annotated[Material, BeforeValidator(_resolved)]
