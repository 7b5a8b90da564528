"""One key of `smartos.toml`: its kind, its range, and how a user's value is read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from smartos.host.errors import UserError, suggestion
from smartos.host.units import KIB, format_size, parse_size


@dataclass(frozen=True)
class Setting:
    """One table of spec/settings.toml."""

    name: str
    kind: str
    about: str
    default: Any = None
    derived: str = ""
    min: int = 0
    max: int = 0
    choices: Sequence[str] = ()
    option: str = ""

    @property
    def allowed(self) -> str:
        if self.kind == "boolean":
            return "true or false"
        if self.kind == "choice":
            return ", ".join(self.choices)
        if self.kind == "choices":
            return "a list of " + ", ".join(self.choices)
        if self.kind == "size":
            return f"{format_size(self.min)} to {format_size(self.max)}, in whole KiB"
        return f"{self.min:,} to {self.max:,}"

    def check(self, value: Any) -> Any:
        """The value in its plain form. Text is read as the setting's kind, in any letter case."""
        if self.kind == "choices":
            given = value if isinstance(value, list | tuple) else [value]
            chosen = [replace(self, kind="choice").check(each) for each in given]
            return tuple(each for each in self.choices if each in chosen)
        plain = self._read(value.strip().lower()) if isinstance(value, str) else value
        if self.kind == "choice":
            if plain not in self.choices:
                hint = suggestion(str(value), self.choices)
                raise UserError(f"there is no {self.name} '{value}': {hint}")
            return plain
        if self.kind == "boolean":
            fits = isinstance(plain, bool)
        else:
            step = {"integer": 1, "size": KIB}.get(self.kind)
            fits = type(plain) in (int, float) and self.min <= plain <= self.max
            fits = fits and not (step and plain % step)
            plain = int(plain) if fits and step else plain
        if not fits:
            whole = "a whole number from " if self.kind == "integer" else ""
            raise UserError(f"{self.name} must be {whole}{self.allowed}, not {value!r}")
        return plain

    def _read(self, text: str) -> Any:
        if self.kind == "choice":
            return text.replace("_", "-").replace(" ", "-")
        if self.kind == "boolean":
            return {"true": True, "false": False}.get(text)
        try:
            return parse_size(text) if self.kind == "size" else float(text)
        except (UserError, ValueError):
            return None
