import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { inScratchFolder, runProgram } from '../src/generator/flow/programs.js';
import { verilogOf } from '../src/generator/flow/verilog.js';
import { ADDRESSES, candidatesFor, isValidSeed } from '../src/generator/kit/model/rsqrt-seeds.js';
import { build } from '../test/support/hardware.js';
import { needTool } from '../test/support/needs.js';

test('every address has a seed that serves all its inputs, and 37 in [1, 2) have only one', async () => {
  const counts = [];
  for (let address = 0; address < ADDRESSES; address++) {
    let found = 0;
    for (const seed of candidatesFor(address)) if (isValidSeed(address, seed) && ++found === 2) break;
    counts.push(found);
    await setImmediate();
  }
  expect(counts).not.toContain(0);
  expect(counts.slice(0, ADDRESSES / 2).filter((count) => count === 1).length).toBe(37);
});

/** The C library's fp64 exponential is some 2^28 times as precise as the comparison needs. */
const EVERY_INPUT = `#include <cmath>
#include <cstdio>
#include <cstring>
#include "Vunit.h"
int main() {
  Vunit unit;
  unit.a = 0;
  double worst = 0;
  unsigned long wrong = 0;
  do {
    float x, y;
    unit.eval();
    memcpy(&x, &unit.a, 4);
    memcpy(&y, &unit.result, 4);
    double exact = x < -200 ? 0 : x > 100 ? INFINITY : exp((double)x);
    if (x != x || exact >= 0x1p128) wrong += unit.result != (x != x ? 0x7fc00000u : 0x7f800000u);
    else {
      double error = fabs(y - exact) / (exact < 0x1p-126 ? 0x1p-149 : ldexp(1, ilogb(exact) - 23));
      wrong += !(error < 1);
      if (error > worst) worst = error;
    }
  } while (++unit.a != 0);
  printf("%lu wrong, worst %.3f ulp\\n", wrong, worst);
}
`;

test("exp's Verilog is faithful on every fp32 input", async (context) => {
  const verilator = needTool(context, 'verilator');
  const files = { 'unit.v': verilogOf(build('exp', { name: 'unit' })), 'main.cpp': EVERY_INPUT };
  const { lines } = await inScratchFolder(files, async (folder) => {
    const flags = [
      '--cc',
      '--exe',
      '--build',
      '-O3',
      '-Wno-fatal',
      '-MAKEFLAGS',
      'OPT_FAST=-O2 OPT_GLOBAL=-O2',
    ];
    expect((await runProgram(verilator, [...flags, 'unit.v', 'main.cpp'], folder)).ok).toBe(true);
    return runProgram(join(folder, 'obj_dir', 'Vunit'), [], folder);
  });
  console.log(`exp on every fp32 input: ${lines[0]}`);
  expect(lines[0]).toMatch(/^0 wrong/);
});
