import { range } from '../../../base/range.js';
import type { Bench } from '../../../generator/kit/definition/bench.js';
import { mask, toHex } from '../../../numbers/formats/bits.js';
import type { Random } from '../../../numbers/formats/random.js';
import { joinWord, MODES, type Mode, VECTOR_BITS } from '../modes.js';
import { decodeWord } from '../vector.js';
import { emptyQuire, quireBits, VmaModel } from './model.js';
import { type Factors, LATENCY, type Operation } from './operation.js';

/** A posit that is often special or extreme. */
export function aimedCode(random: Random, { width, format }: Mode): bigint {
  if (random.chance(0.02)) return format.nanCode;
  const run = BigInt(random.between(0, width - 2));
  const tail = random.bits(width - 1);
  const { maxCode } = format;
  const magnitude = random.pick([0n, 1n, maxCode, tail >> run, maxCode - (tail >> run), tail, tail, tail]);
  return (random.chance(0.5) ? -magnitude : magnitude) & mask(width);
}

/** Sums of random operations, with gaps and changes of precision between them. */
export function driveVma(fixed: Mode | undefined, bench: Bench, random: Random, cases: number): void {
  const model = new VmaModel();
  const earlier = MODES.map((mode) => emptyQuire(mode));
  let mode = MODES[0];
  const operand = (): bigint => {
    // A result that comes back has more bits than any posit.
    if (random.chance(0.15)) return model.result;
    const codes = range(mode.lanes).map(() => aimedCode(random, mode));
    return decodeWord(joinWord(codes, mode), mode);
  };
  const numbers: number[] = [];
  const cycle = (issued?: Operation & Factors): void => {
    const neighbour = earlier[mode.code];
    const { precision, ...ports } = Object.fromEntries(
      Object.entries(issued ?? {}).map(([port, value]) => [port, BigInt(value)]),
    );
    bench.set({ ...ports, in_valid: issued ? 1n : 0n, quire_in: quireBits(neighbour) });
    if (issued && !fixed) bench.set({ precision });
    if (model.hasResult) bench.blame(numbers.shift() ?? 0);
    bench.expect('out_valid', BigInt(model.hasResult));
    bench.expect('result', model.result);
    bench.expect('quire', quireBits(model.quire));
    bench.tick();
    if (random.chance(0.3)) earlier[model.quire.mode.code] = model.quire;
    model.tick(issued, neighbour);
  };
  for (let count = 0; count < cases; count++) {
    const starts = count === 0 || random.chance(0.25);
    if (starts) mode = fixed ?? random.pick(MODES);
    const operation = {
      precision: mode.code,
      product: random.pick([0, 0, 1, 1, 2, 3]),
      addend: random.between(0, 2),
      accumulate: Number(random.chance(starts ? 0.05 : 0.9)),
      link: random.chance(starts ? 0.05 : 0.4) ? random.between(1, 4) : 0,
    };
    const factors = { a: operand(), b: operand(), c: operand() };
    const words = [
      ...Object.entries(operation).map(([port, value]) => `${port} ${value}`),
      ...Object.entries(factors).map(([port, value]) => `${port} ${toHex(value, VECTOR_BITS)}`),
    ];
    numbers.push(bench.newCase(() => words.join(', ')));
    cycle({ ...operation, ...factors });
    if (random.chance(0.1)) cycle();
  }
  for (let left = LATENCY; left >= 0; left--) cycle();
}
