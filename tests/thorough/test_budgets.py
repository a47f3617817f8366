"""Every step of the course and of the sets is decided well inside its budget, whatever Z3's seed."""

import nbformat
import pytest
from chapter_runner import NOTEBOOKS, PROOF_CHAPTERS, cells, is_numerical, results_of, run, statements

from cloudrev.proofs.search import decisions, solver

SETS = sorted((NOTEBOOKS.parent / "assignments" / "source").glob("*/*.ipynb"))
LARGEST_SHARE = 1 / 4  # of its budget, that any one question may use


@pytest.fixture
def shares_used(monkeypatch):
    """A function that tells what share of its work each full budget so far has used."""
    budgets, start = [], solver.Budget.__init__

    def recording(budget, seconds):
        start(budget, seconds)
        if seconds >= solver.TIMEOUT / 2:
            budgets.append((budget, budget.work_left))

    monkeypatch.setattr(solver.Budget, "__init__", recording)
    return lambda: [1 - budget.work_left / at_first for budget, at_first in budgets]


@pytest.fixture(params=[1, 2, 3])
def another_seed(request, monkeypatch):
    monkeypatch.setattr(solver, "SEED", request.param)
    decisions.settle.cache_clear()
    decisions.can_hold.cache_clear()


def run_the_proofs(sources):
    names = {}
    for statement in statements(sources):
        try:
            if not is_numerical(statement):
                run(statement, names)
        except NameError:
            continue  # it needs the result of a numerical statement


@pytest.mark.parametrize("chapter", ["00", *PROOF_CHAPTERS, "A1"])
def test_a_chapters_steps_are_well_inside_their_budgets(chapter, another_seed, shares_used):
    run_the_proofs(cells(chapter, "code"))
    assert 0 < max(shares_used()) < LARGEST_SHARE


def test_the_sets_solutions_and_their_marking_are_well_inside_their_budgets(another_seed, shares_used):
    for path in SETS:
        code = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        if any("cr.prove" in source for source in code):
            run("\n".join(code), {})
    assert 0 < max(shares_used()) < LARGEST_SHARE


@pytest.mark.parametrize("chapter", PROOF_CHAPTERS)
def test_every_step_behind_a_result_is_certified_well_inside_its_budget(chapter, shares_used):
    found = results_of(chapter)
    assert found and [name for name, result in found.items() if not result.certified] == []
    assert max(shares_used(), default=0) < LARGEST_SHARE
