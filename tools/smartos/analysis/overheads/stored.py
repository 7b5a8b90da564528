"""The table [kernel] of a task-set file: the rows in which an application's kernel differs."""

from typing import Any

from smartos.analysis.model import TaskSet
from smartos.analysis.overheads import costs
from smartos.analysis.overheads.costs import Cost
from smartos.analysis.toml_table import Table, about
from smartos.chip.settings import Chip

KEYS = ("firmware", "costs")
_MOST = 10**9


def read(table: Table, chip: Chip) -> dict[str, Cost] | None:
    """None if they are not those of this chip's firmware, as after `--memory`."""
    rows = {}
    for number, each in enumerate(table.rows("costs"), 1):
        with about(f"cost number {number}"):
            row = Table(each, ("of", *Cost._fields))
            rows[row.text("of")] = Cost(*(row.number(key, 0, _MOST, 0) for key in Cost._fields))
    return rows if rows and table.text("firmware") == costs.firmware_of(chip) else None


def written(system: TaskSet) -> dict[str, Any]:
    """Empty if all are the table's."""
    table = costs.table(system.chip)
    rows = [
        {"of": name} | {key: each for key, each in zip(Cost._fields, row, strict=True) if each}
        for name, row in sorted((system.kernel_costs or {}).items())
        if row != table[name]
    ]
    return {"firmware": costs.firmware_of(system.chip), "costs": rows} if rows else {}
