"""Checks a generated dot product against its model, in Icarus Verilog: `python check_dot.py`."""

from pathlib import Path

import accumulus as ac
import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge, with_timeout
from cocotb_tools.runner import get_results, get_runner

UNIT = ac.unit("exact-dot", inputs="e4m3", out="fp32", latency=3)


async def send(dut, a, b):
    for i, (x, y) in enumerate(zip(a, b, strict=True)):
        dut.a.value, dut.b.value = int(x), int(y)
        dut.in_valid.value, dut.in_last.value = 1, int(i == len(a) - 1)
        await RisingEdge(dut.clk)
        while not dut.in_ready.value:
            await RisingEdge(dut.clk)
    dut.in_valid.value = 0


async def receive(dut):
    while not dut.out_valid.value:
        await RisingEdge(dut.clk)
    return int(dut.result.value)


@cocotb.test()
async def random_sets(dut):
    Clock(dut.clk, 10, "ns").start(start_high=False)
    dut.rst.value, dut.in_valid.value = 1, 0
    await RisingEdge(dut.clk)
    dut.rst.value = 0
    random = np.random.default_rng(1)
    for _ in range(100):
        a, b = random.integers(0, 256, (2, random.integers(1, 20)))
        await send(dut, a, b)
        assert await with_timeout(receive(dut), 1, "us") == UNIT.model(a=a, b=b)["result"]


if __name__ == "__main__":
    manifest = UNIT.generate("rtl")
    runner = get_runner("icarus")
    sources = [Path("rtl", name) for name in manifest["files"]]
    runner.build(sources=sources, hdl_toplevel=manifest["top"], timescale=("1ns", "1ps"))
    tests, failures = get_results(runner.test(hdl_toplevel=manifest["top"], test_module="check_dot"))
    raise SystemExit(failures > 0 or tests == 0)
