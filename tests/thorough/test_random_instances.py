"""Random values put into true lemmas, of the kinds that SymPy would simplify or estimate.

The evaluator shares no code with the checker. Only public calls are made, so these tests run on any release.
"""

import os
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
import sympy as sp
from proofs.evaluator import NoValue, World
from proofs.symbols import i, p, x, y

import cloudrev as cr

ROOT = Path(__file__).parents[2]
FAULTY_RELEASE = "600441b"
u, t = sp.symbols("u t", real=True)
LEMMAS = [(abs(u), 0), (sp.Max(u, 0), 0), (sp.Max(u, 0), u), (abs(u), u), (0, sp.Min(u, 0)), (u**2, 0)]
INVERSES = [
    (sp.cosh, sp.acosh),
    (sp.exp, sp.log),
    (sp.sinh, sp.asinh),
    (sp.cos, sp.acos),
    (sp.tanh, sp.atanh),
    (sp.tan, sp.atan),
    (lambda value: value**2, sp.sqrt),
    (lambda value: 1 / value, lambda value: 1 / value),
    (sp.Function("f"), sp.Function("f")),
]


def lemma(rng):
    return cr.prove(sp.Ge(*rng.choice(LEMMAS), evaluate=False))


def chain_of_inverses(rng):
    function, inverse = rng.choice(INVERSES)
    step = lemma(rng).at({u: rng.choice([1, 1, -1]) * function(t)}, rng.choice([[], [], [t > 0]]))
    yield step
    step = step.at({t: inverse(x)}, rng.choice([[], [], [x > 0], [x > 1]]))
    yield step
    yield step.at({x: rng.choice([-y, y + 1, function(y), abs(y)])}, rng.choice([[], [y > 0]]))


def automatic_instance(rng):
    function, inverse = rng.choice(INVERSES[:4])
    step = lemma(rng).at({u: function(t)})
    general = cr.prove([step.claim, cr.Fbar(t) <= 1], step, for_every=t)
    mention = cr.prove(cr.Fbar(inverse(x)) <= 1, suppose=x > 0)
    yield cr.prove(cr.Fbar(inverse(x)) <= 2, [general, mention], suppose=x > 0)
    yield cr.prove(rng.choice([x >= 0, x >= 0, x <= 0]), [general, mention])


def long_closed_sum(rng):
    last = rng.choice([1000, 1200])
    spike = cr.Indicator(sp.Eq(i, rng.randint(last // 2, last)))
    total = sp.Sum(spike - 1 / (10 ** rng.randint(6, 7) * i**2), (i, 1, last))
    yield lemma(rng).at({u: rng.choice([1, -1, -1]) * total})


def name_that_sympy_uses(rng):
    name = cr.define(rng.choice(["gamma", "erf", "exp", "cosh", "zeta"]), rng.choice([1, -1]) * p[i], of=[i])
    yield lemma(rng).at({u: sp.Sum(name[i], (i, 2, rng.randint(3, 5)))})


FAMILIES = [chain_of_inverses, automatic_instance, long_closed_sum, name_that_sympy_uses]


def judge(step, rng, tally):
    for world in (World(rng) for _ in range(2 if step.claim.has(cr.Indicator) else 15)):
        if not world.meets(step.assumptions):
            continue
        try:
            assert world.value(step.claim), f"A false claim was accepted: {step.claim} at {world.values}"
            tally["true"] += 1
        except NoValue:
            tally["no value"] += 1
            says_so = "real value" in cr.conclude("It", step, step.assumptions)._repr_markdown_()
            assert says_so, f"A proviso was lost: {step.claim} has no value at {world.values}"
            tally["certified with no value"] += step.certified


@pytest.mark.parametrize("family", FAMILIES)
def test_whatever_is_accepted_is_true(family):
    tally = Counter()
    for seed in range(60 if family is chain_of_inverses else 25):
        rng = random.Random(seed)
        try:
            for step in family(rng):
                judge(step, rng, tally)
        except cr.ProofError:
            tally["refused"] += 1
    assert tally["true"] >= 30 and not tally["certified with no value"], tally


def test_each_family_finds_a_false_claim_in_the_faulty_release(tmp_path):
    archive = subprocess.run(["git", "archive", FAULTY_RELEASE, "cloudrev"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"This clone lacks the commit {FAULTY_RELEASE}")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=tmp_path, check=True)
    options = [
        "--noconftest",
        "--rootdir",
        tmp_path,
        "-c",
        os.devnull,
        "--tb=line",
        "-k",
        "whatever_is_accepted",
    ]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT / "tests")])}
    command = [sys.executable, "-m", "pytest", __file__, *options]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    found = [line for line in run.stdout.splitlines() if line.startswith("E") and "A false claim" in line]
    assert len(found) == len(FAMILIES), run.stdout
