"""`smartos run`. Standard output is the UART's alone."""

import argparse
import re
from pathlib import Path

from smartos import gpio_input, progress, runner
from smartos.commands import options
from smartos.errors import UserError
from smartos.outcome import RunOptions, Streams
from smartos.units import parse_time

DEFAULT_APP_TIME = "8s"


def _seed(text: str) -> int:
    if re.fullmatch(r"\d{1,20}|0[xX][0-9a-fA-F]{1,16}", text, re.ASCII):
        seed = int(text, 16 if "x" in text.lower() else 10)
        if seed < 1 << 64:
            return seed
    raise UserError(f"a seed is a whole number from 0 to 2^64 - 1, not '{text}'")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_application(parser)
    time = options.checked(parse_time)
    add = parser.add_argument_group("the run").add_argument
    add("--time", type=time, metavar="T", help="run to this simulated time (250ms), then exit 0")
    add("--timeout", type=time, metavar="T", help="exit 124 on reaching this simulated time")
    add("--fail-on-miss", action="store_true", help="make a missed deadline a fault")
    add("--seed", type=options.checked(_seed), metavar="N", help="seed all that is random")
    add("--gpio-log", type=Path, metavar="F", help="write the LEDs' changes as CSV: time_ns,leds")
    add("--gpio-input", type=Path, metavar="F", help="drive the inputs from CSV: time_ns,inputs")


def _check_board(board: str, arguments: argparse.Namespace) -> None:
    for option in runner.board_module(board).UNSUPPORTED:
        name = option.lstrip("-")
        value = getattr(arguments, name.replace("-", "_"), None)
        if value is not None and value is not False:
            raise UserError(f"--{name} cannot work with --board {board}: leave one of them out")


def main(arguments: argparse.Namespace) -> int:
    settings = options.chip_settings(arguments)
    app = arguments.app or options.DEFAULT_APP
    job = runner.load(app, settings, arguments.defines, arguments.board)
    _check_board(job.board, arguments)
    if arguments.gpio_log:
        options.check_writable(arguments.gpio_log)
        options.check_spares(arguments.gpio_log, [*job.inputs(), arguments.gpio_input or app])
    if not arguments.app and arguments.time is None and arguments.timeout is None:
        arguments.time = parse_time(DEFAULT_APP_TIME)
        progress.note(f"running the example `messages` for {DEFAULT_APP_TIME} ({job.chip})")
    run_options = RunOptions(
        time_ns=arguments.time,
        timeout_ns=arguments.timeout,
        seed=arguments.seed,
        fail_on_miss=arguments.fail_on_miss,
        gpio_log=arguments.gpio_log,
        gpio_input=gpio_input.load(arguments.gpio_input) if arguments.gpio_input else None,
    )
    result = runner.run(job, run_options, Streams(), warn=progress.write)
    progress.write(result.message)
    return result.exit
