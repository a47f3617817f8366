"""A proof has two layers: a box for the reader under each step, and the checker's work folded above it."""

import ast
import re
from collections import Counter

import nbformat
import pytest
from chapter_runner import CHAPTERS, PROOF_CHAPTERS

RULES = r"cr\.(?:prove|chain|add_up|average|maximum|by_induction|cite|conclude)\("


def proof_cells(chapter):
    """The code cells that state or check something, up to the exercises."""
    for cell in nbformat.read(CHAPTERS[chapter], 4).cells:
        if cell.source.startswith("## Exercises"):
            return
        if cell.cell_type == "code" and re.search(rf"{RULES}|cr\.(define|assume)\(", cell.source):
            yield cell


@pytest.mark.parametrize("chapter", PROOF_CHAPTERS)
def test_each_proof_cell_shows_what_was_checked(chapter):
    cells = list(proof_cells(chapter))
    assert cells and [cell.source for cell in cells if not cell.outputs] == []


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_cell_is_folded_in_jupyterlab_and_in_the_book_alike_and_its_first_line_says_why(chapter):
    for cell in nbformat.read(CHAPTERS[chapter], 4).cells:
        in_jupyterlab = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        in_the_book = "hide-input" in cell.metadata.get("tags", [])
        assert in_jupyterlab == in_the_book == cell.source.startswith("# The checker's work: ")


@pytest.mark.parametrize("chapter", PROOF_CHAPTERS)
def test_a_statement_makes_one_step_and_no_name_is_reused(chapter):
    statements = [statement for cell in proof_cells(chapter) for statement in ast.parse(cell.source).body]
    simple = [statement for statement in statements if isinstance(statement, ast.Assign | ast.Expr)]
    assert [text for text in map(ast.unparse, simple) if len(re.findall(RULES, text)) > 1] == []
    targets = [target for statement in simple for target in getattr(statement, "targets", [])]
    names = Counter(node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name))
    assert [name for name, count in names.items() if count > 1] == []
