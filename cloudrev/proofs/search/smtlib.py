"""Plain formulas in SMT-LIB, Z3's own language, which it reads far faster than calls from Python."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ..core.certificates import Tree, tree
from ..core.logic import LITERALS, tightened
from ..core.normal import Opened
from ..core.terms import Term

_OWNERS: dict[str, Term] = {}


class Script(NamedTuple):
    """Some formulas as Z3 reads them, and the atoms that are their unknowns."""

    formulas: tuple[str, ...]
    atoms: tuple[Term, ...]

    def declarations(self) -> str:
        return "".join(f"(declare-const {name_of(atom)} Real)" for atom in self.atoms)

    def over_the_reals(self) -> str:
        """The formulas, with every unknown taken as a real number."""
        return self.declarations() + "".join(f"(assert {formula})" for formula in self.formulas)

    def with_integers(self) -> str:
        """The formulas, and that each integer unknown is a multiple of its step, plus its remainder."""
        lines = [self.over_the_reals()]
        for atom in self.atoms:
            if atom.is_whole:
                name, (step, remainder) = name_of(atom), step_and_remainder(atom)
                lines.append(f"(declare-const k{name} Int)")
                lines.append(f"(assert (= {name} (to_real (+ (* {step} k{name}) {remainder}))))")
        return "".join(lines)

    def also(self, formulas: Iterable[str]) -> "Script":
        return self._replace(formulas=(*self.formulas, *formulas))


def translate(formulas: Sequence[Term], opened: Opened, divide: bool = True) -> Script:
    """With `divide` false, a reciprocal is just another unknown."""
    pieces = [_translate(formula, opened, divide) for formula in formulas]
    atoms = dict.fromkeys(atom for _, own_atoms in pieces for atom in own_atoms)
    return Script(tuple(text for text, _ in pieces), tuple(atoms))


def step_and_remainder(atom: Term) -> tuple[int, int]:
    """An integer that was declared even or odd goes up in twos."""
    declared = dict(atom.label.assumptions) if atom.kind == "variable" else {}
    if declared.get("even") or declared.get("odd"):
        return 2, int(declared.get("odd", False))
    return 1, 0


def number(value: Fraction) -> str:
    text = f"{abs(value.numerator)}.0"
    if value.denominator != 1:
        text = f"(/ {text} {value.denominator}.0)"
    return f"(- {text})" if value < 0 else text


@cache
def name_of(atom: Term) -> str:
    """A name that is this atom's alone. It is the same on every run, and so Z3's work is the same too."""
    name = f"x{abs(atom.order):x}"
    while _OWNERS.setdefault(name, atom) is not atom:
        name += "_"
    return name


@cache
def _translate(formula: Term, opened: Opened, divide: bool) -> tuple[str, tuple[Term, ...]]:
    if formula.kind not in LITERALS:
        script = translate(formula.parts, opened, divide=False)
        neutral = "true" if formula.kind == "and" else "false"
        text = f"({formula.kind} {neutral} {' '.join(script.formulas)})"
        atoms = dict.fromkeys(script.atoms)
    else:
        literal, atoms = tightened(formula), {}
        left, right = (_arithmetic(tree(side, opened), atoms) for side in literal.parts)
        text = f"({literal.kind} {left} {right})"
    if not divide:
        return text, tuple(atoms)
    quotients, waiting = [], [atom for atom in atoms if is_reciprocal(atom)]
    for reciprocal in waiting:
        divisor = _arithmetic(tree(reciprocal.parts[0], opened), atoms)
        quotients.append(f"(or (= {divisor} 0.0) (= (* {divisor} {name_of(reciprocal)}) 1.0))")
        waiting += [atom for atom in atoms if is_reciprocal(atom) and atom not in waiting]
    return (f"(and {text} {' '.join(quotients)})" if quotients else text), tuple(atoms)


def is_reciprocal(atom: Term) -> bool:
    return atom.kind == "power" and atom.label == -1


def _arithmetic(node: Tree, atoms: dict[Term, None]) -> str:
    """A tree as text. The atoms that it holds are added to `atoms`."""
    match node:
        case Fraction():
            return number(node)
        case Term():
            atoms.setdefault(node)
            return name_of(node)
        case ("/", _, reciprocal):
            return _arithmetic(reciprocal, atoms)
        case ("^", base, exponent):
            return f"(let ((base {_arithmetic(base, atoms)})) (* 1.0 1.0{' base' * exponent}))"
    operator, *operands = node
    neutral = 0 if operator == "+" else 1
    texts = [
        _arithmetic(part, atoms) for part in operands if not isinstance(part, Fraction) or part != neutral
    ]
    if len(texts) < 2:
        return texts[0] if texts else f"{neutral}.0"
    return f"({operator} {' '.join(texts)})"
