"""Adds a working problem to a set, with its cells marked, for the instructor to rewrite."""

import re
from string import Template
from textwrap import dedent
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from . import migrations, sets
from .cells import label
from .store import Refusal

OPENING = [
    (
        "title",
        """\
        # $name

        Replace each `YOUR CODE HERE` (with the `raise` below it) and each `YOUR ANSWER HERE`, and add cells if you like.
        More tests run at marking than you see here. Before you hand in, restart the kernel and run all cells.""",  # noqa: E501
    ),
    (
        "setup",
        """\
        import numpy as np
        import sympy as sp

        import cloudrev as cr""",
    ),
]
PROBLEMS = {
    "code": [
        (
            "",
            """\
            ## $n. A promise of uptime ($points points)

            Write `cheapest_bid(menu, uptime)`: the lowest bid whose availability is at least `uptime`.""",
        ),
        (
            "answer",
            """\
            def cheapest_bid(menu, uptime):
                ### BEGIN SOLUTION
                return min(price for price in menu.prices if menu.availability(price) >= uptime)
                ### END SOLUTION""",
        ),
        (
            "tests",
            """\
            offer = cr.Menu(p_G=3, prices=[8, 2, 1], shares=[0.25, 0.25, 0.5])
            assert np.isclose(cheapest_bid(offer, 0.6), 2)
            ### BEGIN HIDDEN TESTS
            assert np.isclose(cheapest_bid(offer, 0.5), 1), "a bid that just reaches the uptime is enough"
            assert np.isclose(cheapest_bid(offer, 0.9), 8), "only the top price gives 90%"
            ### END HIDDEN TESTS""",
        ),
    ],
    "written": [
        (
            "",
            """\
            ## $n. The price of certainty ($points points, written)

            Why might a customer pay for guaranteed service when spot is cheaper for each hour served?""",
        ),
        (
            "written",
            """\
            **Model answer.** Each hour switched off costs the customer both $$v$$ and $$\\kappa$$.

            **Rubric**

            - $points points: weighs the saving against the loss from outages.""",
        ),
    ],
    "proof": [
        (
            "",
            """\
            ## $n. The mean price has a ceiling ($points points)

            The shares $$\\pi_i$$ are at least 0 and add up to 1, and no price $$p_i$$ is above $$c$$.
            Prove that $$\\sum_i \\pi_i p_i \\le c$$, and call the step `proof_$n`.""",
        ),
        (
            "claim",
            """\
            def problem_$n():
                p, share, c = sp.IndexedBase("p"), sp.IndexedBase("pi"), sp.Symbol("c", real=True)
                i, N = sp.Symbol("i", integer=True), sp.Symbol("N", integer=True, positive=True)
                levels = (i, 1, N)
                given = [cr.every([share[i] >= 0, p[i] <= c], levels), sp.Eq(sp.Sum(share[i], levels), 1)]
                return sp.Sum(share[i] * p[i], levels) <= c, given


            # The test builds the problem afresh, so nothing that happens to these names can change it.
            p, share, c = sp.IndexedBase("p"), sp.IndexedBase("pi"), sp.Symbol("c", real=True)
            i, N = sp.Symbol("i", integer=True), sp.Symbol("N", integer=True, positive=True)
            levels = (i, 1, N)
            claim_$n, given_$n = problem_$n()""",
        ),
        (
            "answer",
            """\
            # Define proof_$n.
            ### BEGIN SOLUTION
            each = cr.prove(share[i] * p[i] <= share[i] * c, given_$n, for_every=levels)
            proof_$n = cr.prove(claim_$n, [cr.add_up(each), *given_$n])
            ### END SOLUTION""",
        ),
        ("tests", "cr.require_proof(proof_$n, *problem_$n())"),
    ],
}


def _cell(prefix: str, role: str, text: str, **values: Any) -> NotebookNode:
    name, graded = f"{prefix}-{role}".rstrip("-"), role in ("tests", "written")
    marking = {"grade": graded, "grade_id": name, "schema_version": 3, "task": False}
    marking |= {"solution": role in ("answer", "written"), "locked": role not in ("answer", "written")}
    if graded:
        marking["points"] = values["points"]
    new = new_markdown_cell if role in ("", "title", "written") else new_code_cell
    return new(Template(dedent(text)).substitute(values), id=name, metadata={"nbgrader": marking})


def add(name: str, kind: str, points: int) -> None:
    """Append a problem to the set `name`, which is made if it does not exist."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", name):
        raise Refusal("A set's name has up to 40 letters, digits, hyphens and underscores, as in 6_capacity.")
    if any("graded" in by_set.get(name, {}) for by_set in migrations.load_records().values()):
        raise Refusal(f"{name} has been graded, so no cell can be added to it. Start another set.")
    path = sets.source_path(name)
    if path.exists():
        notebook = sets.read(path)
    else:
        kernel = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
        opening = [_cell(name, role, text, name=name) for role, text in OPENING]
        notebook = new_notebook(cells=opening, metadata={"kernelspec": kernel})
    numbers = [int(match[1]) for cell in notebook.cells if (match := re.search(r"-q(\d+)", label(cell)))]
    n = 1 + max(numbers, default=0)
    notebook.cells += [_cell(f"{name}-q{n}", role, text, n=n, points=points) for role, text in PROBLEMS[kind]]
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path.with_suffix(".new"))
    path.with_suffix(".new").replace(path)
    print(f"Added problem {n} to {path}. Rewrite its cells in JupyterLab, and then run `make assignments`.")
