"""Measurements, limit, operating points and calibration, as the report and terminal word them."""

from collections.abc import Iterator, Mapping
from typing import Any

from cfdsep.casefile.points import BASE
from cfdsep.casefile.writer import as_text
from cfdsep.presentation.numbers import NONE, money, number, percent
from cfdsep.report.cost import yearly_unit
from cfdsep.report.warning_groups import point_names
from cfdsep.report.wording import emission_unit, label
from cfdsep.results.comparison.records import CALIBRATED

Entry = Mapping[str, Any]
Rows = list[list[str]]

NAMES = {
    "pressure_drop_Pa": "Pressure drop",
    "d50_m": "Cut size",
    "total_efficiency": "Total efficiency",
    "concentration_kg_Nm3": "Emission",
    "grade_efficiency": "Grade curve",
    "velocity_m_s": "Traverse",
}
SCALES = {"pressure_drop_Pa": 1, "d50_m": 1e6, "total_efficiency": 100, "concentration_kg_Nm3": 1e6}
VERDICTS = {"agrees": "agrees", "disagrees": "DISAGREES", "not-comparable": "not comparable"}


def points_of(results: Entry) -> list[tuple[str, Entry]]:
    """By name, with the base case first."""
    return [(BASE, results), *((one["name"], one) for one in results.get("operating_points", []))]


def measured_points(results: Entry) -> list[tuple[str, Entry]]:
    return [(name, point) for name, point in points_of(results) if "measured" in point]


def method_name(method: str) -> str:
    return {"cfd": "CFD", "train": "The stages"}.get(method) or label(method)


def heading(quantity: str, point: Entry, definition: str | None = None) -> str:
    oxygen = point["case"]["gas"]["reference_oxygen"]
    units = {"pressure_drop_Pa": "Pa", "d50_m": "µm", "concentration_kg_Nm3": emission_unit(oxygen)}
    defined = f" ({definition})" if definition and quantity == "pressure_drop_Pa" else ""
    return f"{NAMES[quantity]}{defined}, {units.get(quantity, '%')}"


def measured_rows(point: Entry) -> Rows:
    """One column for each measured quantity, and one row for each method."""
    found = point["measured"]
    verdicts = {one["quantity"]: one for one in found["verdicts"]}
    cells: dict[str, dict[str, str]] = {}
    for one in found["deviations"]:
        gap = _deviation(one["quantity"], one["deviation"])
        text = gap if one["value"] is None else f"{_value(one['quantity'], one['value'])} ({gap})"
        cells.setdefault(one["method"], {})[one["quantity"]] = text
    columns = {
        quantity: [
            heading(quantity, point, found["definition"]),
            _value(quantity, one["measured"]) + _margin(quantity, found["uncertainty"]),
            _ranged(quantity, one),
            VERDICTS[one["verdict"]],
        ]
        for quantity, one in verdicts.items()
    }
    if found["d_m"]:
        columns["grade_efficiency"] = ["Grade curve, rms", f"{len(found['d_m'])} sizes", NONE, NONE]
    if traverse := found.get("traverse"):
        within = next(
            (
                one["within_uncertainty"]
                for one in found["deviations"]
                if one["quantity"] == "velocity_m_s"
            ),
            None,
        )
        verdict = {True: "within its uncertainty", False: "BEYOND its uncertainty", None: NONE}
        mean = f"mean {number(traverse['mean_m_s'])} m/s"
        columns["velocity_m_s"] = ["Traverse, rms", mean, NONE, verdict[within]]
    if not columns:
        return []
    first = ["", "Measured", "Estimate (90 % range)", "Verdict"]
    rows = [list(row) for row in zip(first, *columns.values(), strict=True)]
    return rows + [
        [method_name(method), *(own.get(quantity, NONE) for quantity in columns)]
        for method, own in cells.items()
    ]


def measured_notes(point: Entry) -> Iterator[str]:
    found = point["measured"]
    if found["source"]:
        yield f"Source: {found['source']}"
    unstated = [
        NAMES[one["quantity"]].lower()
        for one in found["verdicts"]
        if one["quantity"] not in found["uncertainty"]
    ]
    if unstated:
        yield f"Taken as exact, since no uncertainty was stated: {', '.join(unstated)}."
    for lower, upper, reason in unsupported_spans(found):
        yield (
            f"The size analyses give no grade efficiency from {number(lower, 1e6)} to "
            f"{number(upper, 1e6)} µm: {reason}."
        )
    if traverse := found.get("traverse"):
        cfd = "No computed flow is compared with it." * ("cfd_m_s" not in traverse)
        if "cfd_cov" in traverse:
            cfd = (
                f"At the same points the CFD has {100 * traverse['cfd_cov']:.1f} %, about a mean "
                f"of {number(traverse['cfd_mean_m_s'])} m/s."
            )
        yield f"The traverse's coefficient of variation is {100 * traverse['cov']:.1f} %. {cfd}".strip()


def unsupported_spans(found: Entry) -> list[tuple[float, float, str]]:
    """Neighbouring classes with one reason are joined."""
    spans: list[tuple[float, float, str]] = []
    for one in found["unsupported"]:
        joins = spans and spans[-1][1:] == (one["from_m"], one["reason"])
        spans.append((spans.pop()[0] if joins else one["from_m"], one["to_m"], one["reason"]))
    return spans


def point_rows(results: Entry) -> Rows:
    if "operating_points" not in results:
        return []
    points = points_of(results)
    definitions = {_definition(point) for _, point in points}
    columns = {
        "Point": [f"{count} {name}" for count, (name, _) in enumerate(points)],
        "Flow, m³/h": [number(point["case"]["gas"]["flow"], 3600) for _, point in points],
    }
    for quantity in ("pressure_drop_Pa", "d50_m", "concentration_kg_Nm3", "total_efficiency"):
        ranges = [point["estimate"][quantity] for _, point in points]
        if not any(ranges) or (
            quantity == "total_efficiency" and results["estimate"]["concentration_kg_Nm3"]
        ):
            continue
        cells = [_ranged(quantity, one) for one in ranges]
        names = [heading(quantity, point, _definition(point)) for _, point in points]
        if len(set(names)) > 1 or (quantity == "pressure_drop_Pa" and len(definitions) > 1):
            cells = [
                f"{cell} {name.removeprefix(NAMES[quantity]).strip(', ')}"
                for cell, name in zip(cells, names, strict=True)
            ]
            names = [NAMES[quantity]]
        columns[names[0]] = cells
    if "cost" in results:
        name = f"Cost, {yearly_unit(results['cost']['currency'])}"
        columns[name] = [money(point["cost"]["annual"]) for _, point in points]
    if any("emission_limit" in point for _, point in points):
        columns["Limit"] = [_against_limit(point) for _, point in points]
    if "status" in results or "foam_case" in results:
        columns["Flow"] = [_basis(point) for _, point in points]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def unbroken(rows: Rows) -> Rows:
    """For a page, on which a range must not be split over two lines."""
    return [[cell.replace(" to ", "\u00a0to\u00a0") for cell in row] for row in rows]


def change_rows(results: Entry) -> Rows:
    return [["Point", "Differs from the base case by"]] + [
        [
            one["name"],
            "; ".join(f"{key} = {as_text(value)}" for key, value in one["changes"].items()) or NONE,
        ]
        for one in results["operating_points"]
    ]


def constant_rows(results: Entry) -> Rows:
    if (fit := results.get("calibration")) is None:
        return []
    return [["Constant, in SI", "Before", "Calibrated"]] + [
        [key, f"{fit['initial_values'][key]:.4g}", f"{value:.4g}"]
        for key, value in fit["values"].items()
    ]


def residual_rows(results: Entry) -> Rows:
    if (fit := results.get("calibration")) is None:
        return []
    return [["Residual at", "Of", "Before", "Calibrated"]] + [
        [
            one["point"],
            NAMES[one["quantity"]] + ", rms" * (one["measured"] is None),
            *(_deviation(one["quantity"], one[key]) for key in ("before", "after")),
        ]
        for one in fit["residuals"]
    ]


def calibrated_model(point: Entry) -> Entry | None:
    return next((one for name, one in point["models"].items() if name.endswith(CALIBRATED)), None)


def model_value(model: Entry, quantity: str) -> float | None:
    source = (model["clean_gas"] or {}) if quantity == "concentration_kg_Nm3" else model
    value: float | None = source.get(quantity)
    return value


def calibrated_rows(results: Entry) -> Rows:
    if "calibration" not in results or (base := calibrated_model(results)) is None:
        return []
    quantities = [one for one in SCALES if model_value(base, one) is not None]
    names = [heading(one, results, base["pressure_definition"]) for one in quantities]
    rows = [["Calibrated prediction", *names, "Limit"]]
    for name, point in points_of(results):
        model, met = calibrated_model(point) or base, point.get("emission_limit", {})
        verdict = {True: "pass", False: "FAIL", None: NONE}[met.get("met_calibrated")]
        rows.append([name, *(_value(one, model_value(model, one)) for one in quantities), verdict])
    return rows if any(row[-1] != NONE for row in rows[1:]) else [row[:-1] for row in rows]


def findings(results: Entry) -> list[tuple[str, str]]:
    """The tone and the sentence of each: on the points' solves, the limit and the measurements."""
    found = _solves_finding(results), _limit_finding(results), _measured_finding(results)
    return [one for one in found if one]


def terminal_tables(results: Entry) -> list[tuple[Rows, list[str]]]:
    """Each table with the notes below it."""
    tables: list[tuple[Rows, list[str]]] = [(point_rows(results), [])]
    for name, point in measured_points(results):
        if rows := measured_rows(point):
            rows[0][0] = f"At {name}" if "operating_points" in results else "Against measurement"
        tables.append((rows, list(measured_notes(point))))
    tables += [(make(results), []) for make in (constant_rows, residual_rows, calibrated_rows)]
    return [(rows, notes) for rows, notes in tables if rows or notes]


def _solves_finding(results: Entry) -> tuple[str, str] | None:
    """The report's own verdict is of the base case alone."""
    points = results.get("operating_points", [])
    if names := [one["name"] for one in points if one.get("status") == "not-converged"]:
        names = [BASE] * (results.get("status") == "not-converged") + names
        return "bad", f"The flow has not converged at {point_names(names)}. See the warnings."
    if names := [
        one["name"] for one in points if not all(c["passed"] for c in one.get("checks", []))
    ]:
        return "caution", f"Checks have failed at {point_names(names)}. See the warnings."
    return None


def _limit_finding(results: Entry) -> tuple[str, str] | None:
    points = points_of(results)
    limits = {name: point["emission_limit"] for name, point in points if "emission_limit" in point}
    if not limits or ("train" in results and len(points) == 1):  # a train has its own verdict
        return None

    def at(names: list[str]) -> str:
        return f" at {point_names(names)}" if len(points) > 1 else ""

    measured = [
        name
        for name, point in measured_points(results)
        if name in limits
        and (point["measured"]["concentration_kg_Nm3"] or 0) > limits[name]["limit_kg_Nm3"]
    ]
    also = f" The measured emission exceeds it{at(measured)}." if measured else ""
    if fitted := [name for name, one in limits.items() if one.get("met_calibrated") is False]:
        also += f" The calibrated model exceeds it{at(fitted)}."
    subject = "The emission limit"
    if len(points) == 1:
        unit = emission_unit(results["case"]["gas"]["reference_oxygen"])
        subject += f" of {limits[BASE]['limit_kg_Nm3'] * 1e6:.4g} {unit}"
    if failed := [name for name, one in limits.items() if one["met"] is False]:
        sure = all(limits[name]["certain"] for name in failed)
        doubt = "" if sure else " The range reaches below it."
        return "bad", f"{subject} is exceeded by the estimate{at(failed)}.{doubt}{also}"
    tone = "bad" if measured else "caution"
    if unknown := [name for name, one in limits.items() if one["met"] is None]:
        return tone, f"{subject} cannot be judged{at(unknown)}: no emission was computed.{also}"
    if close := [name for name, one in limits.items() if not one["certain"]]:
        return (
            tone,
            f"{subject} is met by the value, but not by its whole range{at(close)}.{also}",
        )
    if unsettled := [name for name, point in points if point.get("status") == "not-converged"]:
        return tone, f"{subject} seems met, but the flow has not converged{at(unsettled)}.{also}"
    everywhere = " at every point" * (len(limits) == len(points) > 1) or at(list(limits))
    return (
        tone if also else "good",
        f"{subject} is met by the estimate's whole range{everywhere}.{also}",
    )


def _measured_finding(results: Entry) -> tuple[str, str] | None:
    several = "operating_points" in results
    by_verdict: dict[str, dict[str, list[str]]] = {verdict: {} for verdict in VERDICTS}
    for name, point in measured_points(results):
        for one in point["measured"]["verdicts"]:
            by_verdict[one["verdict"]].setdefault(NAMES[one["quantity"]].lower(), []).append(name)
    agreeing, others, apart = (
        [quantity + f" ({point_names(names)})" * several for quantity, names in found.items()]
        for found in by_verdict.values()
    )
    subject = "It" if others else "The estimate"
    of_another_definition = NAMES["pressure_drop_Pa"].lower() in by_verdict["not-comparable"]
    remedy = _definition_advice(results) if of_another_definition else ""
    sentences = {
        f"The estimate disagrees with the measured {', '.join(others)}.": others,
        f"{subject} agrees with the measured {', '.join(agreeing)}.": agreeing,
        f"Not comparable: the measured {', '.join(apart)}.{remedy}": apart,
    }
    text = " ".join(sentence for sentence, names in sentences.items() if names)
    if unsettled := any(
        one.get("status") == "not-converged" for _, one in measured_points(results)
    ):
        text = text and f"{text} That means little, since the flow has not converged."
    return (
        ("bad" if others else "caution" if apart or unsettled else "good", text) if text else None
    )


def _definition_advice(results: Entry) -> str:
    if not (own := _definition(results)):
        return ""
    solvable = "flow" not in results and any(
        key in results["case"] for key in ("cyclone", "geometry")
    )
    advice = f" A pressure drop meets only its own definition, and the estimate's is `{own}`."
    return advice + " `cfdsep run` computes a cyclone's others." * solvable


def _definition(point: Entry) -> str | None:
    return (point["estimate"]["pressure_drop_Pa"] or {}).get("definition")


def _basis(point: Entry) -> str:
    if "foam_case" in point:
        return "as given"
    if point.get("status") == "converged" and not all(one["passed"] for one in point["checks"]):
        return "FAILED CHECKS"
    return {"converged": "converged", "not-converged": "NOT CONVERGED"}.get(
        point.get("status", ""), "models only"
    )


def _against_limit(point: Entry) -> str:
    if (limit := point.get("emission_limit")) is None or limit["met"] is None:
        return NONE
    verdict = ("pass" if limit["met"] else "FAIL") + ", uncertain" * (not limit["certain"])
    return f"{limit['limit_kg_Nm3'] * 1e6:.4g}: {verdict}"


def _value(quantity: str, value: float | None) -> str:
    return percent(value) if quantity == "total_efficiency" else number(value, SCALES[quantity])


def _ranged(quantity: str, ranged: Entry | None) -> str:
    if ranged is None or ranged["value"] is None:
        return NONE
    value, low, high = (_value(quantity, ranged[key]) for key in ("value", "low", "high"))
    return f"{value} ({low} to {high})"


def _margin(quantity: str, uncertainty: Entry) -> str:
    return (
        f" ± {number(uncertainty[quantity], SCALES[quantity], 2)}"
        if quantity in uncertainty
        else ""
    )


def _deviation(quantity: str, deviation: float) -> str:
    if quantity == "total_efficiency":
        return f"{100 * deviation:+.2f} points"
    if quantity == "grade_efficiency":
        return f"{100 * deviation:.1f} points"
    return f"{100 * deviation:{'' if quantity == 'velocity_m_s' else '+'}.1f} %"
