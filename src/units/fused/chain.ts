import type { DataPath, Values } from '../../generator/kit/definition/unit.js';
import { packLanes } from '../../generator/kit/model/lanes.js';
import { modeOf } from '../../generator/kit/model/rounded-result.js';
import { exactSum } from '../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import type { DotParams } from './params.js';

type Rows = readonly (readonly bigint[])[];

/** The zero that changes no sum. */
function neutralZero(params: DotParams, format: FloatFormat): bigint {
  return format.round(exactSum([], modeOf(params, {}))).code;
}

/** Two rows as the operands of successive operations. Zeros fill the last one. */
export function* operationsOver(params: DotParams, [as, bs]: Rows): Generator<{ a: bigint; b: bigint }> {
  const { input, lanes } = params;
  const padding = neutralZero(params, input);
  const port = (row: readonly bigint[], start: number, fill: bigint): bigint => {
    const codes = row.slice(start, start + lanes);
    while (codes.length < lanes) codes.push(fill);
    return packLanes(codes, input.width);
  };
  for (let start = 0; start < as.length; start += lanes)
    yield { a: port(as, start, padding), b: port(bs, start, 0n) };
}

/** Each result is the next operation's addend. */
export function chainedThroughAddend(params: DotParams): DataPath<Values> {
  const { input, output, lanes } = params;
  return {
    formats: [input, input],
    lanes,
    feed(rows, run) {
      let c = neutralZero(params, output);
      for (const { a, b } of operationsOver(params, rows)) c = run({ a, b, c }).result;
      return output.value(c);
    },
  };
}

/** For a unit that cannot take its own results: they are added exactly. This serves `verify --data` alone. */
export function unchained(params: DotParams): DataPath<Values> {
  const { input, output, lanes } = params;
  return {
    formats: [input, input],
    lanes,
    feed: (rows, run) =>
      exactSum(Array.from(operationsOver(params, rows), (operands) => output.value(run(operands).result))),
  };
}
