"""What a learner does after Run All: answer the exercises, and run any cell again."""

import ast

import pytest
from chapter_runner import CHAPTERS, SOLUTIONS, cells, names_before, run

import cloudrev as cr
from cloudrev.proofs.steps import Step


@pytest.mark.parametrize("number", SOLUTIONS)
def test_the_solution_passes(number):
    chapter, code, name = SOLUTIONS[number]
    names = names_before(chapter)
    run(code, names)
    assert (verdict := cr.check(number, names[name])), verdict


def statements_of(names):
    """What each step, formula and number among some variables says."""
    return {
        name: repr(value)
        for name, value in names.items()
        if isinstance(value, Step | int | float) or hasattr(value, "free_symbols")
    }


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_any_cell_can_be_run_again(chapter):
    """Each cell must run from the state at the chapter's end, and leave every step and formula as it was."""
    at_the_end = statements_of(names_before(chapter))
    for place, source in enumerate(cells(chapter, "code")):
        names = names_before(chapter)
        run(source, names)
        changed = {name for name, said in statements_of(names).items() if said != at_the_end.get(name)}
        assert changed <= loop_variables(source), f"cell {place + 1} gives a name a second meaning"


def loop_variables(source):
    """A loop may share its variable with another loop, since each sets it before reading it."""
    targets = [node.target for node in ast.walk(ast.parse(source)) if isinstance(node, ast.For)]
    return {node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)}
