"""What cocotb runs on foreign_bench.sv. The masters are those of cocotbext-wishbone."""

import random
from collections import Counter

import cocotb
from cocotb.clock import Clock
from cocotb.regression import TestFactory
from cocotb.triggers import ClockCycles
from cocotbext.wishbone.driver import WBOp, WishboneMaster

from smartos.chip import memory_map

ARBITERS = ("bounded", "lottery", "priority", "round-robin", "tdm", "token")
ACK, ERR = 1, 2
CLASSIC, INCREMENT, END = 0, 2, 7
MEMORY_BYTES, OWN_WORDS = 0x100, 16
TOKEN, SILENT, FAILING, UNMAPPED = 4 * 60, 4 * 62, 4 * 63, 0x200
CYCLES = 120  # of each master
BIT_CLOCKS = 16
MAP = {each.name: each.value for each in memory_map.load().constants()}


def op(address, data=None, cti=CLASSIC, lock=False, tag=0, **more):
    return WBOp(adr=lock << 43 | cti << 40 | tag << 32 | address, dat=data, **more)


async def reset(dut, arbiter="bounded"):
    dut.rst_i.value, dut.bus_i.value = 1, ARBITERS.index(arbiter)
    dut.uart_rx_i.value, dut.inputs_i.value = 1, 0
    ports = (dut.u_master0, dut.u_master1, dut.u_master2)
    masters = [WishboneMaster(port, None, dut.clk_i, timeout=2000) for port in ports]
    cocotb.start_soon(Clock(dut.clk_i, 2, "step").start())
    await ClockCycles(dut.clk_i, 3)
    dut.rst_i.value = 0
    return masters


class Traffic:
    """One master's random bus cycles, checked against its own copy of the words that it owns."""

    def __init__(self, master, number, seen):
        self.master, self.number, self.seen = master, number, seen
        self.words = Counter()
        self.given, self.taken = [], []

    def own_word(self, room=1):
        word = self.number * OWN_WORDS + random.randrange(OWN_WORDS - room + 1)
        return random.randrange(2) * MEMORY_BYTES + 4 * word

    async def send(self, transfers):
        tag = random.randrange(256)
        ops = [
            op(address, random.getrandbits(32) if writes else None, cti, tag=tag)
            for address, writes, cti in transfers
        ]
        for each in ops:
            each.sel, each.idle = random.randrange(16), random.choice([0, 0, 0, 2])
        replies = await self.master.send_cycle(ops)
        for (address, writes, _), sent, reply in zip(transfers, ops, replies, strict=True):
            fails = address >= UNMAPPED or address % MEMORY_BYTES in (SILENT, FAILING)
            assert reply.ack == (ERR if fails else ACK), hex(address)
            self.seen.update(errors=fails, stalls=reply.waitStall > 0, transfers=1)
            lanes = sum(0xFF << 8 * lane for lane in range(4) if sent.sel >> lane & 1)
            if writes and not fails:
                self.words[address] = self.words[address] & ~lanes | sent.dat & lanes
            elif not fails:
                assert reply.datrd == self.words[address], hex(address)

    async def wander(self):
        """A classic cycle that turns from slave to slave, and to words that fail."""
        places = [self.own_word() for _ in range(5)] + [FAILING, UNMAPPED]
        chosen = random.choices(places, k=random.randint(1, 5))
        await self.send([(each, random.random() < 0.5, CLASSIC) for each in chosen])

    async def burst(self):
        length, writes = random.randint(1, 8), random.random() < 0.5
        first = self.own_word(length)
        kinds = [INCREMENT] * (length - 1) + [END]
        await self.send([(first + 4 * beat, writes, cti) for beat, cti in enumerate(kinds)])

    async def swap(self):
        self.given.append(self.number << 16 | len(self.given) + 1)
        halves = [op(TOKEN, lock=True), op(TOKEN, self.given[-1], END, lock=True, idle=2)]
        read, _ = await self.master.send_cycle(halves)
        self.taken.append(int(read.datrd))

    async def run(self):
        for cycle in range(CYCLES):
            if cycle == 30 * (self.number + 1):
                await self.send([(SILENT, False, END)])
            await random.choice([self.wander, self.burst, self.swap])()


async def random_traffic(dut, arbiter):
    masters, seen = await reset(dut, arbiter), Counter()
    sources = [Traffic(master, number, seen) for number, master in enumerate(masters)]
    for task in [cocotb.start_soon(each.run()) for each in sources]:
        await task
    # Had anything come between the halves of a swap, a token would be taken twice and one lost.
    (last,) = await masters[0].send_cycle([op(TOKEN)])
    taken = [int(last.datrd), *(token for each in sources for token in each.taken)]
    assert sorted(taken) == sorted([0, *(token for each in sources for token in each.given)])
    assert seen["transfers"] > 500 and seen["errors"] > 30 and seen["stalls"] > 200, seen


factory = TestFactory(random_traffic)
factory.add_option("arbiter", ARBITERS)
factory.generate_tests()


async def read_uart(master, name):
    address = MAP["uart_base"] + MAP[f"uart_{name}"]
    (reply,) = await master.send_cycle([op(address, sel=1 << address % 4)])
    return int(reply.datrd) >> 8 * (address % 4) & 0xFF


async def received(master):
    """The bytes that the UART holds, and whether it has lost any."""
    status = first = await read_uart(master, "lsr")
    data = []
    while status >> MAP["uart_lsr_ready"] & 1:
        data.append(await read_uart(master, "data"))
        status = await read_uart(master, "lsr")
    return data, bool(first >> MAP["uart_lsr_overrun"] & 1)


async def drive(dut, levels, clocks=BIT_CLOCKS):
    for index, level in enumerate(levels):
        dut.uart_rx_i.value = level
        await ClockCycles(dut.clk_i, round((index + 1) * clocks) - round(index * clocks))


def frame(byte, stop=1):
    return [0, *(byte >> bit & 1 for bit in range(8)), stop]


@cocotb.test()
async def the_uart_takes_a_sender_that_is_3_percent_off_and_no_noise(dut):
    master, *_ = await reset(dut)
    for clocks in (BIT_CLOCKS * 0.97, BIT_CLOCKS * 1.03):
        await drive(dut, [1, *frame(0x55), *frame(0x00), *frame(0xFF), 1], clocks)
        assert await received(master) == ([0x55, 0x00, 0xFF], False)
    await drive(dut, [0, 1, 1, 1, 1], BIT_CLOCKS // 2 - 2)
    await drive(dut, [*frame(0x41, stop=0), *[0] * 25, 1, *frame(0x42), 1])
    assert await received(master) == ([0x42], False)


@cocotb.test()
async def the_uart_reports_an_overrun_once_and_keeps_the_oldest_bytes(dut):
    master, *_ = await reset(dut)
    await drive(dut, [1, *(level for byte in range(33) for level in frame(byte)), 1])
    assert await received(master) == (list(range(32)), True)
    assert await received(master) == ([], False)


@cocotb.test()
async def no_edge_is_lost_to_the_clearing_of_its_latch(dut):
    """An edge is swept across the write, a clock at a time."""
    master, *_ = await reset(dut)
    enable, rose = (MAP["gpio_base"] + MAP[f"gpio_{name}"] for name in ("rise_enable", "rose"))
    await master.send_cycle([op(enable, 1)])

    async def rise(delay):
        await ClockCycles(dut.clk_i, delay)
        dut.inputs_i.value = 1

    async def race(delay, probe):
        dut.inputs_i.value = 0
        await master.send_cycle([op(rose, 1, idle=4)])
        edge = cocotb.start_soon(rise(delay))
        probe.idle = 6
        (first,) = await master.send_cycle([probe])
        await edge
        (after,) = await master.send_cycle([op(rose, idle=4)])
        return int(first.datrd), int(after.datrd)

    # An edge that a read in that very clock would not have seen must outlive the write.
    seen = [(await race(delay, op(rose)))[0] for delay in range(1, 12)]
    stayed = [(await race(delay, op(rose, 1)))[1] for delay in range(1, 12)]
    assert {*seen} == {0, 1}
    assert stayed == [1 - each for each in seen]
