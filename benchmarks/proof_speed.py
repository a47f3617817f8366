"""Time the proof cells of chapters 06 and 07, as released at 600441b, on that release and on this code.

Run `python benchmarks/proof_speed.py`. Each run is a new process, and the two packages take turns.
"""

import ast
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent
RELEASE = "600441b"
CHAPTERS = ["06_no_better_menu", "07_general_markets"]
RUNS = 5
# A cell that draws, solves a market in numbers or holds an exercise is no proof cell.
NOT_A_PROOF = re.compile(r"\b(views|np|market|markets|check)\b")


def seconds_for_proof_cells(notebook: Path) -> float:
    """Run the proof cells, and typeset what each one shows. The first cell only imports, and is not timed."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    imports, *sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    names: dict = {}
    exec(imports, names)
    # The release imports the checker in that cell, and this code on first use. Neither is to be timed.
    exec("import z3\nfrom cloudrev import prove", names)
    start = time.perf_counter()
    for source in sources:
        if NOT_A_PROOF.search(source):
            continue
        for statement in ast.parse(source).body:
            code = ast.unparse(statement)
            if not isinstance(statement, ast.Expr):
                exec(code, names)
            elif not code.endswith(".why()"):
                shown = eval(code, names)
                getattr(shown, "_repr_markdown_", shown.__repr__)()
    return time.perf_counter() - start


def in_a_new_process(package: Path, notebook: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(package)}
    return float(subprocess.check_output([sys.executable, __file__, notebook], env=environment, text=True))


def compare() -> None:
    with tempfile.TemporaryDirectory() as folder:
        release = Path(folder)
        archive = subprocess.check_output(["git", "archive", RELEASE, "cloudrev", "notebooks"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for chapter in CHAPTERS:
            notebook = release / "notebooks" / f"{chapter}.ipynb"
            runs = [[in_a_new_process(package, notebook) for package in (release, ROOT)] for _ in range(RUNS)]
            before, now = map(statistics.median, zip(*runs, strict=True))
            print(
                f"{chapter}: {before:.1f} s at {RELEASE}, {now:.1f} s here, {before / now:.1f} times as fast."
            )


if __name__ == "__main__":
    if sys.argv[1:]:
        print(seconds_for_proof_cells(Path(sys.argv[1])))
    else:
        compare()
