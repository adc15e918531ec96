"""Which time of a case to take, which of its fields, and what the case says about them."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from cfdsep.errors import InputError, suggestion
from cfdsep.foam.parser import DamagedError
from cfdsep.foam.stored import Field, Store, as_dictionary, number_in, settings
from cfdsep.physics.gas import GAS_CONSTANT

DENSITY = (1, -3, 0)
_PROPERTIES = ("constant/transportProperties", "constant/physicalProperties")


class NoFlowError(InputError):
    """No time after the start has a pressure and a velocity."""


@dataclass(frozen=True)
class Snapshot:
    store: Store
    time: str  # its folder's name

    @property
    def folder(self) -> Path:
        return self.store.roots[0] / self.time

    @cached_property
    def names(self) -> set[str]:
        return self.store.names(self.time)

    @cached_property
    def phase(self) -> str:
        """The ending of the gas's fields, such as ".air"."""
        found = (re.fullmatch(r"U(?:Mean\w*)?(\.\w+?|)(?:Mean\w*|_0)?", n) for n in self.names)
        phases = {match[1] for match in found if match and "Prime2" not in match[0]}
        properties = settings(self.store.case, *_PROPERTIES)
        gas = properties.get("continuousPhase", properties.get("continuousPhaseName"))
        if f".{gas}" in phases:
            return f".{gas}"
        phases = {one for one in phases if f"alpha{one}" in self.names} or phases & {""} or phases
        if len(phases) > 1:
            raise InputError(
                f"{self.folder}: has a velocity for each of the phases {', '.join(sorted(phases))}. "
                "cfdsep reads one gas with or without parcels, so use OpenFOAM's postProcess here."
            )
        return next(iter(phases), "")

    @cached_property
    def averaging(self) -> str:
        """The ending of the averages, such as "Mean". Empty unless pressure and velocity have one."""
        endings = {match[1] for n in self.names if (match := re.fullmatch(r"p\w*?(Mean\w*)", n))}
        whole = (e for e in sorted(endings) if self._name("U", e) and self._pressure_name(e))
        return next(whole, "")

    @cached_property
    def fields(self) -> dict[str, str]:
        """The files to use. Averages are never mixed with one instant's flux or viscosity."""
        ending = self.averaging
        found = {
            "pressure": self._pressure_name(ending),
            "velocity": self._name("U", ending),
            "flux": self._name("phi", ending),
            "density": self._name("rho", ending) or self._name("rho", ""),
            "eddy_viscosity": self._name("nut", ending),
            "stress": ending and self._name("U", f"Prime2{ending}"),
        }
        return {meaning: name for meaning, name in found.items() if name}

    @property
    def has_flow(self) -> bool:
        return {"pressure", "velocity"} <= self.fields.keys()

    @property
    def lacks_mean_p_rgh(self) -> bool:
        return "p_rgh" in self.names and not self.fields["pressure"].startswith("p_rgh")

    @property
    def pressure_holds_weight(self) -> bool:
        """DPMFoam and MPPICFoam let gravity act on the gas, and have no p_rgh."""
        return bool(self.phase) and f"alpha{self.phase}" in self.names and "p_rgh" not in self.names

    def read(self, meaning: str, shape: tuple[int, ...] = (), faces: bool = False) -> Field | None:
        name = self.fields.get(meaning)
        return self.store.field(self.time, name, shape, faces) if name else None

    @cached_property
    def pressure(self) -> Field:
        return self.store.field(self.time, self.fields["pressure"])

    @cached_property
    def velocity(self) -> Field:
        return self.store.field(self.time, self.fields["velocity"], (3,))

    @cached_property
    def density(self) -> Field | None:
        field = self.read("density") or self._ideal_gas_density()
        return field if field and field.dimensions == DENSITY and field.inside.min() > 0 else None

    def _ideal_gas_density(self) -> Field | None:
        """The buoyant solvers do not write theirs."""
        law = as_dictionary(self._thermo, "thermoType").get("equationOfState")
        molar_mass = number_in(as_dictionary(self._thermo, "mixture", "specie").get("molWeight"))
        names = [self._name(stem, self.averaging) or self._name(stem, "") for stem in "pT"]
        if law != "perfectGas" or not molar_mass or None in names:
            return None
        p, t = (self.store.field(self.time, str(name)) for name in names)
        factor = molar_mass / 1000 / GAS_CONSTANT
        return Field(DENSITY, factor * p.inside / t.inside, factor * p.boundary / t.boundary)

    @cached_property
    def _thermo(self) -> dict[str, Any]:
        return settings(self.store.case, "constant/thermophysicalProperties", *_PROPERTIES)

    @property
    def stated_density(self) -> float | None:
        """Of an incompressible gas. The parcel solvers need one."""
        properties = settings(self.store.case, *_PROPERTIES)
        return number_in(properties.get(f"rho{self.phase}" if self.phase else "rhoInf"))

    def viscosity(self, density: float, temperature: float) -> float | None:
        if kinematic := number_in(settings(self.store.case, *_PROPERTIES).get("nu")):
            return kinematic * density
        thermo = self._thermo
        law = as_dictionary(thermo, "mixture", "transport")
        factor, offset = number_in(law.get("As")), number_in(law.get("Ts"))
        if (
            as_dictionary(thermo, "thermoType").get("transport") == "sutherland"
            and factor
            and offset
        ):
            return factor * math.sqrt(temperature) / (1 + offset / temperature)
        return number_in(law.get("mu"))

    @cached_property
    def gravity(self) -> tuple[float, ...] | None:
        value = settings(self.store.case, "constant/g").get("value")
        usable = isinstance(value, list) and len(value) == 3 and None not in map(number_in, value)
        return tuple(map(float, value or ())) if usable else None

    @cached_property
    def steady(self) -> bool:
        schemes = as_dictionary(settings(self.store.case, "system/fvSchemes"), "ddtSchemes")
        return re.search("steadyState|localEuler", str(list(schemes.values()))) is not None

    @cached_property
    def turbulence(self) -> str | None:
        names = ("turbulenceProperties", "momentumTransport")
        found = settings(self.store.case, *(f"constant/{name}{self.phase}" for name in names))
        kind = found.get("simulationType")
        model = as_dictionary(found, str(kind))
        return kind and str(model.get(f"{kind}Model", model.get("model", kind)))

    @cached_property
    def averaged_over(self) -> float | None:
        """In seconds or iterations, as fieldAverage has recorded it."""
        recorded = self.store.shared(
            f"{self.time}/uniform/functionObjects/functionObjectProperties"
        )
        entries: list[Any] = [as_dictionary(one, f"U{self.phase}") for one in recorded.values()]
        spans = [span for entry in entries if (span := number_in(entry.get("totalTime")))]
        return spans[0] if self.averaging == "Mean" and len(spans) == 1 else None

    def _name(self, stem: str, ending: str) -> str | None:
        """openfoam.com writes U.airMean, and openfoam.org UMean.air."""
        spellings = (f"{stem}{self.phase}{ending}", f"{stem}{ending}{self.phase}")
        return next((name for name in spellings if name in self.names), None)

    def _pressure_name(self, ending: str) -> str | None:
        return next((name for name in (f"p_rgh{ending}", f"p{ending}") if name in self.names), None)


def snapshots(case: Path) -> list[Snapshot]:
    """Those after the start, newest first. At one time, the whole case goes before its ranks."""
    found = [
        Snapshot(store, name)
        for store in Store.all_of(case)
        for time, name in store.times().items()
        if time > 0
    ]
    return sorted(found, key=lambda one: -float(one.time))


def chosen_snapshot(case: Path, time: float | None) -> tuple[Snapshot, list[str]]:
    """The newest averages, or else the newest flow; and warnings about later times."""
    every = snapshots(case)
    if time is not None and every:
        times = [one.time for one in every[::-1]]
        every = [one for one in every if math.isclose(float(one.time), time, rel_tol=1e-9)]
        if not every:
            hint = suggestion("", dict.fromkeys(times[-12:]))
            raise InputError(f"{case}: has no solved time {time:.10g}. {hint}")
    if not (solved := [one for one in every if one.has_flow]):
        raise NoFlowError(_why_unsolved(case, every))
    chosen = next((one for one in solved if one.averaging), solved[0])
    warnings = []
    if float(every[0].time) > float(chosen.time):
        lacking = "averages" if every[0].has_flow else "pressure or its velocity"
        warnings.append(
            f"The results are of time {chosen.time}, because the latest, {every[0].time}, lacks its "
            f"{lacking}. Choose another with --time."
        )
    if not chosen.averaging and (odd := sorted(n for n in chosen.names if "Mean" in n)):
        warnings.append(
            f"The case has {', '.join(odd)}, but not the means of both pressure and velocity, so no "
            "average is used. Add both to fieldAverage."
        )
    return chosen, warnings


def earlier_time_hint(case: Path, error: DamagedError) -> str:
    """The message for a damaged file, with the way out if it lies in a time folder."""
    times = [one.time for one in snapshots(case)]
    damaged = next((time for time in times if time in error.path.parts[len(case.parts) :]), None)
    if damaged and (earlier := [time for time in times if float(time) < float(damaged)]):
        return f"{error} If the solver is still writing, wait, or give --time {earlier[0]}."
    return str(error)


def _why_unsolved(case: Path, later: list[Snapshot]) -> str:
    if not later:
        return f"{case}: is not solved: it has no time after 0. Run its solver first."
    if regions := [
        n for n in sorted(later[0].names) if (case / "constant" / n / "polyMesh").is_dir()
    ]:
        return (
            f"{case}: has the regions {', '.join(regions)}, and cfdsep reads a single mesh. Copy the "
            "gas's region into a case of its own."
        )
    lacking = [n for n, key in (("p", "pressure"), ("U", "velocity")) if key not in later[0].fields]
    return (
        f"{later[0].folder}: has no {' and no '.join(lacking)}, so there is no solved flow. Run the "
        "solver, or restore the time folder."
    )
