"""`cfdsep post` on a small channel whose fields are typed in, so that the answers are known."""

import gzip
import re
import shutil

import numpy as np
import pytest

import cfdsep
from cfdsep.foam.polymesh import PolyMesh

pytestmark = pytest.mark.openfoam

KINEMATIC, PASCALS = "[0 2 -2 0 0 0 0]", "[1 -1 -2 0 0 0 0]"
# 2 m long in x and 0.2 m high in y, in two layers. Its walls are `patch`es, as after an import.
CHANNEL = """
vertices ((0 0 0) (2 0 0) (2 .1 0) (0 .1 0) (0 0 1) (2 0 1) (2 .1 1) (0 .1 1)
    (2 .2 0) (0 .2 0) (2 .2 1) (0 .2 1));
blocks (hex (0 1 2 3 4 5 6 7) (20 5 1) simpleGrading (1 1 1)
    hex (3 2 8 9 7 6 10 11) (20 5 1) simpleGrading (1 1 1));
boundary (gasIn { type patch; faces ((0 4 7 3) (3 7 11 9)); }
    outlet_1 { type patch; inGroups (exits); faces ((1 2 6 5)); }
    outlet_2 { type patch; inGroups (exits); faces ((2 8 10 6)); }
    floor { type patch; faces ((0 1 5 4)); } roof { type wall; faces ((9 11 10 8)); });
"""
WEDGE = """
vertices ((0 0 0) (2 0 0) (2 .0998750 -.0049979) (0 .0998750 -.0049979)
    (2 .0998750 .0049979) (0 .0998750 .0049979));
blocks (hex (0 1 2 3 0 1 4 5) (4 3 1) simpleGrading (1 1 1));
boundary (gasIn { type patch; faces ((0 0 5 3)); } floor { type wall; faces ((3 5 4 2)); }
    outlet_1 { type patch; inGroups (exits); faces ((1 2 4 1)); }
    front { type wedge; faces ((0 1 4 5)); } back { type wedge; faces ((0 3 2 1)); });
"""


def write(case, name, text, kind="dictionary"):
    (case / name).parent.mkdir(parents=True, exist_ok=True)
    (case / name).write_text(f"FoamFile {{ format ascii; class {kind}; object x; }}\n{text}\n")


def pressure(case, name, inlet, outlet=0, dimensions=KINEMATIC):
    text = f"""dimensions {dimensions};
    #include "<case>/levels"
    internalField uniform {outlet};
    boundaryField
    {{
        ".*" {{ type zeroGradient; }}
        gasIn {{ type fixedValue; value uniform {inlet}; }}  // outlet_1 {{
        exits {{ $fixed; value $internalField; }}
        #includeEtc "caseDicts/setConstraintTypes"
        "outlet.*" {{ type fixedValue; value uniform 1e6; }} /* a group goes before a pattern */
    }}"""
    write(case, name, text, "volScalarField")


def velocity(case, name, speeds=(0.5, 0.5, 0.5)):
    inlet, low, high = (f"{{ type fixedValue; value uniform ({speed} 0 0); }}" for speed in speeds)
    text = f"""dimensions [m s^-1]; internalField uniform ({speeds[0]} 0 0);
    boundaryField {{ gasIn {inlet} outlet_1 {low} outlet_2 {high}
        floor {{ type slip; }} roof {{ type noSlip; }} }}"""
    write(case, name, text, "volVectorField")


def flux(case, name):
    mesh = PolyMesh.read(case)

    def listed(faces):
        values = 0.5 * mesh.face_vectors[faces, 0]
        return f"nonuniform List<scalar> {len(values)}({' '.join(map(str, values))});"

    patches = [f"{n} {{ type calculated; value {listed(f)} }}" for n, f in mesh.patches.items()]
    text = f"dimensions [0 3 -1 0 0]; internalField {listed(mesh.inner)}"
    write(case, name, f"{text} boundaryField {{ {' '.join(patches)} }}", "surfaceScalarField")


def meshed(foam, case, blocks):
    write(case, "system/blockMeshDict", blocks)
    write(case, "system/controlDict", "deltaT 1; writeInterval 1; writePrecision 12;")
    write(case, "system/fvSchemes", "ddtSchemes { default steadyState; }")
    write(case, "constant/turbulenceProperties", "simulationType laminar;")
    write(case, "constant/transportProperties", "nu nu [0 2 -1 0 0 0 0] 1.5e-5;")
    (case / "levels").write_text("fixed { type fixedValue; }")
    foam.run(case, "blockMesh")
    for time in (5, 10):
        pressure(case, f"{time}/p", 10)
        velocity(case, f"{time}/U")
    return case


@pytest.fixture(scope="module")
def original(foam, tmp_path_factory):
    return meshed(foam, tmp_path_factory.mktemp("channel"), CHANNEL)


@pytest.fixture
def channel(original, copy):
    return copy(original)


def post(case, **options):
    return cfdsep.post(case, **{"density": 1.2, "quiet": True} | options)


def warned(results, words):
    return any(words in warning for warning in results["warnings"])


def test_macros_patterns_groups_and_patches_without_values(channel):
    results = post(channel, plane=["x=0", "x=1", "x=2", "y=0.1"])
    assert results["pressure_drop_Pa"] == pytest.approx({"static": 12, "total": 12, "loss": 12})
    assert list(results["patches"]) == ["gasIn", "outlet_1", "outlet_2"]
    assert all(check["passed"] for check in results["checks"])
    *across, along = results["flow_distribution"]["planes"]  # all of them on the cells' faces
    assert [plane["flow_m3_s"] for plane in across] == pytest.approx([0.1] * 3)
    assert (along["area_m2"], along["cov"]) == (pytest.approx(2), None)
    patches = cfdsep.read_fields(channel, density=1.2)["patches"]
    assert (patches["roof"].cell_data["velocity"] == 0).all()
    assert patches["floor"].cell_data["velocity"][0] == pytest.approx([0.5, 0, 0])


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"outlet_1 {\n", b"gr\xf6\xdfer\n"),
        gzip.compress,
    ],
)
def test_a_field_as_people_save_it(channel, saved):
    (channel / "10/p").write_bytes(saved((channel / "10/p").read_bytes()))
    assert post(channel)["pressure_drop_Pa"]["static"] == pytest.approx(12)


@pytest.mark.parametrize(("arch", "kind"), [("LSB;scalar=32", "<f4"), ("MSB;scalar=64", ">f8")])
def test_binary_of_another_build(channel, arch, kind):
    (channel / "10/p").write_bytes(
        b'FoamFile { format binary; arch "%b"; } dimensions [0 2 -2 0 0 0 0]; internalField uniform 0;'
        b' boundaryField { ".*" { type zeroGradient; } gasIn { type calculated; value nonuniform '
        b"List<scalar> 10\n(%b); } }" % (arch.encode(), np.arange(10).astype(kind).tobytes())
    )
    assert post(channel)["pressure_drop_Pa"]["static"] == pytest.approx(4.5 * 1.2)


def test_a_small_drop_on_an_absolute_pressure(channel):
    pressure(channel, "10/p", 101325.013, 101325, PASCALS)
    results = post(channel, tap="x=1.05")
    assert results["pressure_drop_Pa"]["static"] == pytest.approx(0.013, rel=1e-6)
    assert results["pressure_drop_Pa"]["tap"] == pytest.approx(0.013, rel=1e-6)


def test_too_few_digits_for_an_absolute_pressure(channel):
    pressure(channel, "10/p", 101327, 101325, PASCALS)
    assert warned(post(channel), "saved in steps of 1 Pa, for a drop of 2 Pa")


def test_p_rgh_goes_before_p(channel):
    pressure(channel, "10/p_rgh", 3)
    results = post(channel)
    assert results["pressure_drop_Pa"]["static"] == pytest.approx(3.6)
    assert warned(results, "p_rgh")

    # Only p is averaged: the lower outlet lies 50 mm below the inlet's middle.
    write(channel, "constant/g", "dimensions [0 1 -2 0 0 0 0]; value (0 -10 0);")
    pressure(channel, "10/pMean", 7)
    velocity(channel, "10/UMean")
    assert post(channel, outlet="outlet_1")["pressure_drop_Pa"]["static"] == pytest.approx(
        1.2 * 7.5
    )


def test_averages_go_first_and_are_never_mixed(channel):
    pressure(channel, "5/pMean", 20)
    pressure(channel, "10/pMean", 30)
    results = post(channel)
    assert results["pressure_drop_Pa"]["static"] == pytest.approx(12)
    assert warned(results, "not the means of both")

    velocity(channel, "5/UMean", (1, 1, 1))
    flux(channel, "5/phi")
    results = post(channel)
    assert (results["flow"]["time_folder"], results["flow"]["averaged"]) == ("5", True)
    assert results["pressure_drop_Pa"]["static"] == pytest.approx(24)
    assert results["patches"]["gasIn"]["flow_m3_s"] == pytest.approx(-0.2)
    assert warned(results, "the latest, 10, lacks its averages")


def test_several_outlets_backflow_and_other_open_patches(channel):
    velocity(channel, "10/U", (0.5, 0.75, 0.25))
    spread = post(channel)["flow_distribution"]
    assert (spread["shares"], spread["cov"]) == (pytest.approx([0.75, 0.25]), pytest.approx(0.5))
    assert warned(post(channel, outlet="outlet_1"), "outlet_2 is open too: 25.0%")

    velocity(channel, "10/U", (0.5, 1.25, -0.25))
    results = post(channel, outlet="out*")
    leaving = (1.25**3 - 0.25**3) / (1.25 - 0.25)
    assert results["pressure_drop_Pa"]["total"] == pytest.approx(12 + 0.6 * (0.25 - leaving))
    assert warned(results, "25% of the flow comes back")

    velocity(channel, "10/U", (0.5, 0.5, 0.4))
    assert warned(post(channel), "differ by 10.000%")


def test_a_wedge_says_how_to_scale_its_flows(foam, tmp_path):
    results = post(meshed(foam, tmp_path, WEDGE))
    [factor] = re.findall(r"flows times ([\d.]+)", " ".join(results["warnings"]))
    flow = -results["patches"]["gasIn"]["flow_m3_s"] * float(factor)
    assert flow == pytest.approx(0.5 * np.pi * 0.1**2, rel=2e-4)


def test_the_drift_flux_settles_along_the_cases_own_gravity(channel):
    assert warned(post(channel, dust_density=2000), "no drift-flux curve: it needs phi")
    flux(channel, "10/phi")
    write(channel, "constant/g", "value (0 -9.81 0);")
    curve = post(channel, dust_density="2 g/cm3")["grade"]["drift"]
    # Hazen's chamber collects w L / U H. At 20 um, Stokes' law with 0.8 % of slip gives:
    settling = 1.008 * (2000 - 1.2) * 9.81 * 20e-6**2 / (18 * 1.2 * 1.5e-5)
    at_20 = curve["efficiency"][curve["d_m"].index(20e-6)]
    assert at_20 == pytest.approx(settling * 2 / (0.5 * 0.2), rel=0.02)
    upside_down = post(channel, dust_density=2000, up="-y", clean_wall="roof")["grade"]["drift"]
    assert upside_down["efficiency"][0] == pytest.approx(0, abs=1e-3)
    assert upside_down["d50_m"] is None


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-250])


def replace(path, old, new):
    path.write_text(path.read_text().replace(old, new))


FAULTS = {
    "no time after 0": lambda case: [shutil.rmtree(case / "5"), (case / "10").rename(case / "0")],
    r"10/p: .*--time 5": lambda case: cut_short(case / "10/p"),
    "10/U: is cut short|10/U: .*has no": lambda case: (case / "10/U").write_text(""),
    "has no p,": lambda case: [path.unlink() for path in case.glob("*/p")],
    "diverged": lambda case: pressure(case, "10/p", "-nan"),
    r"\$missing": lambda case: pressure(case, "10/p", "$missing"),
    "levels: is missing": lambda case: (case / "levels").unlink(),
    "the mesh needs": lambda case: replace(case / "10/p", "uniform 10", "nonuniform 2(1 2)"),
    "neither of a pressure": lambda case: pressure(case, "10/p", 1, 0, "[0 0 0 1 0 0 0]"),
    "owner: is cut short": lambda case: cut_short(case / "constant/polyMesh/owner"),
    "faces: is cut short": lambda case: cut_short(case / "constant/polyMesh/faces"),
    "points: is missing": lambda case: shutil.rmtree(case / "constant/polyMesh"),
    "do not form one mesh": lambda case: replace(
        case / "constant/polyMesh/boundary", " 20;", " 9;"
    ),
    "no gas enters": lambda case: velocity(case, "10/U", (0, 0, 0)),
    "each of the phases": lambda case: [
        (case / "10" / f"{field}.{phase}").touch() for field in ("U", "alpha") for phase in "ab"
    ],
    "Give --inlet with one or more of: feed, ": lambda case: [
        replace(case / name, "gasIn", "feed")
        for name in ("10/p", "10/U", "constant/polyMesh/boundary")
    ],
}


@pytest.mark.parametrize("message", FAULTS)
def test_an_unsolved_or_damaged_case(channel, message):
    FAULTS[message](channel)
    with pytest.raises(cfdsep.InputError, match=message):
        post(channel)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"density": None}, "Give --density"),
        ({"density": "1,2"}, "--density: .*ambiguous"),
        ({"inlet": "gasin"}, "Did you mean gasIn"),
        ({"inlet": "outlet_1", "outlet": "gasIn"}, "no gas enters through outlet_1"),
        ({"inlet": "gasIn", "outlet": "*"}, "both name gasIn"),
        ({"time": 7}, "no solved time 7.*5, 10"),
        ({"plane": "x=300"}, "misses the mesh. It spans x = 0 to 2,"),
        ({"plane": "0 0 0 : 0 0 0"}, "normal"),
        ({"tap": "y=0.05"}, "cuts the outlet pipe"),
        ({"line": "0 0 : 1 1"}, "--line: cannot understand"),
        ({"line": "0 9 0 : 1 9 0"}, "misses the mesh"),
        ({"up": "north"}, "not an axis"),
    ],
)
def test_bad_options(original, options, message):
    with pytest.raises(cfdsep.InputError, match=message):
        post(original, **options)


def test_nothing_is_written_into_the_case(channel, tmp_path):
    (tmp_path / "link").symlink_to(channel / "system")
    for output in (channel, channel / "results", tmp_path / "link" / "results"):
        with pytest.raises(cfdsep.InputError, match="inside the case"):
            cfdsep.post(channel, output, density=1.2)
    assert not list(channel.rglob("results"))
