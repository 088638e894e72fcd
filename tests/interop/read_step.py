"""Checks that another program, build123d, reads feadel's STEP files as feadel reports them."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from build123d import GeomType, import_step

FEADEL = sys.argv[1]
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
FREE_FORM = {GeomType.BSPLINE, GeomType.BEZIER, GeomType.OFFSET}


def run(*words):
    return json.loads(subprocess.run([FEADEL, *map(str, words), "--json"], capture_output=True, check=True).stdout)


def leaves(shape, path=()):
    own = [leaf for child in shape.children for leaf in leaves(child, (*path, child.label))]
    return own or [(path, shape.located(shape.global_location))]


with tempfile.TemporaryDirectory() as folder:
    step = Path(folder, "part.step")
    for example in sorted(EXAMPLES.glob("*.fdl")):
        report = run("build", example, "-o", step)
        shape = import_step(step)
        assert shape.label == report["name"], (example.name, shape.label)
        volume = sum(solid.volume for solid in shape.solids())
        # Both programs integrate free-form faces and their borders numerically, each in its own way.
        is_free_form = any(face.geom_type in FREE_FORM for face in shape.faces())
        assert math.isclose(volume, report["volume"], rel_tol=1e-4 if is_free_form else 1e-6), (example, volume)
        assert len(shape.solids()) == report["solids"], example.name

    gearbox = EXAMPLES / "friction_gearbox.fdl"
    run("build", gearbox, "-o", step)
    parts = leaves(import_step(step))
    bill = run("bom", gearbox)["items"]
    assert sorted(path[-1] for path, _ in parts) == sorted(item["part"] for item in bill for _ in item["instances"])
    centers = {path: part.bounding_box().center() for path, part in parts if path[-1] == "Wheel"}
    assert (centers["input", "Wheel"] - (0, 0, 0)).length < 1e-4, centers
    assert (centers["output", "Wheel"] - (70, 0, 0)).length < 1e-4, centers
print("build123d agrees on every example")
