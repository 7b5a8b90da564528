"""The sources of a whole board: the chip, what surrounds it, the pins, and the boot loader."""

from dataclasses import dataclass

from smartos.chip import generate, hardware, peripherals_data, peripherals_wiring
from smartos.chip.settings import Chip
from smartos.fpga import fit, images
from smartos.fpga.boards import XC7, Board, Target
from smartos.host.errors import UserError
from smartos.host.paths import ROOT

FOLDER = ROOT / "hw/boards"


@dataclass(frozen=True)
class UserPin:
    signal: str  # of the user's peripheral; empty where the chip has none in this direction
    port: str
    output: bool
    header: str
    ball: str


def rtl(chip: Chip, *boards: Board) -> dict[str, bytes]:
    """The SystemVerilog in order, with the top levels of these boards, all but their PLL."""
    target = boards[0].target
    own = [*FOLDER.glob("common/[!.]*.sv"), *(FOLDER / b.name / f"{b.name}.sv" for b in boards)]
    multiply, divide = fit.pll_ratio(chip, target)
    package = generate.render(
        "fpga/board_pkg.sv.j2", target=target, multiply=multiply, divide=divide
    )
    generated = {"generated/hw/board_pkg.sv": package.encode()}
    design, _ = peripherals_data.with_copies(chip)
    return hardware.in_order(design | hardware.read(own) | generated)


def pll(target: Target | None) -> dict[str, bytes]:
    """The FPGA's PLL, or with None its stand-in for simulation."""
    return hardware.read([FOLDER / "pll" / (f"{target.name}.v" if target else "pll.sv")])


def roms(chip: Chip, application: bytes) -> dict[str, bytes]:
    """The files that the design reads: both ROMs, and the data of the user's peripherals."""
    _, data = peripherals_data.with_copies(chip)
    return data | {
        images.ROM_FILE: images.as_hex(application, chip.rom),
        images.BOOT_FILE: images.as_hex(images.boot_rom(chip)),
    }


def user_pins(chip: Chip, board: Board) -> list[UserPin]:
    """The board's free pins in order: first for the peripherals' outputs, then for their inputs."""
    wanted = []
    for output, port in ((True, "user_pins_o"), (False, "user_pins_i")):
        signals = [
            f"{pin.name}[{bit}]" if pin.width > 1 else pin.name
            for pin in peripherals_wiring.pins(chip.peripherals, output)
            for bit in range(pin.width)
        ]
        wanted += [(name, f"{port}[{bit}]", output) for bit, name in enumerate(signals or [""])]
    if len(wanted) > len(board.free_pins):
        raise UserError(
            f"the peripherals need {len(wanted)} pins, at least one in each direction, but the "
            f"{board.title} has {len(board.free_pins)} free: shorten their `pins`"
        )
    return [UserPin(*a, *b) for a, b in zip(wanted, board.free_pins.items(), strict=False)]


def constraints(chip: Chip, board: Board) -> tuple[str, bytes]:
    """The name and contents of the board's constraints, with the user's pins added."""
    kind = "xdc" if board.target is XC7 else "lpf"
    name = f"{board.name}.{kind}"
    added = generate.render(f"fpga/user_pins.{kind}.j2", pins=user_pins(chip, board))
    return name, (FOLDER / board.name / name).read_bytes() + added.encode()
