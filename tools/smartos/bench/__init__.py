"""The benchmarks. Each module here whose name has no leading underscore is one, and provides:

- `measure(settings, arguments)`: its figures as a dictionary fit for JSON. `settings` holds the
  chip options that the user gave, for `make_chip`;
- `format_text(result)`: the same figures for people;
- `add_arguments(parser)`, if it has options of its own.
"""

import importlib
import pkgutil
from types import ModuleType


def modules() -> dict[str, ModuleType]:
    names = [each.name for each in pkgutil.iter_modules(__path__) if each.name[0] != "_"]
    found = {name: importlib.import_module(f"{__name__}.{name}") for name in names}
    return {name: module for name, module in found.items() if hasattr(module, "measure")}
