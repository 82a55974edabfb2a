import type { Values } from '../io/source.js';
import { asDecimal, termAt } from '../io/terms.js';
import type { Accumulator } from '../numbers/exact/accumulator.js';
import { type ExactValue, exactProduct } from '../numbers/formats/exact-value.js';

export function addValues(total: Accumulator, values: Values): void {
  if (!Array.isArray(values)) total.addAll(values);
  else for (const term of values) term.kind === 'finite' ? total.addExact(term) : total.addDecimal(term);
}

export function addProducts(total: Accumulator, a: Values, b: Values): void {
  if (!Array.isArray(a) && !Array.isArray(b)) {
    total.addProducts(a, b);
    return;
  }
  for (let i = 0; i < a.length; i++) {
    const [x, y] = [termAt(a, i), termAt(b, i)];
    if (x.kind === 'decimal' || y.kind === 'decimal') total.addDecimalProduct(asDecimal(x), asDecimal(y));
    else total.addExact(exactProduct(x as ExactValue, y as ExactValue));
  }
}
