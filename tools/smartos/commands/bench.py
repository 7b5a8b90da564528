"""`smartos bench`: runs the modules of `smartos.bench`."""

import argparse
import json

from smartos import bench
from smartos.commands import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    modules = bench.modules()
    parser.add_argument("name", nargs="?", choices=list(modules), help="which (default: all)")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    options.add_chip(parser)
    for name, module in modules.items():
        # Benchmarks may share an option, such as the folder for plots.
        group = parser.add_argument_group(
            name, (module.__doc__ or "").partition("\n")[0], conflict_handler="resolve"
        )
        if hasattr(module, "add_arguments"):
            module.add_arguments(group)


def main(arguments: argparse.Namespace) -> int:
    modules = bench.modules()
    results = {}
    for name in [arguments.name] if arguments.name else modules:
        results[name] = modules[name].measure(options.chip_settings(arguments), arguments)
        if not arguments.json:
            heading = "" if arguments.name else f"\n== {name} ==\n"
            print(heading + modules[name].format_text(results[name]).rstrip("\n"), flush=True)
    if arguments.json:
        print(json.dumps(results[arguments.name] if arguments.name else results, indent=2))
    return 0
