"""Builds the notebook that is graded: the handout, with all of a student's work where it will count."""

import copy
from collections.abc import Mapping

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from .cells import Problem, label, names_bound, squashed
from .reading import Cell, Work, with_pictures
from .sets import ProblemSet

LOOK_ELSEWHERE = (
    "*Nothing was written here. The answer may be elsewhere in this notebook, or in another file.*"
)


def edits(work: Work, problem: Problem, problem_set: ProblemSet) -> list[Cell]:
    """The versions of an answer cell that hold something."""
    (blank,) = (cell.source for cell in problem_set.handout.cells if label(cell) == problem.answer)
    return [
        cell
        for cell in work.versions[problem.answer]
        if squashed(cell.text) not in ("", squashed(blank)) or (problem.written and cell.pictures)
    ]


def _defines(cell: Cell, problem: Problem) -> bool:
    """True of a cell of the student's own that gives the tests what they ask for."""
    return cell.is_code and bool(problem.wanted & names_bound(cell.text))


def answered(work: Work, problem_set: ProblemSet) -> list[Problem]:
    """The problems for which there is an answer, in its own cell or in one that the student added."""
    own = [cell for cells in work.added.values() for cell in cells]
    return [
        problem
        for problem in problem_set.problems
        if edits(work, problem, problem_set)
        or any(cell.is_code or problem.written for name in problem.cells for cell in work.added[name])
        or any(_defines(cell, problem) for cell in own)
    ]


class Repair:
    """The `notebook` to grade, and `notes` on what was done. `beside` holds the other files handed in."""

    def __init__(self, work: Work, problem_set: ProblemSet, beside: Mapping[str, bytes]) -> None:
        self.work, self.beside, self.notes = copy.deepcopy(work), beside, list(work.notes)
        self.notebook = copy.deepcopy(problem_set.handout)
        self.cells = {label(cell): cell for cell in self.notebook.cells}
        self.before: dict[str, list[Cell]] = {}
        unanswered = []
        is_scattered = bool(beside)  # over several files or cells
        for problem in problem_set.problems:
            versions = edits(self.work, problem, problem_set)
            if not problem.written:
                self._place_code(problem, versions)
            elif pieces := self._gather(problem, versions):
                is_scattered = is_scattered or pieces > 1
            else:
                unanswered.append(problem.answer)
        if unanswered and (is_scattered or self._has_loose_prose(problem_set)):
            # nbgrader leaves any changed answer for the marker, where it would give a blank one 0.
            for name in unanswered:
                self.cells[name].source = LOOK_ELSEWHERE
                self.notes.append(
                    f"{name} is blank, but is left for you to mark: its answer may be elsewhere"
                )
        self._assemble()

    def _gather(self, problem: Problem, versions: list[Cell]) -> int:
        """Put all that lies under a written question into its answer cell, and count the pieces."""
        pieces = []
        for name in problem.cells:
            if name == problem.answer:
                pieces += versions
            pieces += self.work.added[name]
            # Code also stays where it is, since later cells may need it.
            self.work.added[name] = [cell for cell in self.work.added[name] if not cell.is_prose]
        if pieces:
            parts, answer = [self._prose(piece) for piece in pieces], self.cells[problem.answer]
            answer.source = "\n\n".join(part.source for part in parts)
            if pictures := {name: p for part in parts for name, p in part.get("attachments", {}).items()}:
                answer.attachments = pictures
        if len(pieces) > len(versions):
            self.notes.append(f"{problem.answer} was gathered from cells that the student added")
        return len(pieces)

    def _place_code(self, problem: Problem, versions: list[Cell]) -> None:
        """Fill a code answer from its own cell or, if that is blank, from cells that the student added."""
        if versions:
            self._answer_with(problem, versions)
            return
        if not self.work.versions[problem.answer] and problem.tests:
            # The blank answer would replace one that the student has put in a cell of their own.
            self.cells[problem.answer].source = "# This cell was deleted."
        moved = self._take_code_from_under(problem)
        # A cell under another question is copied, since that question may need it too.
        elsewhere = [cell for cells in self.work.added.values() for cell in cells if _defines(cell, problem)]
        if moved or elsewhere:
            # The blank runs first, since it may declare the symbols that the answer uses.
            blanks = [blank for blank in self.work.versions[problem.answer][:1] if blank.text.strip()]
            self._answer_with(problem, blanks + (moved or elsewhere))
            if blanks or not moved:
                self.notes.append(f"{problem.answer} was taken from a cell that the student added")

    def _answer_with(self, problem: Problem, cells: list[Cell]) -> None:
        """The last cell becomes the answer, and the others run just before it."""
        self.before[problem.answer] = cells[:-1]
        self.cells[problem.answer].source = cells[-1].text

    def _take_code_from_under(self, problem: Problem) -> list[Cell]:
        """Remove and return the code added under a question, up to the last cell that answers it.

        An answer above the tests is preferred to one below them.
        """
        added = self.work.added
        code = [(anchor, cell) for anchor in problem.cells for cell in added[anchor] if cell.is_code]
        answers = [n for n, (_, cell) in enumerate(code) if _defines(cell, problem) or not problem.wanted]
        above_the_tests = [n for n in answers if code[n][0] not in problem.tests]
        last = max(above_the_tests or answers, default=-1)
        taken = code[: last + 1]
        for anchor, cell in taken:
            added[anchor] = [other for other in added[anchor] if other is not cell]
        return [cell for _, cell in taken]

    def _has_loose_prose(self, problem_set: ProblemSet) -> bool:
        """True if the student wrote prose outside the written answers, beyond a name at the top."""
        inside = {name for problem in problem_set.problems for name in problem.cells}
        return any(
            cell.is_prose and (name in inside or cell.pictures or len(cell.text) > 100)
            for name, cells in self.work.added.items()
            for cell in cells
        )

    def _prose(self, cell: Cell) -> NotebookNode:
        text, pictures, missing = with_pictures(cell, self.beside)
        self.notes += [f"the picture {name} was not handed in" for name in missing]
        return new_markdown_cell(text, attachments=pictures) if pictures else new_markdown_cell(text)

    def _assemble(self) -> None:
        """Put the student's own cells in their places among the handout's."""

        def theirs(cells: list[Cell]) -> list[NotebookNode]:
            return [new_code_cell(cell.text) if cell.is_code else self._prose(cell) for cell in cells]

        cells = theirs(self.work.added[""])
        for name, cell in self.cells.items():
            cells += [*theirs(self.before.get(name, [])), cell, *theirs(self.work.added[name])]
        # New cells get random ids, which would make the same submission look different each time.
        for number, cell in enumerate(cells):
            cell.id = f"cell-{number}"
        self.notebook = nbformat.from_dict(self.notebook | {"cells": cells, "nbformat_minor": 5})
