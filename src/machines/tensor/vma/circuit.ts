import { range } from '../../../base/range.js';
import {
  block,
  concat,
  constant,
  delay,
  mux,
  named,
  Register,
  type Signal,
} from '../../../generator/hdl/index.js';
import { LINK_BITS, VECTOR_BITS } from '../modes.js';
import { powerOfTwo, vectorOf } from '../vector.js';
import { byMode, fieldsOf } from '../vector-circuits.js';
import { accumulate, quireOf } from './accumulate.js';
import { extractResult, measure } from './extract.js';
import { multiply, type Term, widenScales } from './multiply.js';
import { type Factors, LATENCY, type Operation, Product } from './operation.js';

export interface VmaInputs extends Operation<Signal>, Factors<Signal> {
  readonly valid: Signal;
  /** Taken a cycle after the operation that links to it. */
  readonly neighbour: Signal;
  readonly clear: Signal;
}

/** A row of pipeline registers. */
function registered<K extends string>(signals: Readonly<Record<K, Signal>>): Record<K, Signal> {
  const entries = Object.entries<Signal>(named(signals)).map(([name, signal]) => [name, delay(signal)]);
  return Object.fromEntries(entries);
}

/** The first stage. A term that the operation leaves out is zero. */
function termsOf({ a, b, c, precision, product, addend }: VmaInputs): [product: Term, addend: Term] {
  const one = byMode(precision, (mode) => {
    const lanes = range(mode.lanes).map(() => powerOfTwo(mode, 0));
    return constant(vectorOf(lanes, mode), VECTOR_BITS);
  });
  const first = multiply(a.keepIf(product.ne(Product.none)), mux(product.msb, one, b), precision);
  const { fractions, signs, nars } = fieldsOf(c.keepIf(addend.any()));
  return [
    { ...first, signs: first.signs.invertIf(product.eq(Product.minus)) },
    { significands: fractions, scales: widenScales(c, precision), signs: signs.invertIf(addend.msb), nars },
  ];
}

export function vma(inputs: VmaInputs): Record<'result' | 'hasResult' | 'quire', Signal> {
  return block('vma', inputs, () => {
    const { precision, product, addend, accumulate: keeps, link, clear } = inputs;
    const valid = [inputs.valid];
    for (const stage of range(LATENCY))
      valid.push(new Register(`valid${stage + 1}`, 1, 0, clear).next(valid[stage]));

    const [first, second] = termsOf(inputs).map(registered);
    const operation = registered({ precision, product, addend, accumulate: keeps, link });

    const quire = new Register('quire', LINK_BITS, 0, clear);
    const own = quireOf(quire);
    const total = accumulate(operation, { product: first, addend: second }, own, quireOf(inputs.neighbour));
    quire.next(concat(operation.precision, total.nars, total.bits), valid[1]);

    const summedAs = delay(operation.precision);
    const { zeros, ...measured } = measure(own.bits, summedAs);
    const held = { ...registered(measured), zeros: zeros.map((count) => delay(count)) };

    const result = new Register('result', VECTOR_BITS, 0, clear);
    result.next(extractResult(held, delay(own.nars), delay(summedAs)), valid[3]);
    return { result, hasResult: valid[LATENCY], quire };
  });
}
