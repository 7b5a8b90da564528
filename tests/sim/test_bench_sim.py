"""`smartos bench sim` runs. Its figures depend on the host, so none is held to a target here."""

import json

import pytest


@pytest.mark.soak
def test_it_reports_each_figure(smartos):
    (row,) = json.loads(smartos("bench", "sim", "--cores", 1, "--json").stdout)["chips"]
    assert row.pop("cores") == 1
    assert set(row) == {"cycles_per_second", "memory_mb", "build_seconds", "build_cpu_seconds"}
    assert min(row.values()) > 0
