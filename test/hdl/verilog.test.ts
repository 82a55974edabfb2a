import { expect, test } from 'vitest';
import { Recorder } from '../../src/generator/flow/verify/recorder.js';
import { replay } from '../../src/generator/flow/verify/replay.js';
import { vectorWriter } from '../../src/generator/flow/verify/testbench.js';
import { DELAY_MODELS } from '../../src/generator/hdl/pipeline/delay-model.js';
import { pipeline } from '../../src/generator/hdl/pipeline/pipeline.js';
import { writeVerilog } from '../../src/generator/hdl/verilog/writer.js';
import { Random } from '../../src/numbers/formats/random.js';
import { expectCleanLint } from '../support/hardware.js';
import { needTool } from '../support/needs.js';
import { randomCircuit, randomInputs } from './random-circuit.js';

test.for([1, 2, 3, 4, 5, 6])(
  'random circuit %i runs in Icarus as in the built-in simulator',
  async (seed, context) => {
    needTool(context, 'iverilog');
    const random = new Random(seed);
    const stages = seed % 3;
    const { circuit } = pipeline(randomCircuit(random, { state: seed > 3 }), {
      model: DELAY_MODELS.xc7,
      stages,
    });
    const unit = { circuit, clock: 'clk', top: 'sample' };
    const vectors = [];
    const vectorOf = vectorWriter(unit);
    const bench = new Recorder(circuit, (cycle) => vectors.push(vectorOf(cycle)));
    for (let cycle = 0; cycle < 40; cycle++) {
      bench.newCase(() => '');
      bench.set({ ...randomInputs(random, circuit), rst: BigInt(cycle === 0) });
      if (cycle > stages) for (const output in circuit.outputs) bench.observe(output);
      bench.tick();
    }
    const verilog = writeVerilog(circuit, unit);
    const run = { vectors, cases: bench.cases, explain: (...words) => words.join(' ') };
    expect(await replay('icarus', unit, { 'sample.v': verilog }, run)).toEqual({ failures: 0, problems: [] });
    await expectCleanLint(
      context,
      `/* verilator lint_off CMPCONST */ /* verilator lint_off UNSIGNED */\n${verilog}`,
    );
  },
);
