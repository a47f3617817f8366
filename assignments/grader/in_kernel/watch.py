"""Runs inside a submission's kernel, and looks before each test for what the student has replaced.

A function of the set's own is put back. Anything else that the tests rely on is only reported, since the
student's code may need her version. This catches accidents and simple tricks, and code can switch it off.
"""

import builtins
import contextlib
import inspect
import json
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

# Through these, IPython can be told to skip an assertion or to swallow its error.
HOOKS = ["ast_transformers", "input_transformers_cleanup", "input_transformers_post", "custom_exceptions"]
MISSING = object()


class Attribute(NamedTuple):
    """An attribute of a module or a class, with the value that it had before any cell ran."""

    path: str
    owner: Any
    name: str
    value: Any


def _look_up(owner: Any, name: str) -> Any:
    if inspect.isclass(owner):
        return inspect.getattr_static(owner, name, MISSING)
    try:
        with warnings.catch_warnings(action="ignore"):
            return getattr(owner, name)
    except Exception:
        return MISSING


def _fingerprint(value: Any, depth: int = 3) -> Any:
    """Something that changes if a list, a dictionary, an array or a function is altered in place."""
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list | tuple | set) and depth:
        return [_fingerprint(item, depth - 1) for item in value]
    if inspect.isfunction(value):
        return id(value), id(value.__code__)
    return hash(value.tobytes()) if type(value).__name__ == "ndarray" else id(value)


def _attributes(owner: Any, path: str, names: list[str], visited: set[int]) -> Iterator[Attribute]:
    """Each attribute of a module or a class, to any depth, that has one of these names."""
    if id(owner) in visited or not (inspect.ismodule(owner) or inspect.isclass(owner)):
        return
    visited.add(id(owner))
    for name in names:
        if (value := _look_up(owner, name)) is not MISSING:
            yield Attribute(f"{path}.{name}", owner, name, value)
            yield from _attributes(value, f"{path}.{name}", names, visited)


def _imported_attributes(imports: list[str], names: list[str]) -> list[Attribute]:
    """All that the set's code could mean by a dotted name, such as `np.isclose`."""
    imported: dict[str, Any] = {}
    for statement in imports:
        with contextlib.suppress(Exception):
            exec(statement, imported)
    imported.pop("__builtins__", None)
    visited: set[int] = set()
    return [each for name, root in imported.items() for each in _attributes(root, name, names, visited)]


def _as_number(value: Any) -> float | None:
    """The value of any kind of number, however it would be displayed. True and False are none."""
    if hasattr(value, "__float__") and type(value).__name__ not in ("bool", "bool_"):
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            return float(value)
    return None


def _report(kind: str, names: list[str]) -> None:
    with Path(os.environ["CLOUDREV_REPORT"]).open("a", encoding="utf-8") as report:
        report.writelines(f"{kind}\t{name}\n" for name in names)


class Watch:
    """Follows the plan that `running.plan_for_the_watch` describes."""

    def __init__(self, shell: Any, plan: dict[str, Any]) -> None:
        self.shell, self.plan = shell, plan
        self.attributes = _imported_attributes(plan["imports"], plan["attributes"])
        self.hooks = {hook: list(getattr(shell, hook)) for hook in HOOKS}
        self.values = vars(builtins) | shell.user_ns  # what each name means, as the set's own cells left it
        self.fingerprints: dict[str, Any] = {}
        self.altered: set[str] = set()  # the names whose values a student's cell has changed in place

    def after_cell(self, result: Any) -> None:
        """Remember what one of the set's own cells has made, and report the number that a test ends on."""
        code = result.info.raw_cell if result and result.info else ""
        if code not in self.plan["binds"]:
            return
        if code in self.plan["needs"] and (number := _as_number(result.result)) is not None:
            _report("number", [f"{result.execution_count} {number!r}"])
        bound = self.plan["binds"][code]
        self.values |= {name: self.shell.user_ns.get(name, MISSING) for name in bound}
        self.altered.difference_update(bound)
        # The set's own cells may alter a value in place.
        self.fingerprints = {name: _fingerprint(self.values[name]) for name in [*self.fingerprints, *bound]}

    def before_cell(self, info: Any) -> None:
        if info.raw_cell in self.plan["binds"]:
            for name, fingerprint in self.fingerprints.items():
                if _fingerprint(self.values[name]) != fingerprint:
                    self.altered.add(name)
        if info.raw_cell in self.plan["needs"]:
            self._check(self.plan["needs"][info.raw_cell])
            self.shell.ast_node_interactivity = "last_expr"  # so that the test's last line is its result

    def _check(self, needed: list[str]) -> None:
        """Compare all that a test needs with what the set's own cells left."""
        now = vars(builtins) | self.shell.user_ns
        rebound = [name for name in needed if name in self.values and now.get(name) is not self.values[name]]
        restored = [name for name in rebound if name in self.plan["functions"]]
        self.shell.user_ns.update({name: self.values[name] for name in restored})
        _report("restored", restored)

        replaced = [name for name in rebound if name not in restored]
        replaced += self.altered.intersection(needed)
        replaced += [
            each.path for each in self.attributes if _look_up(each.owner, each.name) is not each.value
        ]
        replaced += [
            f"IPython's {hook}" for hook in HOOKS if list(getattr(self.shell, hook)) != self.hooks[hook]
        ]
        _report("replaced", replaced)


def start(shell: Any) -> None:
    """Watch `shell`, by the plan that lies beside the report."""
    plan = json.loads(Path(os.environ["CLOUDREV_REPORT"]).with_name("plan.json").read_text())
    watch = Watch(shell, plan)
    shell.events.register("pre_run_cell", watch.before_cell)
    shell.events.register("post_run_cell", watch.after_cell)
