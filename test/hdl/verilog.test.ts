import { expect, test } from 'vitest';
import { Recorder } from '../../src/generator/flow/verify/recorder.js';
import { replay } from '../../src/generator/flow/verify/replay.js';
import { vectorWriter } from '../../src/generator/flow/verify/vectors.js';
import { pipeline } from '../../src/generator/hdl/pipeline/pipeline.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { readVerilog } from '../../src/generator/hdl/verilog/reader.js';
import { writeVerilog } from '../../src/generator/hdl/verilog/writer.js';
import { xc7 as target } from '../../src/generator/targets/xc7.js';
import { Random } from '../../src/numbers/formats/random.js';
import { expectCleanLint } from '../support/hardware.js';
import { needTool } from '../support/needs.js';
import { ramCircuit, randomCircuit, randomInputs } from './random-circuit.js';

test.for([1, 2, 3, 4, 5, 6])(
  'random circuit %i runs in Icarus as in the built-in simulator',
  async (seed, context) => {
    needTool(context, 'iverilog');
    const random = new Random(seed);
    const stages = seed % 3;
    const circuit = pipeline([randomCircuit(random, { state: seed > 3 })], { target, stages }).finish();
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

test('Verilog that is read back behaves as the circuit that it was written from', () => {
  const random = new Random(7);
  const circuits = [
    ramCircuit(),
    ...Array.from({ length: 30 }, () => randomCircuit(random, { state: true })),
  ];
  for (const [i, circuit] of circuits.entries()) {
    const read = readVerilog(writeVerilog(circuit, { top: 'sample' }), 'sample').circuit;
    const simulators = [circuit, read].map((each) => new Simulator(each));
    for (let cycle = 0; cycle < 30; cycle++) {
      const settling = i === 0 && cycle < 4 ? { a: BigInt(cycle), clear: 1n } : {};
      const inputs = { ...randomInputs(random, circuit), rst: BigInt(cycle === 0), ...settling };
      const [first, second] = simulators.map((simulator) => {
        simulator.set(inputs);
        const outputs = Object.keys(circuit.outputs).map((name) => cycle > 4 && simulator.get(name));
        simulator.tick();
        return outputs;
      });
      expect(second).toEqual(first);
    }
  }
});
