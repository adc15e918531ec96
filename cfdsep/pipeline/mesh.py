"""The mesh stage: generate, convert, pass the gate, export."""

from pathlib import Path

from cfdsep import __version__
from cfdsep.errors import InputError, RunError
from cfdsep.foam.child import GMSH_LIBRARIES, call_in_child
from cfdsep.foam.convert import convert_mesh
from cfdsep.foam.openfoam import OpenFoam
from cfdsep.foam.polymesh import PolyMesh
from cfdsep.foam.times import remove
from cfdsep.meshing.gate import pass_gate
from cfdsep.pipeline.folder import Product, RunFolder, file_digest
from cfdsep.pipeline.simulation import Simulation
from cfdsep.progress import say

MESH_FILES = ("points", "faces", "owner", "neighbour", "boundary")


def mesh_stage(simulation: Simulation, folder: RunFolder, foam: OpenFoam) -> Product:
    inputs = (simulation.mesher, __version__)
    return folder.stage("mesh", inputs, lambda: _make(simulation, folder, foam))


def mesh_files(folder: RunFolder) -> list[Path]:
    return [folder.foam / "constant" / "polyMesh" / name for name in MESH_FILES]


def link_mesh(case: Path) -> None:
    """Let another case of the run folder use the flow's mesh."""
    link, target = case / "constant" / "polyMesh", Path("..", "..", "foam", "constant", "polyMesh")
    if not (link.is_symlink() and link.readlink() == target):
        remove(link)
        link.symlink_to(target)


def _make(simulation: Simulation, folder: RunFolder, foam: OpenFoam) -> tuple[Product, list[Path]]:
    _refuse_edited_mesh(folder)
    say(f"Meshing about {simulation.cells:,} cells.")
    scratch = folder.geometry / "unchecked"
    remove(scratch)
    scratch.mkdir(parents=True)
    target, arguments = simulation.mesher
    call_in_child(target, (*arguments, scratch), GMSH_LIBRARIES)
    for name in simulation.exports:
        if not (scratch / name).is_file() or not (scratch / name).stat().st_size:
            raise RunError(f"Gmsh did not write {scratch / name}. Is the disk full?")

    domain = simulation.domain
    log = convert_mesh(foam, scratch, domain)
    mesh = PolyMesh.read(scratch)
    areas = {name: float(mesh.face_areas[faces].sum()) for name, faces in mesh.patches.items()}
    figures = pass_gate(log, mesh.patch_types, areas, domain)

    destination = mesh_files(folder)[0].parent
    remove(destination)
    destination.parent.mkdir(parents=True, exist_ok=True)
    # Noted first, so that a run killed just after the move does not take the mesh for the user's.
    folder.state["mesh"] = [file_digest(scratch / "constant/polyMesh" / n) for n in MESH_FILES]
    folder.save()
    (scratch / "constant" / "polyMesh").rename(destination)
    (scratch / "log.checkMesh").replace(folder.foam / "log.checkMesh")
    exports = [(scratch / name).replace(folder.geometry / name) for name in simulation.exports]
    remove(scratch)
    return figures, [*mesh_files(folder), *exports]


def _refuse_edited_mesh(folder: RunFolder) -> None:
    known = folder.state.get("mesh", [])
    for path in mesh_files(folder):
        if path.exists() and file_digest(path) not in known:
            raise InputError(
                f"{path}: the mesh was changed by hand, so cfdsep cannot vouch for it and will not "
                f"replace it. Run the case by its Allrun, or delete {path.parent} to mesh afresh."
            )
