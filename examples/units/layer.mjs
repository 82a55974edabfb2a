// One neuron of a layer, from two units of the catalogue: an exact dot product, then the bias, then ReLU.
import { defineUnit, delay, unpack, useUnit } from 'accumulus/hdl';

export default defineUnit({
  name: 'layer',
  summary: 'max(0, the dot product of a set + bias); bias counts with the last item',
  protocol: 'stream',
  configure(options) {
    const input = options.format('in', { help: 'the format of inputs and weights', default: 'e4m3' });
    const output = options.format('out', { help: 'the format of the bias and the result', default: 'fp16' });
    const lanes = options.integer('lanes', { help: 'products in each item', default: 2, min: 1, max: 64 });
    const dot = useUnit('exact-dot', { in: input.name, out: output.name, lanes });
    return { input, output, lanes, dot, add: useUnit('add', { format: output.name }) };
  },
  ports: ({ input, output, lanes }) => ({
    inputs: { a: [input, lanes], b: [input, lanes], bias: output },
    outputs: { result: output, overflow: 1 },
  }),
  latency: ({ dot }) => dot.latency,
  build({ output, dot, add }, { in_valid, in_last, a, b, bias }) {
    const total = dot.build({ in_valid, in_last, a, b });
    const { result } = add.build({ a: total.result, b: delay(bias, dot.latency) });
    const { sign, isNaN: isUndefined } = unpack(result, output);
    return { ...total, result: result.keepIf(sign.not().or(isUndefined)) };
  },
  model({ output, dot, add }, items) {
    const total = dot.model(items.map(({ a, b }) => ({ a, b })));
    if (total.overflow) return { overflow: 1 };
    const { result } = add.model({ a: total.result, b: items.at(-1).bias });
    return { ...total, result: output.decode(result) <= 0 ? 0 : result };
  },
});
