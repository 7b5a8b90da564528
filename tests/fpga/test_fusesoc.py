"""The FuseSoC cores."""

import json

import pytest

from smartos.chip import fusesoc, hardware
from smartos.chip.settings import make_chip
from smartos.host import environment, process
from smartos.host.paths import ROOT

USER = """CAPI=2:
name: ::user:0
filesets:
  rtl:
    depend: [%s]
targets:
  default:
    filesets: [rtl]
    toplevel: %s
    flow: lint
    flow_options: {tool: verilator}
"""


def test_the_parts_have_every_source_once():
    listed = []
    for name in fusesoc.PARTS:
        core = fusesoc.part(name, make_chip())[f"{name}.core"]
        listed += json.loads(core.removeprefix("CAPI=2:"))["filesets"]["rtl"]["files"]
        assert (ROOT / f"hw/fusesoc/{name}.core").is_file()
    assert sorted(listed) == sorted(hardware.design(make_chip()))


@pytest.mark.soak
@pytest.mark.parametrize(
    ("parts", "top"),
    [("core", "core"), ("crossbar", "wb_crossbar"), ("core crossbar", "core"), ("chip", "chip")],
)
def test_another_design_can_depend_on_them(parts, top, tmp_path):
    depends = ", ".join(f'"smartos:hw:{each}"' for each in parts.split())
    (tmp_path / "user.core").write_text(USER % (depends, top))
    program = environment.require_extra("fusesoc").with_name("fusesoc")
    roots = ["--cores-root", ROOT / "hw/fusesoc", "--cores-root", "."]
    assert "verilator -f" in process.run([program, *roots, "run", "::user"], cwd=tmp_path)
