import { exactProduct } from '../formats/exact-value.js';
import { BlockFeeder, type BlockKernel } from './block-feeder.js';
import { wasm } from './generated/long-accumulator.js';
import { checkLengths, type Terms, termAt } from './terms.js';
import type { Total } from './total.js';

interface LongAccumulator extends BlockKernel {
  readonly LIMBS: WebAssembly.Global;
  readonly LIMB_COUNT: WebAssembly.Global;
  finish(): number;
}

/** The weight of the first limb: the square of the smallest fp64 value. */
const LOWEST_EXPONENT = -2148;

let feeder: BlockFeeder<LongAccumulator> | undefined;
/** Each limb as two words. Once carried, a limb fits its lower word. */
let words: Int32Array;

function longAccumulator(): BlockFeeder<LongAccumulator> {
  if (!feeder) {
    feeder = new BlockFeeder(wasm);
    const { memory, LIMBS, LIMB_COUNT } = feeder.kernel;
    words = new Int32Array(memory.buffer, LIMBS.value, 2 * LIMB_COUNT.value);
  }
  return feeder;
}

/** Moves the kernel's contents to `total`. */
function drain(total: Total): void {
  total.seen |= longAccumulator().kernel.finish();
  for (let at = 0; at < words.length; at += 2) {
    if (words[at] !== 0) total.addScaled(BigInt(words[at]), LOWEST_EXPONENT + 16 * at);
  }
  words.fill(0);
}

export function addTerms(total: Total, terms: Terms): void {
  if (terms.numbers) {
    longAccumulator().addValues(terms.numbers);
    drain(total);
  } else for (const value of terms.exact) total.add(value);
}

export function addProducts(total: Total, a: Terms, b: Terms): void {
  checkLengths(a.length, b.length);
  if (a.numbers && b.numbers) {
    longAccumulator().addProducts(a.numbers, b.numbers);
    drain(total);
  } else for (let i = 0; i < a.length; i++) total.add(exactProduct(termAt(a, i), termAt(b, i)));
}
