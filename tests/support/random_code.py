"""Random code for the integer core that always ends, and touches only the memory that it is given.

It is made of blocks, and jumps land only between blocks, so a block may count on its own earlier
lines. A few registers at a time are in use, so most instructions depend on a neighbour.
"""

from itertools import count

AREA_BYTES = 256  # so few that loads often meet stores
UNMAPPED = 0x7000_0000

REGISTER_OPS = ("add", "sub", "sll", "slt", "sltu", "xor", "srl", "sra", "or", "and")
IMMEDIATE_OPS = ("addi", "slti", "sltiu", "xori", "ori", "andi")
SHIFTS = ("slli", "srli", "srai")
BIT_OPS = ("sh1add", "sh2add", "sh3add", "andn", "orn", "xnor", "rol", "ror")
BIT_OPS += ("min", "max", "minu", "maxu")
UNARY_OPS = ("clz", "ctz", "cpop", "sext.b", "sext.h", "zext.h", "orc.b", "rev8")
MULTIPLIES = ("mul", "mulh", "mulhsu", "mulhu")
DIVIDES = ("div", "divu", "rem", "remu")
BRANCHES = ("beq", "bne", "blt", "bge", "bltu", "bgeu")
LOADS = {"lb": 1, "lbu": 1, "lh": 2, "lhu": 2, "lw": 4}
STORES = {"sb": 1, "sh": 2, "sw": 4}
AMOS = ("swap", "add", "xor", "and", "or", "min", "max", "minu", "maxu")
SMALL_AMOS = (0, 1, 4, 5, 5, 5, 8, 12, 16, 20, 24, 28)  # by funct5; 5 is amocas
ORDERINGS = ("", ".aq", ".rl", ".aqrl")
CORNERS = (0, 1, 2, -1, -2, 31, 32, 0x7F, 0x80, 0xFF, 0x7FFF, 0x8000, 0xFFFF, 2**31 - 1, -(2**31))

# How often each kind of block comes. Those in SIMPLE are short, and run straight through.
SIMPLE = {"compute": 22, "compressed": 20, "constant": 9, "multiply": 5, "divide": 1, "load": 12}
SIMPLE |= {"bits": 14}
PLAIN = SIMPLE | {"store": 10, "short_access": 7, "move_base": 2, "amo": 4, "reserved_pair": 2}
PLAIN |= {"csr": 2, "fence": 1, "branch": 10, "jump": 3, "jump_register": 3, "jump_back": 2}
PLAIN |= {"loop": 2, "stir": 3, "small_amo": 6, "test_loaded": 5}
EVERYTHING = PLAIN | {"exception": 2, "mask": 1, "patch": 0.5}

_labels = count()


def value(random):
    return (random.choice(CORNERS) if random.random() < 0.4 else random.getrandbits(32)) % 2**32


class Code:
    """`areas` are the addresses that it may write, and `table` one that it may only read."""

    def __init__(self, random, areas, table, kinds, is_writable=False):
        self.random, self.areas, self.table, self.is_writable = random, areas, table, is_writable
        self.kinds = kinds
        # Registers that no random instruction writes. Compressed forms need the others.
        kept = random.sample([f"x{n}" for n in (*range(3, 8), *range(16, 32))], 5)
        *self.bases, self.counter, self.rounds, self.handlers = kept
        self.free = [f"x{n}" for n in range(1, 32) if f"x{n}" not in kept]
        self.depth = 0
        self.is_in_loop = False
        self.choose_registers()

    def choose_registers(self):
        self.short = self.random.sample([f"x{n}" for n in range(8, 16)], 2)
        self.busy = self.short + self.random.sample(self.free, self.random.randint(1, 5))

    def prologue(self):
        """Lines that run once, before the first round."""
        return []

    def epilogue(self):
        """Lines that end each round."""
        return []

    def blocks(self, number, kinds=None):
        kinds = kinds or (self.kinds if self.depth < 2 else SIMPLE)
        self.depth += 1
        lines = []
        for kind in self.random.choices(list(kinds), list(kinds.values()), k=number):
            if self.depth == 1 and self.random.random() < 0.05:
                self.choose_registers()
            lines += getattr(self, kind)()
        self.depth -= 1
        return lines

    # Operands

    def pick(self, choices):
        return self.random.choice(list(choices))

    def register(self):
        return self.pick(self.busy)

    def any(self):
        return "x0" if self.random.random() < 0.06 else self.register()

    def signed(self, bits):
        low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
        return self.pick([low, high, 0, 1, -1, *(self.random.randint(low, high) for _ in range(5))])

    def offset(self, size):
        return self.random.randrange(0, self.pick([8, 32, AREA_BYTES]), size)

    def label(self):
        return f".L{next(_labels)}"

    def few(self, most=3, kinds=None):
        return self.blocks(self.random.randint(0, most), kinds)

    def pointer(self, register, offset):
        """Lines that leave a base plus `offset` in `register`, by arithmetic or by a load."""
        base = self.pick(self.bases)
        lines = [f"addi {register}, {base}, {offset}"]
        return lines + self.maybe_reload(register)

    def maybe_reload(self, register):
        if self.random.random() < 0.6:
            return []
        place = f"{AREA_BYTES}({self.pick(self.bases)})"  # an address must not pass for data
        return [f"sw {register}, {place}", f"lw {register}, {place}"]

    # Blocks

    def compute(self):
        rd, rs1 = self.any(), self.any()
        forms = [
            *[f"{self.pick(REGISTER_OPS)} {rd}, {rs1}, {self.any()}"] * 5,
            *[f"{self.pick(IMMEDIATE_OPS)} {rd}, {rs1}, {self.signed(12)}"] * 3,
            f"{self.pick(SHIFTS)} {rd}, {rs1}, {self.random.randrange(32)}",
            f"{self.pick(['lui', 'auipc'])} {rd}, {self.signed(20) % 2**20}",
        ]
        return [self.pick(forms)]

    def bits(self):
        rd, rs1 = self.any(), self.any()
        forms = [
            *[f"{self.pick(BIT_OPS)} {rd}, {rs1}, {self.any()}"] * 7,
            *[f"{self.pick(UNARY_OPS)} {rd}, {rs1}"] * 6,
            f"rori {rd}, {rs1}, {self.random.randrange(32)}",
        ]
        # Most values have a one near each end, which would leave the counts short.
        trim = f"{self.pick(SHIFTS)} {rs1}, {rs1}, {self.random.randrange(32)}"
        return [*[trim] * (self.random.random() < 0.3), self.pick(forms)]

    def compressed(self):
        rd, short = self.register(), self.pick(self.short)
        small, shift = self.signed(6) or 1, self.random.randint(1, 31)
        forms = [
            f"c.{self.pick(['addi', 'li'])} {rd}, {small}",
            f"c.lui {short}, {small % 2**20}",
            f"c.slli {rd}, {shift}",
            f"c.{self.pick(['srli', 'srai'])} {short}, {shift}",
            f"c.andi {short}, {small}",
            *[f"c.{self.pick(['mv', 'add'])} {rd}, {self.register()}"] * 3,
            *[f"c.{self.pick(['sub', 'xor', 'or', 'and'])} {short}, {self.pick(self.short)}"] * 3,
            f"c.addi16sp x2, {small * 16}",
            f"c.addi4spn {short}, x2, {self.random.randrange(4, 1024, 4)}",
            "c.nop",
        ]
        return [self.pick(forms)]

    def constant(self):
        return [f"li {self.register()}, {value(self.random):#x}"]

    def stir(self):
        """Makes a value differ from round to round."""
        rd = self.register()
        return [f"li {rd}, {self.random.getrandbits(32):#x}", f"mul {rd}, {rd}, {self.rounds}"]

    def multiply(self):
        return [f"{self.pick(MULTIPLIES)} {self.any()}, {self.any()}, {self.any()}"]

    def divide(self):
        return [f"{self.pick(DIVIDES)} {self.any()}, {self.any()}, {self.any()}"]

    def load(self):
        name, size = self.pick(LOADS.items())
        if self.random.random() < 0.8:
            return [f"{name} {self.any()}, {self.offset(size)}({self.pick(self.bases)})"]
        base, offset = self.register(), self.signed(12)
        address = (self.table + self.offset(size) - offset) % 2**32
        return [f"li {base}, {address:#x}", f"{name} {self.any()}, {offset}({base})"]

    def store(self):
        name, size = self.pick(STORES.items())
        if self.random.random() < 0.7:
            return [f"{name} {self.any()}, {self.offset(size)}({self.pick(self.bases)})"]
        base, offset = self.register(), self.signed(11)
        lines = self.pointer(base, self.offset(size) - offset)
        return [*lines, f"{name} {self.any()}, {offset}({base})"]

    def short_access(self):
        name = self.pick(["c.lw", "c.sw", "c.lwsp", "c.swsp"])
        if name.endswith("sp"):
            base, data, offset = "x2", self.register(), self.random.randrange(0, 256, 4)
        else:
            base, data = self.pick(self.short), self.pick(self.short)
            offset = self.random.randrange(0, 128, 4)
        return [*self.pointer(base, self.offset(4) - offset), f"{name} {data}, {offset}({base})"]

    def move_base(self):
        return [f"li {self.pick(self.bases)}, {self.pick(self.areas):#x}"]

    def atomic_operand(self):
        if self.random.random() < 0.6:
            return [], self.pick(self.bases)
        base = self.register()
        return self.pointer(base, self.offset(4)), base

    def amo(self):
        lines, base = self.atomic_operand()
        name = f"amo{self.pick(AMOS)}.w{self.pick(ORDERINGS)}"
        return [*lines, f"{name} {self.any()}, {self.any()}, ({base})"]

    def small_atomic(self, size, rd, base):
        """In numbers, for the assembler does not know it."""
        funct7 = self.pick(SMALL_AMOS) << 2 | self.random.randrange(4)
        return f".insn r 0x2F, {size // 2}, {funct7}, {rd}, {base}, {self.any()}"

    def small_amo(self):
        """`rd` often holds the value in memory, or all of it but one bit, for `amocas`."""
        size, base, rd = self.pick([1, 2]), self.register(), self.any()
        lines = self.pointer(base, self.offset(size))
        if rd != base and self.random.random() < 0.7:
            lines.append(f"{self.pick(n for n in LOADS if LOADS[n] == size)} {rd}, ({base})")
            lines += self.pick([[], [], [f"xori {rd}, {rd}, {1 << self.random.randrange(11)}"]])
        return [*lines, self.small_atomic(size, rd, base)]

    def test_loaded(self):
        """A branch on whether the load just before it gives zero, as it often does."""
        (name, size), data = self.pick(LOADS.items()), self.pick([*self.short, self.any()])
        base, offset, end, back = (
            self.pick(self.bases),
            self.offset(size),
            self.label(),
            self.label(),
        )
        store = self.pick(STORES)
        lines = self.pick([[], [f"{store} x0, {offset - offset % STORES[store]}({base})"]])
        test = self.pick(["", "c."] if data in self.short else [""]) + self.pick(["beqz", "bnez"])
        load = f"{name} {data}, {offset}({base})"
        if self.random.random() < 0.5:
            return [*lines, load, f"{test} {data}, {end}", *self.few(2, SIMPLE), f"{end}:"]
        target = [f"c.j {back}_load", f"{back}:", *self.few(2, SIMPLE), f"c.j {end}"]
        return [*lines, *target, f"{back}_load:", load, f"{test} {data}, {back}", f"{end}:"]

    def reserved_pair(self):
        """No store comes between: whether a core's own store ends its reservation is open."""
        base, tries = self.pick(self.bases), []
        for _ in range(self.pick([1, 1, 2])):
            lines, target = self.atomic_operand() if self.random.random() < 0.3 else ([], base)
            name = f"sc.w{self.pick(ORDERINGS)}"
            tries += [*lines, f"{name} {self.any()}, {self.any()}, ({target})"]
        return [f"lr.w{self.pick(ORDERINGS)} {self.any()}, ({base})", *self.few(2, SIMPLE), *tries]

    def csr(self):
        name = self.pick(["csrrw", "csrrs", "csrrc"])
        if self.random.random() < 0.6:
            return [f"{name} {self.any()}, mscratch, {self.any()}"]
        return [f"{name}i {self.any()}, mscratch, {self.signed(5) % 32}"]

    def mask(self):
        return ["csrci mstatus, 8", *self.few(), "csrsi mstatus, 8"]

    def fence(self):
        return [self.pick(["fence", "fence r, w", "fence.tso", "fence.i"])]

    def branch(self):
        end, skipped = self.label(), self.few()
        if len(skipped) < 20 and self.random.random() < 0.35:
            line = f"c.{self.pick(['beqz', 'bnez'])} {self.pick(self.short)}, {end}"
        else:
            line = f"{self.pick(BRANCHES)} {self.any()}, {self.any()}, {end}"
        return [line, *skipped, f"{end}:"]

    def dead_code(self):
        """What a jump passes over: instructions that must have no effect, or noise."""
        noise = [f".2byte {self.random.getrandbits(16)}" for _ in range(self.pick(range(4)))]
        return self.pick([noise, self.few(2)])

    def jump(self):
        end = self.label()
        line = self.pick([f"jal {self.any()}, {end}", f"c.j {end}", f"c.jal {end}"])
        return [line, *self.dead_code(), f"{end}:"]

    def jump_register(self):
        end, base, offset = self.label(), self.register(), self.signed(12)
        line = self.pick([f"jalr {self.any()}, {offset}({base})", f"c.jr {base}", f"c.jalr {base}"])
        bias = self.pick([0, 1]) - (offset if line.startswith("jalr") else 0)  # bit 0 is dropped
        lines = [f"la {base}, {end} + {bias}", *self.maybe_reload(base)]
        return [*lines, line, *self.dead_code(), f"{end}:"]

    def jump_back(self):
        """A backward branch or jump of any kind, taken or not."""
        back, test, end = self.label(), self.label(), self.label()
        forms = [
            *[f"{self.pick(BRANCHES)} {self.any()}, {self.any()}, {back}"] * 3,
            f"c.{self.pick(['beqz', 'bnez'])} {self.pick(self.short)}, {back}",
            self.pick([f"jal {self.any()}, {back}", f"c.j {back}", f"c.jal {back}"]),
        ]
        target = [f"{back}:", *self.few(2, SIMPLE), f"c.j {end}"]
        before = [f"{test}:", *self.few(2, SIMPLE)]
        return [f"c.j {test}", *target, *before, self.pick(forms), *self.few(1), f"{end}:"]

    def loop(self):
        if self.is_in_loop:
            return []
        self.is_in_loop = True
        start, body = self.label(), self.few(5)
        self.is_in_loop = False
        step = [f"addi {self.counter}, {self.counter}, -1", f"bnez {self.counter}, {start}"]
        return [f"li {self.counter}, {self.random.randint(1, 4)}", f"{start}:", *body, *step]

    def exception(self):
        """The handler goes on after the instruction, or at x1 if there was none to fetch."""
        base, register, data = self.pick(self.bases), self.register(), self.any()
        access = self.pick([*LOADS, *STORES])
        atomic = self.pick([f"lr.w {data}", f"amo{self.pick(AMOS)}.w {data}, {self.any()}"])
        unmapped = f"li {register}, {UNMAPPED + self.offset(4):#x}"
        in_rom = f"li {register}, {self.table + self.offset(4):#x}"
        forms = [
            [self.pick(["ecall", "ebreak", "c.ebreak"])],
            [self.pick([".2byte 0", ".4byte 0xFFFFFFFF", ".4byte 0x0000303B"])],
            [f"{self.pick(['lh', 'lhu', 'lw', 'sh', 'sw'])} {data}, {self.offset(2) + 1}({base})"],
            [*self.pointer(register, self.pick([1, 2, 3])), f"{atomic}, ({register})"],
            [unmapped, f"{access} {data}, 0({register})"],
            [unmapped, f"{atomic}, ({register})"],
            [*self.pointer(register, self.pick([1, 3])), self.small_atomic(2, data, register)],
            [self.pick([unmapped, in_rom]), self.small_atomic(self.pick([1, 2]), data, register)],
            [unmapped, f"lw {data}, ({register})", f"bnez {data}, . + 4"],
            [unmapped, f"jalr x1, {self.pick([0, 2])}({register})"],
            [in_rom, f"{self.pick(STORES)} {data}, 0({register})"],
            [in_rom, f"amo{self.pick(AMOS)}.w {data}, {self.any()}, ({register})"],
        ]
        return self.pick(forms)

    def patch(self):
        """Changes the immediate of the instruction that follows `fence.i`."""
        if not self.is_writable:
            return []
        target, (base, data) = self.label(), self.short
        lines = [f"la {base}, {target}", f"andi {data}, {data}, 0x7C", f"ori {data}, {data}, 1"]
        return [*lines, f"sb {data}, ({base})", "fence.i", f"{target}:", "c.li x8, 0"]


def assembly(lines):
    """The lines as source text. Only those that say `c.` are compressed."""
    short = ".option rvc; {}; .option norvc"
    return "\n".join(short.format(line) if line.startswith("c.") else line for line in lines)
