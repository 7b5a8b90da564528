"""Writes the table of the kernel's costs for task-set files, which have no code of their own.

Its rows are bounded from the code of a reference program: the workload driver, on four cores.
"""

import itertools
import json
from pathlib import Path

from smartos.analysis.overheads import costs, program_costs
from smartos.analysis.overheads.costs import TABLE, Cost
from smartos.analysis.simulation import driver
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.kernel_run import NoBoundError
from smartos.chip.settings import Chip, make_chip, schema
from smartos.host import external, outputs
from smartos.host.errors import UserError


def chips() -> list[Chip]:
    """One for each kind of firmware that the table has."""
    kinds = itertools.product(schema()["memory"].choices, (False, True), (False, True))
    return [
        make_chip(cores=4, memory=memory, portable=portable, fpu=fpu)
        for memory, portable, fpu in kinds
    ]


def derive(chip: Chip) -> dict[str, Cost]:
    try:
        rows = program_costs.for_the_table(Image(driver.reference(chip), chip))
    except NoBoundError as error:
        raise UserError(f"the kernel has changed, and its costs have no bound: {error}") from None
    return {name: row for name, row in sorted(rows.items()) if any(row)}


def refresh() -> Path:
    blocks = [f'  "compiler": "{external.version("riscv-gcc")}"']
    blocks.append(f'  "columns": {json.dumps(Cost._fields)}')
    for chip in chips():
        rows = [f'    "{name}": {json.dumps(row)}' for name, row in derive(chip).items()]
        blocks.append(f'  "{costs.firmware_of(chip)}": {{\n' + ",\n".join(rows) + "\n  }")
    outputs.write(TABLE, "{\n" + ",\n".join(blocks) + "\n}\n")
    return TABLE
