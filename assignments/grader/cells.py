"""What a problem set's cells are for, and which names their code binds and uses."""

import ast
import contextlib
import symtable
import warnings
from dataclasses import dataclass, field

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbgrader.utils import is_grade, is_solution


def label(cell: NotebookNode) -> str:
    """nbgrader's name for a cell. A cell that has none goes by Jupyter's."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id") or cell.get("id", ""))


def is_test(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and is_grade(cell) and not is_solution(cell)


def error_in(cell: NotebookNode) -> NotebookNode | None:
    # A timeout is recorded after the interruption that it causes.
    errors = [output for output in cell.get("outputs", []) if output.output_type == "error"]
    return errors[-1] if errors else None


def in_words(error: NotebookNode) -> str:
    return ": ".join([error.ename, *error.evalue.strip().splitlines()[:1]])[:200]


def final_number(cell: NotebookNode) -> float | None:
    """The number that a cell ends on, if it does. nbgrader takes that of a test for the points earned."""
    for output in cell.get("outputs", []):
        if output.output_type == "execute_result":
            with contextlib.suppress(ValueError):
                return float(output.data.get("text/plain", ""))
    return None


def name_for_people(cell: NotebookNode) -> str:
    """A cell's name in the set or, if the student added it, its first words."""
    if "nbgrader" in cell.metadata:
        return f"the cell {label(cell)}"
    first_line = cell.source.strip().partition("\n")[0]
    return f"the cell that begins `{first_line[:40]}`"


def squashed(text: str) -> str:
    """Text without its white space, which editors change freely."""
    return "".join(text.split())


def as_python(code: str) -> str | None:
    """A cell with its magics written as plain Python, or None if it is not code."""
    try:
        with warnings.catch_warnings(action="ignore"):
            plain = TransformerManager().transform_cell(code)
            symtable.symtable(plain, "cell", "exec")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    return plain


def names_bound(code: str) -> set[str]:
    """The names that the code assigns, defines or imports for later cells."""
    with warnings.catch_warnings(action="ignore"):
        symbols = symtable.symtable(as_python(code) or "", "cell", "exec").get_symbols()
    return {symbol.get_name() for symbol in symbols if symbol.is_assigned() or symbol.is_imported()}


def tree(code: str) -> ast.Module:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(as_python(code) or "")


def names_needed(code: str) -> set[str]:
    """The names that the code takes from earlier cells, or from Python itself."""

    def outside(scope: symtable.SymbolTable) -> set[str]:
        here = {s.get_name() for s in scope.get_symbols() if s.is_referenced() and s.is_global()}
        return here.union(*map(outside, scope.get_children()))

    with warnings.catch_warnings(action="ignore"):
        return outside(symtable.symtable(as_python(code) or "", "cell", "exec")) - names_bound(code)


@dataclass
class Problem:
    """An answer cell and its neighbours, from its question up to the next question. Cells go by label."""

    answer: str
    written: bool
    cells: list[str] = field(default_factory=list)
    tests: list[str] = field(default_factory=list)
    wanted: set[str] = field(default_factory=set)  # the names that the tests take from the answer


def _starts(cells: list[NotebookNode]) -> dict[int, int]:
    """For the place of each answer cell, the place of its question. An answer with none starts at itself."""
    starts, question = {}, None
    for place, cell in enumerate(cells):
        if is_solution(cell):
            starts[place] = place if question is None else question
            question = None
        elif is_grade(cell):
            question = None
        elif cell.cell_type == "markdown":
            question = place
    return starts


def problems_in(source: NotebookNode) -> list[Problem]:
    cells, problems = source.cells, []
    starts = _starts(cells)
    ends = [*starts.values(), len(cells)][1:]
    for (place, start), end in zip(starts.items(), ends, strict=True):
        answer, tests = cells[place], [cell for cell in cells[place:end] if is_test(cell)]
        needed = {name for test in tests for name in names_needed(test.source)}
        problems.append(
            Problem(
                answer=label(answer),
                written=answer.cell_type != "code",
                cells=[label(cell) for cell in cells[start:end]],
                tests=[label(test) for test in tests],
                wanted=needed & names_bound(answer.source),
            )
        )
    return problems
