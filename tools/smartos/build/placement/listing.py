"""The record of a link, as `smartos build` shows it."""

import re
from collections.abc import Sequence

from smartos.build.placement.plan import Entry
from smartos.host import external, process

_MANGLED = re.compile(r"\b_Z\w+")
_WORDS_A_COMMAND = 500


def table(entries: Sequence[Entry]) -> str:
    """A line for each global: bank by bank, then shared RAM, each with the largest first."""
    rows = [("memory", "bytes", "global", "file", "why")]
    plain = _demangled([text for each in entries for text in (each["name"], each["why"])])
    for each in sorted(entries, key=lambda e: (not e["core"], e["core"], -e["bytes"], e["name"])):
        memory = f"bank {each['core']}" if each["core"] else "shared_ram"
        name = re.sub(r"(\.lto_priv)?\.\d+$", "", plain[each["name"]])
        rows.append((memory, f"{each['bytes']:,}", name, each["file"], plain[each["why"]]))
    a, b, c, d = (min(40, max(len(row[column]) for row in rows)) for column in range(4))
    return "".join(f"{r[0]:<{a}}  {r[1]:>{b}}  {r[2]:<{c}}  {r[3]:<{d}}  {r[4]}\n" for r in rows)


def note(entries: Sequence[Entry]) -> str:
    """A line on those that one core alone uses, and that still got no place in its bank."""
    left = [each["bytes"] for each in entries if each["wanted"] and not each["core"]]
    what = (
        "1 global of one core stays" if len(left) == 1 else f"{len(left)} globals of one core stay"
    )
    return f"{what} in shared RAM ({sum(left):,} bytes): --list-globals says why\n" if left else ""


def _demangled(texts: Sequence[str]) -> dict[str, str]:
    """Each text, with C++'s names as the source has them."""
    words = sorted({word for each in texts for word in _MANGLED.findall(each)})
    names: dict[str, str] = {}
    for start in range(0, len(words), _WORDS_A_COMMAND):
        tool, batch = external.path("addr2line"), words[start : start + _WORDS_A_COMMAND]
        lines = process.run([tool.with_name(tool.name.replace("addr2line", "c++filt")), *batch])
        names |= zip(batch, lines.splitlines(), strict=True)
    return {each: _MANGLED.sub(lambda word: names[word[0]], each) for each in texts}
