"""Times feadel beside its peers and beside itself, checks every result, and prints Markdown tables."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
FEADEL = str(HERE.parent / "target/release/feadel")
RUNS = 5


@dataclass
class Timed:
    seconds: float
    megabytes: float
    answer: dict[str, Any]


def once(command: list[str]) -> Timed:
    # GNU time reads the peak from a small parent; this process's own pages would count otherwise.
    with tempfile.TemporaryFile() as printed, tempfile.NamedTemporaryFile("r") as peak:
        began = time.perf_counter()
        subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], stdout=printed, check=True)
        seconds = time.perf_counter() - began
        printed.seek(0)
        return Timed(seconds, int(peak.read()) / 1024, json.loads(printed.read()))


def quickest(command: list[str]) -> Timed:
    """Other work on the machine only ever adds time."""
    return min((once(command) for _ in range(RUNS)), key=lambda timed: timed.seconds)


def ours(*words: object) -> Timed:
    return quickest([FEADEL, *map(str, words), "--json"])


def check(found: float, expected: float) -> None:
    if not math.isclose(found, expected, rel_tol=1e-6):
        sys.exit(f"wrong result: {found}, not {expected}")


def part(name: str) -> Path:
    return HERE / "parts" / f"{name}.fdl"


def against_peers(folder: Path) -> None:
    pi = math.pi
    blend = 2 * pi * (4 - pi) * (12 + 2 * (10 - 3 * pi) / (12 - 3 * pi))
    bracket = 6 * (4000 - 25 * (4 - pi) - 2 * pi * 3.3**2) + 14 * 108 * pi + blend
    cell = 500 - 20 * pi
    large: list[object] = [part("plate"), "--set", "side=32"]
    works: list[tuple[str, str, list[object], float]] = [
        ("Bracket to STEP", "bracket", ["build", part("bracket"), "-o", folder / "a.step"], bracket),
        ("Plate, 100 holes", "plate10", ["build", part("plate")], 100 * cell),
        ("Plate, 1,024 holes", "plate32", ["build", *large], 1024 * cell),
        ("Plate, 100 pockets", "pockets", ["build", part("pockets")], 39200),
        ("Plate, 1,024 holes, to STL", "mesh32", ["build", *large, "-o", folder / "a.stl"], 1024 * cell),
        ("Truss, 1,000 joints", "truss", ["tree", part("truss")], 4995),
    ]
    print("| Work | feadel | Memory | Peer | Peer / feadel |\n|---|---|---|---|---|")
    for title, key, words, expected in works:
        own = ours(*words)
        output = folder / ("b.stl" if key == "mesh32" else "b.step")
        peer = quickest([sys.executable, str(HERE / "peers.py"), key, str(output)])
        check(own.answer.get("volume") or own.answer["outputs"]["reach"], expected)
        check(peer.answer["result"], expected)
        seconds = peer.seconds if key == "bracket" else peer.answer["seconds"]
        print(f"| {title} | {own.seconds:.3f} s | {own.megabytes:.0f} MB | {seconds:.2f} s | {seconds / own.seconds:.1f} |")


def growth(folder: Path) -> None:
    def features(count: int) -> Path:
        file = folder / f"features{count}.fdl"
        lines = (f"add b{i} = block(size, 2 mm, {i % 7 + 1} mm) at ({i} * size, 0);\n" for i in range(count))
        file.write_text("param size = 3 mm;\n" + "".join(lines))
        return file

    small, large = features(10_000), features(100_000)
    works: dict[str, list[list[object]]] = {
        "Truss, 1,000 to 10,000 joints": [["tree", part("truss"), f"--set=joints={n}"] for n in (1000, 10_000)],
        "Coupled ring, 5,000 to 50,000 unknowns": [
            ["tree", part("ring"), f"--set=count={n}"] for n in (5000, 50_000)
        ],
        "`check`, 10,000 to 100,000 features": [["check", file] for file in (small, large)],
        "`tree`, the same": [["tree", file] for file in (small, large)],
        "`export`, the same": [["export", file, "-o", file.with_suffix(".xml")] for file in (small, large)],
        "`tree` of that XML": [["tree", file.with_suffix(".xml")] for file in (small, large)],
    }
    print("\n| Ten times the size | Small | Large | Time ratio | Memory ratio |\n|---|---|---|---|---|")
    for title, commands in works.items():
        a, b = (ours(*words) for words in commands)
        if "ring" in title:
            check(b.answer["outputs"]["probe"], 3)
        ratios = f"{b.seconds / a.seconds:.1f} | {b.megabytes / a.megabytes:.1f}"
        print(f"| {title} | {a.seconds:.3f} s | {b.seconds:.2f} s, {b.megabytes:.0f} MB | {ratios} |")


class Repl:
    def __init__(self, file: Path, state: Path) -> None:
        environment = os.environ | {"FEADEL_STATE": str(state)}
        pipe = subprocess.PIPE
        self.process = subprocess.Popen([FEADEL, "repl", file], stdin=pipe, stdout=pipe, text=True, env=environment)
        self.volume()

    def volume(self) -> float:
        assert self.process.stdout
        return float(next(line for line in self.process.stdout if " faces, " in line).split()[0])

    def edit(self, line: str) -> tuple[float, float]:
        """The seconds that it took, and the volume after it."""
        began = time.perf_counter()
        print(line, file=self.process.stdin, flush=True)
        volume = self.volume()
        return time.perf_counter() - began, volume

    def megabytes(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20


def edits(folder: Path) -> None:
    studded = folder / "studded.fdl"
    lines = ["param last = 1 mm;", "add base = block(100 mm, 100 mm, 5 mm);"]
    for i in range(66):
        place = f"at ({6 + 11 * (i % 9)}, {6 + 11 * (i // 9)}) mm"
        lines.append(f"add stud{i} = cylinder(6 mm, 5 mm) on base.top {place};")
        lines.append(f"apply hole(2 mm, depth: 3 mm) on stud{i}.top {place};")
        lines.append(f"apply chamfer(stud{i}.top & stud{i}.side, 0.5 mm);")
    studded.write_text("\n".join([*lines, "apply hole(4 mm, depth: last) on base.top at (50, 95) mm;"]))
    gearbox = HERE.parent / "examples/friction_gearbox.fdl"
    print("\n| Edit in the REPL | Full build | Edit | Ratio |\n|---|---|---|---|")
    for title, file, name, start in [
        ("The last of 200 features", studded, "last", 1.0),
        ("One shaft of the gearbox", gearbox, "output_end", 25.0),
    ]:
        repl = Repl(file, folder)
        timed = [repl.edit(f":set {name}={start + step / 10}mm") for step in range(1, 10)]
        full = ours("build", file, f"--set={name}={start + 0.9}mm")
        check(timed[-1][1], full.answer["volume"])
        edit = min(seconds for seconds, _ in timed)
        print(f"| {title} | {full.seconds:.2f} s | {edit:.3f} s | {full.seconds / edit:.1f} |")
        repl.process.kill()
    repl, sizes = Repl(HERE.parent / "examples/stepped_shaft.fdl", folder), []
    for step in range(1, 1201):
        repl.edit(f":set journal_length={24 + step / 100}mm")
        sizes.append(repl.megabytes())
    repl.process.kill()
    print(f"\nThe REPL holds {sizes[199]:.0f} MB after 200 edits of a shaft, and {sizes[-1]:.0f} MB after 1,200.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        once([FEADEL, "build", str(part("bracket")), "--json"])
        for table in (against_peers, growth, edits):
            if len(sys.argv) == 1 or table.__name__ in sys.argv:
                table(Path(scratch))
