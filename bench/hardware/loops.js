import { findUnit } from '../../dist/catalogue.js';
import { elaborate } from '../../dist/generator/flow/elaborate.js';
import { settle } from '../../dist/generator/flow/settle.js';
import { synthesizeVerilog } from '../../dist/generator/flow/synth/synthesize.js';
import { Circuit, rewrite } from '../../dist/generator/hdl/circuit.js';
import { feedbackLoops } from '../../dist/generator/hdl/pipeline/loops.js';
import { input } from '../../dist/generator/hdl/signal.js';
import { writeVerilog } from '../../dist/generator/hdl/verilog/writer.js';

/** A circuit's feedback loops, with an input in place of all that a pipeline could put in another stage. */
function loopsAlone(circuit) {
  const loopOf = new Map(feedbackLoops(circuit).flatMap((loop) => loop.map((signal) => [signal, loop])));
  const standIns = new Map();
  const standIn = (signal) => {
    if (!standIns.has(signal)) standIns.set(signal, input(`in${standIns.size}`, signal.width));
    return standIns.get(signal);
  };
  const imageOf = rewrite(circuit, {
    connect: (operands, user) =>
      user.operands.map((original, i) => {
        const stays =
          !loopOf.has(user) || loopOf.get(original) === loopOf.get(user) || original.op.kind === 'constant';
        return stays ? operands[i] : standIn(original);
      }),
  });
  const state = [...loopOf.keys()].filter(({ op }) => op.kind === 'register' || op.kind === 'read');
  return new Circuit(
    Object.fromEntries([...standIns.values()].map((signal) => [signal.name, signal])),
    Object.fromEntries(state.map((signal, i) => [`out${i}`, imageOf(signal)])),
  );
}

/** Gates on the longest path inside a feedback loop: the part of a unit that no pipelining shortens. */
export async function loopPath(unit, options) {
  const verilog = writeVerilog(loopsAlone(elaborate(settle(findUnit(unit), options)).circuit), {
    top: 'loops',
  });
  return (await synthesizeVerilog({ top: 'loops', sources: { 'loops.v': verilog } }, { target: 'gates' }))
    .depth;
}
