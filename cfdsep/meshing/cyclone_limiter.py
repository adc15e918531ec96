"""Fit a stacked mesh round a vortex limiter.

The stack is cut at the limiter's base. A ring of nodes moves to its rim, and the layers above are
lifted onto the cone, so that no cell is trimmed.
"""

from collections.abc import Callable

import numpy as np

from cfdsep.meshing.cyclone_domain import limiter_reach
from cfdsep.meshing.cyclone_layout import BESIDE_LIMITER, Layout
from cfdsep.meshing.model import Block
from cfdsep.meshing.plan import Plan
from cfdsep.separators.cyclone import Cyclone

AT_EDGE = 0.004  # in diameters; a rim so near the dust outlet's edge gets no ring of its own


def around_limiter(
    cyclone: Cyclone, layout: Layout, plan: Plan, stacked: Callable[[np.ndarray], Block]
) -> list[Block]:
    """The blocks below and above the base. `stacked` fills the plan between some levels."""
    limiter, lid, levels = cyclone.limiter, -cyclone.tube_end, np.array(layout.levels)
    assert limiter is not None
    base, edge = -cyclone.limiter_depth, cyclone.dust_outlet_diameter / 2
    cut = int(abs(levels - base).argmin())
    below, above = stacked(levels[: cut + 1]), stacked(levels[cut:])
    lower, upper = (block.points.reshape(-1, len(plan.nodes), 3) for block in (below, above))

    before = np.maximum(np.hypot(*lower[0, :, :2].T), 1e-12 * cyclone.radius)
    nodes = np.unique(np.vstack([plan.faces[name] for name in ("finder wall", "annulus", "bin")]))
    rings = nodes[before[nodes].argsort()].reshape(-1, layout.around)
    radii = before[rings].max(axis=1)
    on_circles = before.copy()
    on_circles[rings] = radii[:, None]

    # The lid and the walls stay put, so only what lies inside the dust outlet changes beyond it.
    below_lid = np.interp(levels[cut:, None], [base, lid], [1, 0])
    within_reach = np.interp(levels[cut:, None], [lid, lid + limiter_reach(cyclone)], [1, 0])
    at_edge = abs(limiter.radius - edge) < AT_EDGE * cyclone.diameter
    moves = {0.0: 0.0, edge: limiter.radius if at_edge else edge, radii[-1]: radii[-1]}
    if not at_edge:
        inside, outside = radii[: -1 - layout.bin_rings], radii[-layout.bin_rings : -BESIDE_LIMITER]
        free = inside if limiter.radius < edge else outside
        moves[free[abs(free - limiter.radius).argmin()]] = limiter.radius
    after = np.interp(on_circles, *np.transpose(sorted(moves.items())))

    in_body = np.isin(np.arange(len(before)), np.append(plan.faces["core"], rings))
    widening = np.where(in_body, after / before - 1, 0.0)  # the duct keeps its shape
    lower[..., :2] *= (1 + widening)[:, None]
    upper[..., :2] *= (1 + widening * (below_lid if at_edge else within_reach))[..., None]
    lift = limiter.rise(after)
    under_lid = np.minimum(lift, limiter.rise(moves[edge]))
    upper[..., 2] += under_lid * below_lid + (lift - under_lid) * within_reach
    return [below, above]
