"""`smartos run`. Standard output is the UART's alone."""

import argparse
import re
from pathlib import Path

from smartos import gpio_input, peripherals_wiring, progress, runner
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


def _port(text: str) -> int:
    if re.fullmatch(r"\d{1,5}", text, re.ASCII) and int(text) < 1 << 16:
        return int(text)
    raise UserError(f"a port is a whole number from 0 (any free one) to 65535, not '{text}'")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run(parser)
    about = "halt at reset, and wait for GDB on this loopback port (0: any)"
    parser.add_argument("--gdb", type=options.checked(_port), metavar="PORT", help=about)


def add_run(parser: argparse.ArgumentParser) -> None:
    """The options that `smartos debug` has too."""
    options.add_application(parser)
    time = options.checked(parse_time)
    add = parser.add_argument_group("the run").add_argument
    add("--time", type=time, metavar="T", help="run to this simulated time (250ms), then exit 0")
    add("--timeout", type=time, metavar="T", help="exit 124 on reaching this simulated time")
    add("--fail-on-miss", action="store_true", help="make a missed deadline a fault")
    add("--seed", type=options.checked(_seed), metavar="N", help="seed all that is random")
    add("--gpio-log", type=Path, metavar="F", help="write the LEDs' changes as CSV: time_ns,leds")
    add("--gpio-input", type=Path, metavar="F", help="drive the inputs from CSV: time_ns,inputs")
    add("--pin-log", type=Path, metavar="F", help="write your peripherals' output pins as CSV")
    add("--pin-input", type=Path, metavar="F", help="drive your peripherals' input pins from CSV")


def _check_board(board: str, arguments: argparse.Namespace) -> None:
    for option in runner.board_module(board).UNSUPPORTED:
        name = option.lstrip("-")
        value = getattr(arguments, name.replace("-", "_"), None)
        if value is not None and value is not False:
            raise UserError(f"--{name} cannot work with --board {board}: leave one of them out")


def _pins(job: runner.Job, option: str, output: bool) -> list[peripherals_wiring.Pin]:
    if pins := peripherals_wiring.pins(job.chip.peripherals, output):
        return pins
    kind = "output" if output else "input"
    raise UserError(f"{option} needs a [[peripheral]] in smartos.toml with an {kind} in its `pins`")


def _check_logs(job: runner.Job, arguments: argparse.Namespace) -> None:
    inputs = [*job.inputs(), *filter(None, (arguments.gpio_input, arguments.pin_input))]
    logs = [each for each in (arguments.gpio_log, arguments.pin_log) if each]
    if len({each.resolve() for each in logs}) < len(logs):
        raise UserError(f"--gpio-log and --pin-log cannot both write {logs[0]}")
    for log in logs:
        options.check_writable(log)
        options.check_spares(log, inputs)
    if arguments.pin_log:
        _pins(job, "--pin-log", output=True)


def plan(arguments: argparse.Namespace) -> tuple[runner.Job, RunOptions]:
    settings = options.chip_settings(arguments)
    app = arguments.app or options.DEFAULT_APP
    job = runner.load(app, settings, arguments.defines, arguments.board)
    _check_board(job.board, arguments)
    _check_logs(job, arguments)
    pin_input = None
    if arguments.pin_input:
        pins = _pins(job, "--pin-input", output=False)
        pin_input = gpio_input.load_pins(arguments.pin_input, pins)
    if not arguments.app and arguments.time is None and arguments.timeout is None:
        arguments.time = parse_time(DEFAULT_APP_TIME)
        progress.note(f"running the example `messages` for {DEFAULT_APP_TIME} ({job.chip})")
    return job, RunOptions(
        time_ns=arguments.time,
        timeout_ns=arguments.timeout,
        seed=arguments.seed,
        fail_on_miss=arguments.fail_on_miss,
        gpio_log=arguments.gpio_log,
        gpio_input=gpio_input.load(arguments.gpio_input) if arguments.gpio_input else None,
        pin_log=arguments.pin_log,
        pin_input=pin_input,
    )


def main(arguments: argparse.Namespace) -> int:
    job, run_options = plan(arguments)
    if arguments.gdb is None:
        result = runner.run(job, run_options, Streams(), warn=progress.write)
    else:
        from smartos.debugger import session

        with session.listen(arguments.gdb) as listener:
            result = session.Session(listener).run(job, run_options)
    progress.write(result.message)
    return result.exit
