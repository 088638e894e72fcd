"""The benchmark's work done in build123d and SolveSpace. Prints its own time and its result as JSON."""

import json
import math
import sys
import time
from collections.abc import Callable


def solid(work: str, output: str) -> Callable[[], float]:
    import build123d as b

    low = (b.Align.MIN,) * 3
    standing = (b.Align.CENTER, b.Align.CENTER, b.Align.MIN)

    def bracket() -> float:
        part = b.fillet(b.Box(80, 50, 6, align=low).edges().filter_by(b.Axis.Z), 5)
        part += b.Pos(40, 25, 6) * (b.Cylinder(12, 14, align=standing) - b.Cylinder(6, 14, align=standing))
        part -= [b.Pos(x, 25) * b.Cylinder(3.3, 6, align=standing) for x in (10, 70)]
        rims = part.edges().filter_by(b.GeomType.CIRCLE)
        part = b.fillet([edge for edge in rims if abs(edge.radius - 12) < 1e-6 and edge.arc_center.Z < 7], 2)
        b.export_step(part, output)
        return float(part.volume)

    def grid(side: int, tool: b.Part, lift: float) -> b.Part:
        places = [b.Pos(5 + 10 * i, 5 + 10 * j, lift) for i in range(side) for j in range(side)]
        return b.Box(10 * side, 10 * side, 5, align=low) - [place * tool for place in places]

    def plate(side: int, is_meshed: bool) -> float:
        part = grid(side, b.Cylinder(2, 5, align=standing), 0)
        if is_meshed:
            # build123d's tolerance is relative to each edge's size: this is 0.02 mm on the holes.
            b.export_stl(part, output, tolerance=0.005, angular_tolerance=0.35)
        return float(part.volume)

    return {
        "bracket": bracket,
        "plate10": lambda: plate(10, False),
        "plate32": lambda: plate(32, False),
        "mesh32": lambda: plate(32, True),
        "pockets": lambda: float(grid(10, b.Box(6, 6, 5, align=standing), 2).volume),
    }[work]


def truss() -> Callable[[], float]:
    import slvs

    def solve() -> float:
        plane = slvs.add_base_2d(1)
        points = [slvs.add_point_2d(1, 0, 0, plane), slvs.add_point_2d(1, 5, 5 * math.sqrt(3), plane)]
        for i in range(2, 1000):
            points.append(slvs.add_point_2d(2, 5 * i + 0.5, 8 * (i % 2) + 0.3, plane))
            for other in points[-3:-1]:
                slvs.distance(2, points[-1], other, 10, plane)
        slvs.solve_sketch(2, False)
        return float(slvs.get_param_value(points[-1]["param"][0]))

    return solve


if __name__ == "__main__":
    run = truss() if sys.argv[1] == "truss" else solid(sys.argv[1], sys.argv[2])
    began = time.perf_counter()
    result = run()
    print(json.dumps({"seconds": time.perf_counter() - began, "result": result}))
