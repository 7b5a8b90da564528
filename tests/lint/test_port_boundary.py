"""The layers of os/ keep to their boundaries. docs/guides/porting.md describes them."""

import re

from linting import each, files

from smartos.host.paths import ROOT

OS = ROOT / "os"
SOURCES = (".c", ".h", ".S", ".inc")

# Comments count too: a kernel that is explained by one machine's registers is not portable.
MACHINE = re.compile(
    r"""risc-?v | qemu | rp2350 | pico2 | uart | gpio | clint | \bplic | \bdma | \bsoc[_/] | csr
    | \b(?:msip|mtime\w*|mstatus|mie|mip|mcycle|mhartid|wfi|wrs|ecall|hart|tag)\b | \btag_ | _tag\b
    | \basm\b | __asm | \bvolatile\b | \[32\] | (?:context|registers)(?:\[|\.\w)
    | \*\s*\)\s*\(?0x | BOARD_\w+_(?:BASE|STRIDE)""",
    re.I | re.X,
)
C_LIBRARY = r"std\w+\.h|string\.h"
KERNEL_MAY_INCLUDE = re.compile(
    rf"(?:kernel|libs)/\w+\.h|arch/(?:port|mutex|message_passing)\.h|boards/board\.h|{C_LIBRARY}"
)
DRIVER_MAY_INCLUDE = re.compile(
    rf"kernel/driver\.h|board_flash\.h|(?:dev|drv|drivers|drivers/soc|drivers/rp2350|soc)/\w+\.h|{C_LIBRARY}"
)


def code(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)


def includes(path):
    return re.findall(r'^#\s*include\s*[<"](.*)[>"]', code(path), re.M)


def declared(path):
    """The functions that a header declares or defines, as macros too."""
    return set(re.findall(r"^(?:#define |\w.*?[ *])(os_\w+)\(", code(path), re.M))


@each(files(*SOURCES, under=[OS / "kernel"]))
def test_the_kernel_names_no_processor_address_or_driver(path):
    assert MACHINE.findall(path.read_text()) == []
    assert [name for name in includes(path) if not KERNEL_MAY_INCLUDE.fullmatch(name)] == []


@each(files(*SOURCES, under=[OS / "arch"]))
def test_the_processor_port_assumes_no_board(path):
    assert re.findall(r"\bSOC_\w+|\bBOARD_\w+_BASE\b", code(path)) == []
    assert [name for name in includes(path) if re.match(r"soc/map|boards/\w+/|dri?v", name)] == []


@each(files(*SOURCES, under=[OS / "drivers"]))
def test_a_driver_uses_only_the_kernels_services(path):
    assert [name for name in includes(path) if not DRIVER_MAY_INCLUDE.fullmatch(name)] == []
    headers = [OS / "kernel/driver.h", OS / "boards/board.h", *OS.glob("drivers/**/*.h")]
    services = set().union(*map(declared, headers))
    assert set(re.findall(r"\bos_\w+", code(path))) - services == set()
    # A waiter is opaque, so a task's fields can be reached only by these types. A queue is not.
    assert (
        re.findall(r"\b(?:Task_t|OsTask|OsCore\w*)\b|(?:\.|->)(?:first|lock)\b", code(path)) == []
    )


def test_the_compilers_isa_is_written_only_in_the_spec():
    sources = files(".py", ".cmake", ".j2", ".txt", ".core")
    copies = [path for path in sources if re.search(r"-m(arch=rv|abi=i)", path.read_text())]
    assert copies == []
