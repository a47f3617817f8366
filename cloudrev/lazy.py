"""Late imports, so that a chapter waits only for the libraries that it uses.

A package names its exports here, and each one's module is imported when the name is first used. A module
that needs a slow library for only part of its work imports it in the function that does that part.
"""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any


def export_on_first_use(package: str, exports: Mapping[str, Sequence[str]]) -> list[str]:
    """Give a package the names that `exports` lists under each of its modules, and return them all."""
    homes = {name: module for module, names in exports.items() for name in names}

    class LazyPackage(ModuleType):
        def __getattr__(self, name: str) -> Any:
            if name in homes:
                return getattr(import_module(f"{package}.{homes[name]}"), name)
            could_be_a_module = name.isidentifier() and not name.startswith("_")
            if could_be_a_module and find_spec(f"{package}.{name}"):
                return import_module(f"{package}.{name}")
            raise AttributeError(f"module {package!r} has no attribute {name!r}")

        def __setattr__(self, name: str, value: Any) -> None:
            # Python binds each module in its package, where the module `ceiling` would hide that function.
            hides_an_export = name in homes and isinstance(value, ModuleType)
            if not hides_an_export:
                super().__setattr__(name, value)

        def __dir__(self) -> list[str]:
            return [*homes, *super().__dir__()]

    sys.modules[package].__class__ = LazyPackage
    return sorted(homes)


class MovedModules:
    """An entry for `sys.meta_path`, which imports a module when it is asked for by a former name."""

    def __init__(self, new_names: Mapping[str, str]) -> None:
        self.new_names = new_names

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self.new_names:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, for `exec_module` to replace."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.new_names[module.__name__])
