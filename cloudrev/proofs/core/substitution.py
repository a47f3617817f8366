"""Putting values in place of variables. The result is not simplified in any way."""

from collections.abc import Mapping, Set
from functools import cache

from .terms import BINDERS, Term, require


def substitute(term: Term, values: Mapping[Term, Term]) -> Term:
    """Replace free variables, all at once.

    The result means what the term means when each variable takes the value of its replacement. That needs
    two precautions. An integer variable is replaced only by an integer. And a bound variable is renamed
    wherever a replacement would be caught by it.
    """
    changes = [(old, new) for old, new in values.items() if old is not new and old in term.free]
    if not changes:
        return term
    return _substitute(term, frozenset(changes))


@cache
def _substitute(term: Term, changes: frozenset[tuple[Term, Term]]) -> Term:
    """The work of `substitute`. Only an integer replaces an integer, so every law about one still holds."""
    values = dict(changes)
    if term.kind == "variable":
        value = values[term]
        require(not value.is_formula and value.kind != "no end", "A variable stands for a number.")
        require(
            value.is_whole or not term.is_whole, "An integer variable can be replaced only by an integer."
        )
        return value
    if term.kind in BINDERS:
        return _substitute_in_binder(term, values)
    result = Term(term.kind, *[substitute(part, values) for part in term.parts], label=term.label)
    if term.kind == "name":
        hidden = slice(term.label.shown, None)
        # A reader could not see that a hidden argument has changed, so the name gives way to its meaning.
        if result.parts[hidden] != term.label.parameters[hidden]:
            return meaning(result)
    return result


def _substitute_in_binder(term: Term, values: dict[Term, Term]) -> Term:
    """The ends of the range lie outside the variable's reach, and the bodies inside."""
    variable, low, high, *bodies = term.parts
    others = {free for body in bodies for free in body.free} - {variable}
    inner = {old: new for old, new in values.items() if old in others}
    free_afterwards = {free for old in others for free in inner.get(old, old).free}
    renamed = primed(variable, free_afterwards)
    inner[variable] = renamed
    new_bodies = [substitute(body, inner) for body in bodies]
    return Term(term.kind, renamed, substitute(low, values), substitute(high, values), *new_bodies)


def primed(variable: Term, taken: Set[Term]) -> Term:
    """A variable of the same sort that is not among those `taken`: this one, with primes if it needs them."""
    while variable in taken:
        variable = Term("variable", label=variable.label._replace(name=variable.label.name + "'"))
    return variable


@cache
def meaning(name: Term) -> Term:
    """What a name stands for, which by definition has the same value. Names inside it stay folded."""
    require(name.kind == "name", "Only a name can be written out.")
    return substitute(name.label.body, dict(zip(name.label.parameters, name.parts, strict=True)))


def unfolded(term: Term) -> Term:
    """A term with the same value, which is not itself a name."""
    while term.kind == "name":
        term = meaning(term)
    return term


def body_at(binder: Term, value: Term) -> Term:
    """The body of a binder, at one value of its variable."""
    require(binder.kind in BINDERS, "Only a binder has a body.")
    return substitute(binder.parts[3], {binder.parts[0]: value})
