"""The tools write files through host/outputs.py, so that a full disk is reported with a name."""

import re

from linting import files

from smartos.host.paths import PACKAGE

_WRITES = re.compile(r"""\.write_(text|bytes)\(|\bopen\([^)]*"w[+bt]*"|savefig\(path""")
# Of these, only a child process writes, and names its own errors.
_LOGS = ('"qemu.log"', "log.open(")


def test_no_module_writes_a_file_by_itself():
    found = [
        f"{path.relative_to(PACKAGE)}: {line.strip()}"
        for path in files(".py", under=[PACKAGE])
        if path != PACKAGE / "host/outputs.py"
        for line in path.read_text().splitlines()
        if _WRITES.search(line) and not any(each in line for each in _LOGS)
    ]
    assert found == []
