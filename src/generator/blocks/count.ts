import { ceilLog2 } from '../../numbers/formats/bits.js';
import { block, concat, constant, HIGH, mux, type Signal } from '../hdl/index.js';

/** The zeros above the highest set bit: from 0 to `value.width`. */
export function leadingZeros(value: Signal): Signal {
  // A one below the value ends every run.
  const countWidth = ceilLog2(value.width + 1);
  return block('leading_zeros', { value }, () => countZeros(concat(value, HIGH), countWidth));
}

/** The bits after the top one that equal it: from 0 to `value.width − 1`. */
export function leadingSigns(value: Signal): Signal {
  return leadingZeros(value.dropHigh(1).invertIf(value.msb));
}

/** The leading zeros of a non-zero word of up to 2^width bits. */
function countZeros(word: Signal, width: number): Signal {
  if (width === 0) return constant(0, 0);
  const half = 2 ** (width - 1);
  if (word.width <= half) return countZeros(word, width - 1).zeroExtend(width);
  const [upper, lower] = [word.high(half), word.dropHigh(half)];
  const upperIsZero = upper.isZero();
  return concat(upperIsZero, mux(upperIsZero, countZeros(lower, width - 1), countZeros(upper, width - 1)));
}
