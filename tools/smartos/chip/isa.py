"""The instruction set and ABI that code for the chip is compiled for.

spec/isa.json has those of the plainest chip. It is JSON because os/cmake/riscv.cmake reads it too.
"""

import json
from dataclasses import dataclass, replace
from functools import cache

from smartos.chip.settings import Chip
from smartos.host import external
from smartos.host.paths import ROOT


@dataclass(frozen=True)
class Isa:
    march: str
    mabi: str
    # The version of the ISA manual that `march` is read by. Under 2.2, `i` includes Zicsr and
    # Zifencei. Naming them instead would make GCC 12 miss its libraries.
    isa_spec: str

    def flags(self) -> list[str]:
        """The flags that GCC and clang both take."""
        return [f"-march={self.march}", f"-mabi={self.mabi}"]

    def gcc_flags(self) -> list[str]:
        """The flags for the installed cross compiler. GCC 10 knows only version 2.2."""
        if external.version("riscv-gcc").startswith("10."):
            return self.flags()
        return [*self.flags(), f"-misa-spec={self.isa_spec}"]


@cache
def base() -> Isa:
    """What every chip runs, whatever its settings."""
    return Isa(**json.loads((ROOT / "spec/isa.json").read_text()))


def with_fpu() -> Isa:
    """With the F extension, and `float` arguments in its registers."""
    return replace(base(), march=base().march.replace("ima", "imaf"), mabi=f"{base().mabi}f")


def of(chip: Chip) -> Isa:
    """What this chip's firmware is built for."""
    return with_fpu() if chip.fpu else base()
