"""Where and how benchmarks draw."""

import argparse
from pathlib import Path
from typing import Any

from smartos.host import cache, environment, outputs
from smartos.host.outputs import check_writable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plots", type=Path, metavar="DIR", help="where to draw (default: in the cache)"
    )


def prepare(arguments: argparse.Namespace, name: str) -> Path:
    """The plot's file. It is refused now, before the work, if it cannot be written."""
    folder: Path = arguments.plots or cache.folder("plots")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}.svg"
    check_writable(path)
    environment.require_extra("plot")
    return path


def grid(rows: int, columns: int, **sharing: Any) -> tuple[Any, Any]:
    """A figure, and its axes by row and column."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(max(3.6 * columns, 7), 3.1 * rows + 0.4), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing)
    for each in axes.flat:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(alpha=0.25)
    return figure, axes


def save(figure: Any, path: Path) -> str:
    """Writes an SVG that is the same for the same figures, and a PNG beside it."""
    import matplotlib

    style = {"svg.hashsalt": "smartos", "svg.fonttype": "none"}
    with matplotlib.rc_context(style), outputs.create(path) as file:
        figure.savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    with outputs.create(path.with_suffix(".png")) as file:
        figure.savefig(file, format="png", dpi=110)
    return str(path)
