"""Random code with the F extension, on operands that are chosen for the corners of IEEE 754.

The retire log has only the integer registers. So results are moved there or stored, soon but not
always at once, and the flags are read and cleared often enough to tell who raised them.
"""

from support import random_code
from support.random_code import UNMAPPED, Code

FS_DIRTY = 0x6000
ROUNDINGS = ("rne", "rtz", "rdn", "rup", "rmm", "dyn")
FUSED = ("fmadd.s", "fmsub.s", "fnmsub.s", "fnmadd.s")
EXACT = ("fsgnj.s", "fsgnjn.s", "fsgnjx.s", "fmin.s", "fmax.s")
# Where subnormals, products that underflow or overflow, halves, the integers' limits and NaNs are.
EXPONENTS = (0, 0, 1, 2, 24, 63, 64, 103, 126, 127, 127, 128, 150, 157, 158, 159, 190, 254, 255)

SIMPLE = {"arithmetic": 24, "fused": 12, "exact": 5, "convert": 7, "compare": 4, "observe": 20}
SIMPLE |= {"float_constant": 22, "flags": 10, "quotient": 4}
PLAIN = {kind: weight / 4 for kind, weight in random_code.PLAIN.items()} | SIMPLE
PLAIN |= {"cancel": 4, "near_limit": 4, "float_access": 8, "short_float_access": 3, "set_mode": 2}
EVERYTHING = PLAIN | {"exception": 1, "float_exception": 2}


def value(random):
    """The bits of a float."""
    exponent = random.choice(EXPONENTS) if random.random() < 0.8 else random.randrange(256)
    low, high = sorted(random.choices(range(24), k=2))
    ones = (1 << high) - (1 << low)
    fraction = random.choice([0, 0, 1, -1, 1 << 22, 1 << low, ones, ~ones, random.getrandbits(23)])
    return random.getrandbits(1) << 31 | exponent << 23 | fraction % 2**23


class FloatCode(Code):
    def choose_registers(self):
        super().choose_registers()
        self.short_floats = self.random.sample([f"f{n}" for n in range(8, 16)], 1)
        others = self.random.sample(range(32), self.random.randint(2, 4))
        self.floats = self.short_floats + [f"f{n}" for n in others]

    def prologue(self):
        lines = [f"li {self.counter}, {FS_DIRTY}", f"csrs mstatus, {self.counter}", "fscsr x0"]
        for n in range(32):
            lines += [f"li {self.counter}, {value(self.random)}", f"fmv.w.x f{n}, {self.counter}"]
        return lines

    def epilogue(self):
        return [f"fmv.x.w {self.counter}, f{n}" for n in range(32)]

    # Operands

    def f(self, count=1):
        return ", ".join(self.random.choices(self.floats, k=count))

    def mode(self):
        return self.pick(ROUNDINGS)

    def put(self, register, bits):
        scratch = self.register()
        return [f"li {scratch}, {bits:#x}", f"fmv.w.x {register}, {scratch}"]

    def seen(self, register):
        """Lines that show a result in the retire log, after a distance that varies, or none."""
        if self.random.random() < 0.3:
            return []
        between = [line for _ in range(self.pick(range(3))) for line in self.compute()]
        return [*between, f"fmv.x.w {self.register()}, {register}"]

    def result(self, name, operands):
        rd = self.f()
        return [f"{name} {rd}, {operands}, {self.mode()}", *self.seen(rd)]

    # Blocks

    def float_constant(self):
        return self.put(self.f(), value(self.random))

    def arithmetic(self):
        return self.result(self.pick(["fadd.s", "fsub.s", "fmul.s"]), self.f(2))

    def fused(self):
        return self.result(self.pick(FUSED), self.f(3))

    def quotient(self):
        return self.result(*self.pick([("fdiv.s", self.f(2)), ("fsqrt.s", self.f())]))

    def exact(self):
        rd = self.f()
        return [f"{self.pick(EXACT)} {rd}, {self.f(2)}", *self.seen(rd)]

    def convert(self):
        kind = self.pick(["w", "wu"])
        if self.random.random() < 0.5:
            return [f"fcvt.{kind}.s {self.any()}, {self.f()}, {self.mode()}"]
        return self.result(f"fcvt.s.{kind}", self.any())

    def compare(self):
        name = self.pick(["feq.s", "flt.s", "fle.s", "fclass.s"])
        return [f"{name} {self.any()}, {self.f(1 if name == 'fclass.s' else 2)}"]

    def observe(self):
        return [f"fmv.x.w {self.register()}, {self.f()}"]

    def cancel(self):
        """A product less nearly itself, which leaves only its lowest bits."""
        a, b, c = self.floats[-3:]
        scratch, name = self.register(), self.pick(["fmsub.s", "fnmsub.s"])
        lines = [f"fmul.s {c}, {a}, {b}, {self.mode()}", f"fmv.x.w {scratch}, {c}"]
        lines += [f"addi {scratch}, {scratch}, {self.pick([-1, 0, 1])}", f"fmv.w.x {c}, {scratch}"]
        return lines + self.result(name, f"{a}, {b}, {c}")

    def near_limit(self):
        """A product within a rounding or two of the least normal number, or of the largest."""
        a, b = self.floats[-2:]
        limit = self.pick([0x0080_0000, 0x7F7F_FFFF]) + self.pick([-2, -1, 0, 1])
        lines = self.put(a, limit) + self.put(b, 0x3F80_0000 + self.pick([-2, -1, 1, 2]))
        return [*lines, *self.result("fmul.s", f"{a}, {b}"), f"fsflags {self.register()}, x0"]

    def flags(self):
        name = self.pick(["csrrw", "csrrs", "csrrc"])
        forms = [f"fsflags {self.register()}, x0"] * 5 + [f"frcsr {self.register()}"]
        return [self.pick([*forms, f"{name} {self.any()}, fflags, {self.any()}"])]

    def set_mode(self):
        mode, scratch = self.pick(range(5)), self.register()
        whole = [
            f"li {scratch}, {mode << 5 | self.signed(5) % 32}",
            f"fscsr {self.any()}, {scratch}",
        ]
        return self.pick([whole, [f"fsrmi {self.any()}, {mode}"]])

    def float_access(self):
        name, base, offset = self.pick(["flw", "fsw"]), self.register(), self.signed(11)
        if self.random.random() < 0.6:
            return [f"{name} {self.f()}, {self.offset(4)}({self.pick(self.bases)})"]
        return [
            *self.pointer(base, self.offset(4) - offset),
            f"{name} {self.f()}, {offset}({base})",
        ]

    def short_float_access(self):
        name = self.pick(["c.flw", "c.fsw", "c.flwsp", "c.fswsp"])
        if name.endswith("sp"):
            base, data, offset = "x2", self.f(), self.random.randrange(0, 256, 4)
        else:
            base, data = self.pick(self.short), self.pick(self.short_floats)
            offset = self.random.randrange(0, 128, 4)
        return [*self.pointer(base, self.offset(4) - offset), f"{name} {data}, {offset}({base})"]

    def float_exception(self):
        """A trap between results that are still on their way, and one that must not come."""
        name, register, data = self.pick(["flw", "fsw"]), self.register(), self.f()
        misaligned = f"{self.offset(4) + self.pick([1, 2, 3])}({self.pick(self.bases)})"
        unmapped = [f"li {register}, {UNMAPPED:#x}", f"fmul.s {self.f(3)}, {self.mode()}"]
        forms = [
            [f"{name} {data}, {misaligned}"],
            [*unmapped, f"{name} {data}, 0({register})"],
            [*unmapped, f"lw {self.any()}, 0({register})"],
            [f"fsrmi {self.pick([5, 6, 7])}", f"fadd.s {data}, {self.f(2)}, dyn", "fsrmi 0"],
        ]
        return [*self.pick(forms), f"fadd.s {self.f(2)}, {data}, rne", *self.seen(data)]
