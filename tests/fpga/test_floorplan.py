"""The places of the tiles' block RAMs on the ECP5."""

import itertools

import pytest

from smartos.fpga import fit, floorplan, plan
from smartos.fpga.boards import ECP5

SITES = {site.name: site for site in floorplan.SITES}


def blocks(core, memory, count):
    tile = f"board.chip.g_tile[{core}].tile.g_local"
    return [f"{tile}.{memory}.storage.words_q.0.{n}" for n in range(count)]


def test_the_sites_are_all_of_the_fpgas_block_rams():
    assert len(SITES) == ECP5.brams


@pytest.mark.parametrize("cores", range(1, ECP5.luts // ECP5.luts_per_core + 1))
def test_each_block_of_a_tile_has_a_site_of_its_own(cores):
    chip = plan.make(plan.DEFAULT_APP, ECP5, {"cores": cores}).job.chip
    assert fit.memory_fits(chip, ECP5)
    names = [
        name
        for core in range(cores)
        for memory in ("rom", "bank")
        for name in blocks(core, memory, chip.sizes()[memory] // ECP5.bram_bytes)
    ]
    placed = floorplan.place(names, cores)
    assert sorted(placed) == sorted(names)
    assert len(set(placed.values())) == len(names)


def test_each_of_four_roms_lies_together_and_other_cells_stay_free():
    roms = [blocks(core, "rom", 16) for core in range(4)]
    kinds = dict.fromkeys([*itertools.chain(*roms), "board.chip.fabric.ram.0.0"], "DP16KD")
    kinds[f"{roms[0][0]}_LUT4_Z"] = "LUT4"
    cells = {name: {"type": kind, "attributes": {}} for name, kind in kinds.items()}
    floorplan.apply(cells, 4)
    assert sum("BEL" in cell["attributes"] for cell in cells.values()) == 64
    for rom in roms:
        sites = [SITES[cells[name]["attributes"]["BEL"]] for name in rom]
        assert max(abs(a.x - b.x) + abs(a.y - b.y) for a in sites for b in sites) <= 42
