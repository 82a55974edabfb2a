// What a Euclidean norm takes the root of: the squares of a vector's elements, added exactly and rounded once.
import { Accumulator } from 'accumulus';
import {
  BitHeap,
  defineUnit,
  product,
  roundFixed,
  specialsOfSum,
  toFixed,
  unpack,
  unpackLanes,
} from 'accumulus/hdl';

export default defineUnit({
  name: 'sum-of-squares',
  summary: 'the sum of the squares of the lanes of a, rounded once',
  configure: (options) => ({
    input: options.format('in', { help: "the elements' format", default: 'e4m3' }),
    output: options.format('out', { help: "the result's format", default: 'fp16' }),
    lanes: options.integer('lanes', { help: 'elements in a vector', default: 4, min: 1, max: 64 }),
  }),
  ports: ({ input, output, lanes }) => ({ inputs: { a: [input, lanes] }, outputs: { result: output } }),
  build({ input, output, lanes }, { a }) {
    const elements = a.split(input.width).map((code) => unpack(code, input));
    const squares = elements.map((x) => product(x, x));
    const grid = {
      lsb: 2 * input.lsb,
      width: 2 * (input.msb + 1 - input.lsb) + Math.ceil(Math.log2(lanes)) + 1,
    };
    const heap = new BitHeap(grid.width);
    for (const square of squares) heap.add(toFixed(square, grid));
    return roundFixed({ word: heap.sum(), lsb: grid.lsb }, specialsOfSum(squares, 'rne'), output);
  },
  model({ input, output, lanes }, { a }) {
    const values = unpackLanes(a, input.width, lanes).map((code) => input.decode(code));
    return { result: new Accumulator().addProducts(values, values).roundToCode({ out: output.name }) };
  },
});
