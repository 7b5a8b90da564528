"""The guide's program runs, and the reference leaves nothing out."""

import re

from smartos.host.paths import ROOT


def test_the_guides_program(run_app):
    source = re.search(r"```c\n(.*?)```", (ROOT / "docs/guides/kernel.md").read_text(), re.S)[1]
    run = run_app(source, timeout="1s", fail_on_miss=True)
    assert (run.exit, run.stdout) == (0, "0 ms\n1 ms\n2 ms\n"), run


def test_the_reference_has_every_call_and_macro():
    headers = [path for path in (ROOT / "os/include").rglob("*.h") if path.stem != "task_layout"]
    text = "".join(path.read_text() for path in headers)
    text = re.sub(r"^__attribute__\S*( \d\S*)* ", "", text, flags=re.M)
    calls = re.findall(r"^[a-zA-Z][\w *]*?(\w+)\(", text, re.M)
    macros = re.findall(r"^#define (OS_\w*[A-Z1])\(", text, re.M)
    reference = (ROOT / "docs/reference/kernel-api.md").read_text()
    assert len(calls) > 50
    assert [name for name in [*calls, *macros] if f"{name}(" not in reference] == []
