"""The kernel's priorities, from the header that defines them."""

import re

from smartos.host.paths import ROOT

_HEADER = (ROOT / "os/include/kernel/base.h").read_text(encoding="utf-8")
_DEFINED = dict(re.findall(r"^#define (\w+) +(\d+)$", _HEADER, re.MULTILINE))

LOWEST_PRIORITY = int(_DEFINED["OS_MIN_PRIORITY"])
HIGHEST_PRIORITY = int(_DEFINED["OS_MAX_PRIORITY"])
HANDLER_PRIORITY = HIGHEST_PRIORITY + 1  # handlers are above every task
