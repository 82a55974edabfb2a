import { block, concat, reduceTree, rom, type Signal, select } from '../hdl/index.js';
import { shiftLeft } from './shift.js';

export const WINDOW_BITS = 7;
const CODE_BITS = 11;

/** The paper's two examples, which are not the codes that the search would find. */
const PUBLISHED_CODES = new Map([
  [125, 0b00_111_01_0_000],
  [96, 0b00_101_00_1_110],
]);

/**
 * For each value of a window, a code that spells it as m₁·2^n₁ ± m₂·2^n₂ with m in {1, 3, 5, 7}.
 * From the top, its fields are m₁ (2 bits), n₁ (3), m₂ (2), 1 to add or 0 to subtract, and n₂ (3).
 */
export function windowCodes(): bigint[] {
  const codes = new Map(PUBLISHED_CODES);
  const term = (odd: number, shift: number): number => (2 * (odd & 3) + 1) << (shift & 7);
  for (let code = 0; code < 2 ** CODE_BITS; code++) {
    const value = term(code >> 9, code >> 6) + (code & 8 ? 1 : -1) * term(code >> 4, code);
    if (!codes.has(value)) codes.set(value, code);
  }
  return Array.from({ length: 2 ** WINDOW_BITS }, (_, value) => BigInt(codes.get(value) as number));
}

/** Adds two words of one width, modulo that width. */
export type Adder = (a: Signal, b: Signal) => Signal;

/**
 * Babu's radix-2^r multiplier: the full unsigned product. Each 7-bit window of x picks two of y's shared
 * odd multiples, shifts them, and adds or subtracts. A binary tree of `add` sums the windows.
 */
export function radixMultiply(x: Signal, y: Signal, add: Adder = (a, b) => a.add(b)): Signal {
  return block('radix_multiply', { x, y }, () => {
    const codes = windowCodes();
    const multiples = oddMultiples(y);
    const partials = x.split(WINDOW_BITS).map((window) => ({
      value: windowProduct(window, multiples, codes),
      span: window.width,
    }));
    const total = reduceTree(partials, (lower, upper) => {
      const overlap = lower.value.dropLow(lower.span).zeroExtend(upper.value.width);
      const value = concat(add(upper.value, overlap), lower.value.low(lower.span));
      return { value, span: lower.span + upper.span };
    });
    return total.value;
  });
}

/** y, 3y, 5y and 7y, three bits wider than y. */
function oddMultiples(y: Signal): Signal[] {
  return block('odd_multiples', { y }, () => {
    const times = (shift: number): Signal => y.padLow(shift).zeroExtend(y.width + 3);
    return [times(0), times(1).add(times(0)), times(2).add(times(0)), times(3).sub(times(0))];
  });
}

function windowProduct(window: Signal, multiples: readonly Signal[], codes: readonly bigint[]): Signal {
  return block('window_product', { window, multiple: multiples }, () => {
    const width = multiples[0].width - 3 + window.width;
    const code = rom(window, codes.slice(0, 2 ** window.width), CODE_BITS).as('code');
    const first = shiftLeft(select(code.slice(10, 9), multiples), code.slice(8, 6), width);
    const second = shiftLeft(select(code.slice(5, 4), multiples), code.slice(2, 0), width);
    const subtract = code.bit(3).not();
    return first.add(second.invertIf(subtract), subtract);
  });
}
