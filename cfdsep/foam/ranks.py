"""Join the meshes of a decomposed case into one.

The processor patches alone say how. A mesh that was made in parallel has no procAddressing files.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cfdsep.foam.parser import DamagedError
from cfdsep.foam.polymesh import PolyMesh


@dataclass(frozen=True)
class Joined:
    mesh: PolyMesh
    parts: list[PolyMesh]
    boundaries: list[dict[str, Any]]  # of each part: its patches' dictionaries
    faces: np.ndarray  # of the whole, as indices into the parts' faces laid end to end

    @property
    def boundary_faces(self) -> np.ndarray:
        """Of the whole, as indices into the parts' boundary faces laid end to end."""
        outer = [np.arange(len(part.owner)) >= len(part.neighbour) for part in self.parts]
        return (np.cumsum(np.concatenate(outer)) - 1)[self.faces[len(self.mesh.neighbour) :]]


def join(parts: list[PolyMesh], boundaries: list[dict[str, Any]]) -> Joined:
    first_face, first_cell, first_point = (
        np.cumsum([0, *sizes])
        for sizes in zip(*((len(p.owner), p.cells, len(p.points)) for p in parts), strict=True)
    )
    near, far = _seams(parts, boundaries, first_face)
    if len(parts) == 1:
        return Joined(parts[0], parts, boundaries, np.arange(first_face[-1]))

    def end_to_end(name: str, offsets: np.ndarray) -> np.ndarray:
        return np.concatenate([getattr(p, name) + o for p, o in zip(parts, offsets, strict=False)])

    by_patch: dict[str, list[np.ndarray]] = {}
    for part, boundary, offset in zip(parts, boundaries, first_face, strict=False):
        for name, patch in boundary.items():
            if patch["type"] != "processor":
                own = offset + part.faces_of([name])
                by_patch.setdefault(patch.get("referPatch", name), []).append(own)
    inner = [o + np.arange(len(p.neighbour)) for p, o in zip(parts, first_face, strict=False)]
    groups = [np.concatenate(group) for group in ([*inner, near], *by_patch.values())]
    faces, ends = np.concatenate(groups), np.cumsum([len(group) for group in groups]).tolist()

    owner, corners = end_to_end("owner", first_cell), end_to_end("face_points", first_point)
    sizes = np.concatenate([np.diff(part.face_starts) for part in parts])
    starts, points = np.cumsum(sizes) - sizes, np.concatenate([part.points for part in parts])

    def corners_of(chosen: np.ndarray, turn: int = 1) -> np.ndarray:
        counts = sizes[chosen]
        step = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        return corners[np.repeat(starts[chosen], counts) + turn * step % np.repeat(counts, counts)]

    # The far side of a seam lists the same corners backward, from the same first one.
    here, there = corners_of(near), corners_of(far, turn=-1)
    if len(here) != len(there) or not np.allclose(
        points[here], points[there], rtol=0, atol=1e-4 * np.ptp(points, axis=0).max()
    ):
        raise DamagedError(parts[0].folder, "does not fit the other ranks' meshes")
    links = sparse.coo_array((np.ones(len(here)), (here, there)), shape=(len(points),) * 2)
    merged = connected_components(links, directed=False)[1]
    mesh = PolyMesh(
        points[np.unique(merged, return_index=True)[1]],
        np.r_[0, np.cumsum(sizes[faces])],
        merged[corners_of(faces)],
        owner[faces],
        np.r_[end_to_end("neighbour", first_cell), owner[far]],
        {name: slice(*ends[index : index + 2]) for index, name in enumerate(by_patch)},
        {name: parts[0].patch_types[name] for name in by_patch},
        parts[0].folder,
    )
    return Joined(mesh, parts, boundaries, faces)


def _seams(
    parts: list[PolyMesh], boundaries: list[dict[str, Any]], first_face: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The faces between ranks, as the lower and as the higher rank numbers them."""
    sides = {
        (rank, patch["neighbProcNo"]): first_face[rank] + parts[rank].faces_of([name])
        for rank, boundary in enumerate(boundaries)
        for name, patch in boundary.items()
        if patch["type"] == "processor" and patch["nFaces"]
    }
    for (rank, other), faces in sides.items():
        if len(sides.get((other, rank), ())) != len(faces):
            raise DamagedError(
                parts[rank].folder / "boundary",
                f"adjoins rank {other}, whose mesh is missing or from another decomposition",
            )
    pairs, none = [pair for pair in sides if pair[0] < pair[1]], np.empty(0, dtype=int)
    return (
        np.concatenate([none, *(sides[pair] for pair in pairs)]),
        np.concatenate([none, *(sides[high, low] for low, high in pairs)]),
    )
