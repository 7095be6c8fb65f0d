"""Using one module of a package without waiting for the rest."""

import sys
from importlib.util import find_spec, module_from_spec
from typing import Any


def put_off_import(package: str) -> None:
    """Its modules can be imported, and its `__init__` runs when a public name is first used.

    `importlib.util.LazyLoader` would run it at the first `import` statement.
    """
    spec = None if package in sys.modules else find_spec(package)
    if spec is None or spec.loader is None:
        return
    loader, module = spec.loader, module_from_spec(spec)

    def run_and_get(name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        del vars(module)["__getattr__"]
        loader.exec_module(module)
        return getattr(module, name)

    vars(module)["__getattr__"] = run_and_get
    sys.modules[package] = module
