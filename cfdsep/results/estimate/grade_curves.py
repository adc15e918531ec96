"""The grade curve that an estimate states, and its sources of error."""

import math
from dataclasses import replace

import numpy as np

from cfdsep.casefile.cfd import ON_FLOW, by_preference
from cfdsep.models.likeness import Shortcuts
from cfdsep.physics import grade
from cfdsep.physics.columns import least, weighted_sum
from cfdsep.physics.distributions import CLASS_SIZES
from cfdsep.physics.stream import DILUTE_LOADING
from cfdsep.results.curves import GradeCurve
from cfdsep.results.estimate import causes, computed, cyclones, measured
from cfdsep.results.estimate.causes import errors_to
from cfdsep.results.estimate.claims import Cause, GradeClaim, Part, Variation, moving, shifted
from cfdsep.results.estimate.computed import Computed
from cfdsep.results.estimate.spans import Span
from cfdsep.results.estimate.subject import Subject, passing_of
from cfdsep.results.flow import headline_of

STRIDE = 25  # through the size classes, where a few of them suffice
DILUTE_METHODS = ("drift", "tracking", "traced")
LOADING = Cause(
    "loading",
    "The value is for dilute dust. The model's credit for loading counts in the range alone, and "
    "fades below the cut size: an aerosol does not drop out at the inlet.",
    "Measure the emission at this loading.",
)
OTHER_INLET = causes.FROM_MODELS._replace(
    basis="The distance to the preferred model. No measurement with this kind of inlet says "
    "whether it or the CFD is nearer."
)
HOPPER = Cause(
    "hopper dust",
    "Nothing was measured of the dust that rising gas lifts from a hopper. This spans a tenth to "
    "ten times hopper_enrichment, and vortices that recapture none of that dust.",
    "Seal the leak, close plugged cells at both ends, or measure the emission.",
)


def grade_claim(subject: Subject) -> GradeClaim | None:
    cfd = subject.computed
    method = preferred_method(cfd) if cfd else None
    claim: GradeClaim | None
    if cfd and method and method != ON_FLOW:
        claim = _by_particles(subject, cfd, method)
    else:
        claim = _by_model(subject, cfd.curves[ON_FLOW] if cfd and method else None)
    return _with_loading(subject, claim) if claim and claim.dilute else claim


def preferred_method(cfd: Computed) -> str | None:
    ranked = by_preference(cfd.curves)
    if "traced" in ranked:  # which was asked for where the others may not hold
        ranked.sort(key=lambda name: bool(cfd.failed_by_method.get(name)))
    return next((name for name in ranked if cfd.curves[name].d_m), None)


def unvouched_claim(cfd: Computed) -> GradeClaim | None:
    """Of particles in a flow about which nothing else is known."""
    if (method := preferred_method(cfd)) is None:
        return None
    claim = borrowed(_stated(cfd.curves[method], method), "this mesh and set-up")
    return _with_doubts_of_run(claim, cfd, measured.borrowed_cut_size_error() / 2, [])


def stated_curve(method: str, curve: grade.Curve, subject: Subject) -> GradeClaim:
    once = grade.remembering(curve)
    efficiency = grade.total_efficiency(once, subject.stream)
    return GradeClaim(method, passing_of(once), grade.cut_size_of(once), efficiency)


def borrowed(claim: GradeClaim, what: str) -> GradeClaim:
    """The curve moves by the borrowed factor, or its exponent changes by it, whichever does more.

    The first suits an inertial separator. The second is an error in a precipitator's migration
    velocity, or in what one fibre or drop collects.
    """
    reach, passing = measured.borrowed_cut_size_error(), claim.passing
    cause, span = causes.unmeasured(what, reach), Span.around(reach)
    powers = [passing ** math.exp(error) for error in span]
    cuts = errors_to(claim.cut_size, (grade.cut_size(CLASS_SIZES, 1 - one) for one in powers))
    part = Part(cause, Span.holding((*span, *cuts)))
    return _with(claim, [part], [Variation(cause, shifted(passing, span) + powers)])


def with_moves(claim: GradeClaim, parts: list[Part]) -> GradeClaim:
    """With errors that move the whole curve along the size axis."""
    return _with(claim, parts, [moving(claim.passing, part) for part in parts])


def with_measured_shapes(claim: GradeClaim) -> GradeClaim:
    return _with(claim, [], [cyclones.measured_shapes(claim.cut_size)] if claim.cut_size else [])


def _with(claim: GradeClaim, parts: list[Part], variations: list[Variation]) -> GradeClaim:
    return replace(
        claim,
        cut_size_parts=[*claim.cut_size_parts, *parts],
        variations=[*claim.variations, *variations],
    )


def _stated(curve: GradeCurve, method: str) -> GradeClaim:
    passing = _tabulated(curve, curve.efficiency)
    return GradeClaim(method, passing, curve.d50_m, curve.total_efficiency)


def _tabulated(curve: GradeCurve, efficiencies: list[float]) -> np.ndarray:
    sizes, least = np.array(curve.d_m), curve.drawn_off or 0.0
    return passing_of(grade.tabulated_curve(sizes, np.array(efficiencies), least))


def _by_model(subject: Subject, on_flow: GradeCurve | None) -> GradeClaim | None:
    if (name := subject.grade_model) is None:
        return None
    device, stream, model = subject.device, subject.stream, subject.models[name]
    dilute = None
    if stream.loading and on_flow and subject.computed:
        dilute = device.dilute_curve_on_flow(stream, subject.computed.shares)
    elif stream.loading:
        dilute = device.dilute_model_curve(stream, name)
    if dilute:
        claim = replace(stated_curve(ON_FLOW if on_flow else name, dilute, subject), dilute=True)
    elif on_flow:
        passing = 1 - np.interp(np.log(CLASS_SIZES), np.log(on_flow.d_m), on_flow.efficiency)
        claim = replace(_stated(on_flow, ON_FLOW), passing=np.clip(passing, 0, 1))
    elif model.curve and model.total_efficiency is None:
        claim = stated_curve(name, model.curve, subject)
    else:
        total = model.total_efficiency or 0.0
        claim = GradeClaim(name, np.full_like(CLASS_SIZES, 1 - total), None, total)
    if subject.likeness.cyclone:
        claim = with_moves(claim, cyclones.modelled_cut_size(subject, name))
        shares = subject.computed.shares if on_flow and subject.computed else ()
        shortcuts = device.shortcuts(stream, name, shares)
        return _with_shortcuts(claim, shortcuts) if shortcuts else with_measured_shapes(claim)
    if subject.likeness.emission_given:
        return _as_given(claim)
    return _with_other_models(
        borrowed(claim, "what this kind of separator collects"), subject, name
    )


def _with_shortcuts(claim: GradeClaim, shortcuts: Shortcuts) -> GradeClaim:
    """The measured shapes apply only to the dust that the vortices can collect."""
    floor, doubts = shortcuts.floor, shortcuts.doubts
    cuts = errors_to(claim.cut_size, (grade.cut_size(CLASS_SIZES, 1 - one) for one in doubts))
    variations = [Variation(HOPPER, doubts)]
    if cut := grade.cut_size(CLASS_SIZES, (1 - claim.passing) / np.maximum(1 - floor, 1e-9)):
        cause, shapes, _ = cyclones.measured_shapes(cut)
        variations.append(Variation(cause, floor + (1 - floor) * np.asarray(shapes)))
    return _with(claim, [Part(HOPPER, Span.holding(cuts))], variations)


def _as_given(claim: GradeClaim) -> GradeClaim:
    reach = measured.borrowed_cut_size_error()
    cause = causes.unmeasured("the clean gas that you gave", reach)
    scaled = [np.minimum(claim.passing * math.exp(error), 1) for error in Span.around(reach)]
    return _with(claim, [], [Variation(cause, scaled)])


def _with_other_models(claim: GradeClaim, subject: Subject, name: str) -> GradeClaim:
    """They, and tracked dust, widen the range only where they lie beyond the borrowed error."""
    others = {key: model for key, model in subject.models.items() if key != name}
    curves = [passing_of(model.curve) for model in others.values() if model.curve]
    totals = (model.total_efficiency for model in others.values())
    curves += [np.full_like(CLASS_SIZES, 1 - total) for total in totals if total is not None]
    cause, cut_sizes = causes.DISAGREEMENT, list(map(subject.cut_sizes.get, others))
    if subject.computed and (tracked := subject.computed.curves.get("tracking")):
        curves.append(_tabulated(tracked, tracked.efficiency))
        cut_sizes.append(tracked.d50_m)
        cause = causes.BESIDE_TRACKING
    cuts = Span.holding(errors_to(claim.cut_size, cut_sizes))
    (part,), (variation,) = claim.cut_size_parts, claim.variations
    return replace(
        claim,
        cut_size_parts=[
            part._replace(counted=Span.holding((*part.span, *cuts))),
            Part(cause, cuts, Span()),
        ],
        variations=[
            variation._replace(counted=[*variation.penetrations, *curves]),
            Variation(cause, curves, []),
        ],
    )


def _by_particles(subject: Subject, cfd: Computed, method: str) -> GradeClaim:
    claim, cyclone = _stated(cfd.curves[method], method), subject.likeness.cyclone
    to_model = errors_to(claim.cut_size, [subject.cut_sizes.get(subject.grade_model or "")])
    if cyclone and (errors := computed.cut_size_errors(cfd.set_up, method)):
        runs, of_model = measured.cut_size_runs(), measured.cut_size_errors()
        to_drift = computed.offset_of_drift_flux(cfd.set_up, method)
        parts, scatter = cyclones.cfd_parts(cfd, runs, errors, of_model, "d50_um", to_drift)
        parts += causes.extrapolation(cyclones.departures(subject), scatter)
        if cyclone.inlet != "slot":
            parts.append(Part(OTHER_INLET, Span.holding(to_model)))
        claim = with_moves(claim, parts)
    else:
        what = "particles in a resolved bed" if cfd.as_meshed else "this mesh and set-up"
        what = "dust on an imported mesh" if subject.likeness.imported else what
        claim = with_moves(
            borrowed(claim, what), [Part(causes.FROM_MODELS, Span.holding(to_model))]
        )
        scatter = measured.borrowed_cut_size_error() / 2
    claim = _with_doubts_of_run(claim, cfd, scatter, to_model)
    if not cyclone:
        return claim
    claim = with_moves(claim, cyclones.imported_parts(subject, "d50_um"))
    dilute = bool(subject.stream.loading) and method in DILUTE_METHODS
    return replace(with_measured_shapes(claim), dilute=dilute)


def _with_doubts_of_run(
    claim: GradeClaim, cfd: Computed, scatter: float, to_model: list[float]
) -> GradeClaim:
    curve, failed = cfd.curves[claim.method], cfd.failed_by_method.get(claim.method, ())
    parts = causes.failed_checks((*cfd.failed, *failed), scatter, to_model)
    if cfd.standard_error_Pa:
        # The pressure drop goes with the swirl's square, and the cut size with its inverse.
        drop = cfd.pressure_drop_Pa[definition := headline_of(cfd.pressure_drop_Pa)]
        parts += [causes.averaging(drop, cfd.standard_error_Pa[definition] / 2)] if drop else []
    claim = with_moves(claim, parts)
    if not (curve.low and curve.high):
        return claim
    cuts = Span.holding(errors_to(curve.d50_m, curve.d50_range_m or ()))
    bounds = [_tabulated(curve, one) for one in (curve.low, curve.high)]
    return _with(claim, [Part(causes.COUNTING, cuts)], [Variation(causes.COUNTING, bounds)])


def _with_loading(subject: Subject, claim: GradeClaim) -> GradeClaim:
    """What the model's loading changes, carried over to the stated curve."""
    name, stream = subject.grade_model or "", subject.stream
    model = subject.models[name]
    if not (model.curve and claim.cut_size):
        return claim
    dilute, cut = claim.passing, claim.cut_size
    if claim.method != name and (curve := subject.device.dilute_model_curve(stream, name)):
        dilute, cut = passing_of(curve), grade.cut_size_of(curve) or cut
    some = CLASS_SIZES[::STRIDE]
    past_vortex = 1 - model.vortex_curve(some) if model.vortex_curve else dilute[..., ::STRIDE]
    loaded, vortex = (
        weighted_sum(one, np.ones_like(some)) for one in (1 - model.curve(some), past_vortex)
    )
    carried = (
        least(loaded / vortex, 1.0) if vortex > 0 else 1.0
    )  # the share that gets past the inlet
    credit = (1 - carried) * np.minimum(CLASS_SIZES / claim.cut_size, 1) ** 2
    friction = errors_to(cut, [subject.cut_sizes.get(name)] if model.vortex_curve else [])
    curves = [claim.passing * (1 - credit), *shifted(claim.passing, friction)]
    parts = [Part(LOADING, Span.holding(friction))] if stream.loading > DILUTE_LOADING else []
    return _with(claim, parts, [Variation(LOADING, curves)])
