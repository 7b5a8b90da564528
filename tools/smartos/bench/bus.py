"""Each arbiter's throughput and waits by priority, beside its proved bound."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from smartos.bench import _plots, _traffic
from smartos.chip import arbiters
from smartos.chip.settings import make_chip

CLOCKS = 200_000
SATURATED = "saturated"
# The share of a slave's time that the masters would take if none had to wait.
LOADS = {"25%": 0.25, "50%": 0.5, "75%": 0.75, "100%": 1.0, "150%": 1.5, SATURATED: None}
MIXES = {"single": _traffic.Mix(), "mixed": _traffic.Mix(atomic=10, burst=10)}

add_arguments = _plots.add_arguments


def _start_chance(load: float | None, masters: int, mix: _traffic.Mix) -> float:
    """The chance in each clock that a free master starts a bus cycle, for this load.

    A master may start in its cycle's last clock, and in each idle one after it. So its starts are
    `length - 1 + 1 / chance` clocks apart, which must equal `length * masters / load`.
    """
    if load is None:
        return 1
    length = (
        arbiters.SINGLE_CYCLE * (100 - mix.atomic - mix.burst)
        + arbiters.ATOMIC_CYCLE * mix.atomic
        + arbiters.burst_cycle("bounded") * mix.burst
    ) / 100
    return 1 / (length * masters / load - length + 1)


def _row(arbiter: str, mix: _traffic.Mix, seen: Sequence[_traffic.Master]) -> dict[str, Any]:
    longest = arbiters.burst_cycle(arbiter) if mix.burst else arbiters.SINGLE_CYCLE
    return {
        "throughput": round(sum(each.words for each in seen) / CLOCKS, 4),
        "longest_cycle": longest,
        "bound": arbiters.wait_bound(arbiters.Crossbar(arbiter, len(seen)), longest),
        "priorities": [
            {
                "priority": each.tag,
                "throughput": round(each.words / CLOCKS, 4),
                "mean_wait": round(each.waited / each.cycles, 2) if each.cycles else None,
                "worst_wait": each.worst_wait,
            }
            for each in reversed(seen)
        ],
    }


def measure(settings: Mapping[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    plot = _plots.prepare(arguments, "bus")
    masters = arbiters.data_crossbar(make_chip(**settings)).masters
    program = _traffic.build(masters)
    rows = []
    for kind, mix in MIXES.items():
        for load, share in LOADS.items():
            found = _traffic.run(program, CLOCKS, mix, _start_chance(share, masters, mix))
            rows += [
                {"arbiter": name, "traffic": kind, "load": load, **_row(name, mix, seen)}
                for name, seen in found.items()
                if settings.get("arbiter", name) == name
            ]
    rows.sort(key=lambda row: (row["traffic"] != "single", row["arbiter"]))
    return {"masters": masters, "clocks": CLOCKS, "rows": rows, "plot": _draw(rows, plot)}


def _cell(figures: Mapping[str, Any]) -> str:
    if figures["mean_wait"] is None or figures["worst_wait"] > CLOCKS // 2:
        return "starved"
    return f"{figures['mean_wait']:.1f}/{figures['worst_wait']}"


def format_text(result: Mapping[str, Any]) -> str:
    lines = [
        f"{result['masters']} masters and one slave, for {result['clocks']:,} clocks. Under each "
        "priority: the mean/worst wait in clocks."
    ]
    about = {"single": "single transfers", "mixed": "with 10% read-modify-writes and 10% bursts"}
    for kind in MIXES:
        rows = [row for row in result["rows"] if row["traffic"] == kind]
        tags = "".join(f"{each['priority']:>12}" for each in rows[0]["priorities"])
        lines += [
            "",
            about[kind],
            f"{'arbiter':<12}{'load':>10}{'words/clock':>13}{'bound':>7}{tags}",
        ]
        for row in rows:
            cells = "".join(f" {_cell(each):>11}" for each in row["priorities"])
            figures = f"{row['load']:>10}{row['throughput']:>13.3f}{row['bound'] or 'none':>7}"
            lines.append(f"{row['arbiter']:<12}{figures}{cells}")
    return "\n".join([*lines, "", f"The plot is {result['plot']}"])


def _draw(rows: Sequence[Mapping[str, Any]], path: Path) -> str:
    figure, axes = _plots.grid(2, 3)
    loads = [name.replace(SATURATED, "sat.") for name in LOADS]
    for (throughput, highest, lowest), kind in zip(axes, MIXES, strict=True):
        for index, name in enumerate(dict.fromkeys(row["arbiter"] for row in rows)):
            series = [row for row in rows if (row["arbiter"], row["traffic"]) == (name, kind)]
            style = {"color": f"C{index}", "marker": "osD^vx"[index % 6], "markersize": 4}
            throughput.plot(loads, [row["throughput"] for row in series], label=name, **style)
            for plot, place in ((highest, 0), (lowest, -1)):
                plot.plot(
                    loads, [row["priorities"][place]["worst_wait"] for row in series], **style
                )
            if bound := series[0]["bound"]:
                lowest.axhline(bound, color=style["color"], linestyle=":")
        throughput.set(title=f"{kind} traffic: throughput", ylabel="words a clock", ylim=(0, None))
        highest.set(title="highest priority: worst wait", ylabel="clocks")
        lowest.set(title="lowest priority: worst wait", ylabel="clocks (dotted: the bound)")
        for plot in (highest, lowest):
            plot.set(yscale="log", ylim=(1, 1000))
            plot.yaxis.set_major_formatter("{x:.0f}")
    figure.supxlabel("offered load", fontsize="medium")
    figure.legend(
        *axes[0][0].get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False
    )
    return _plots.save(figure, path)
