import { init } from 'gmp-wasm';
import { finite, infinity, NAN, reduced } from '../../src/numbers/formats/exact-value.js';

const { binding: gmp } = await init();
const MODES = { rne: 0, rtz: 1, rup: 2, rdn: 3, away: 4 };
const [result, ...operands] = Array.from({ length: 4 }, () => {
  const pointer = gmp.mpfr_t();
  gmp.mpfr_init2(pointer, 2);
  return pointer;
});
const integer = gmp.mpz_t();
gmp.mpz_init(integer);

function write(pointer, value) {
  if (value.kind === 'nan') return gmp.mpfr_set_nan(pointer);
  if (value.kind === 'infinity') return gmp.mpfr_set_inf(pointer, value.sign ? -1 : 1);
  const hex = value.significand.toString(16);
  gmp.mpfr_set_prec(pointer, 4 * hex.length);
  gmp.mpfr_set_string(pointer, `${value.sign ? '-' : ''}${hex}p${value.exponent}`, 16, 0);
}

function read() {
  if (gmp.mpfr_nan_p(result)) return NAN;
  const sign = gmp.mpfr_signbit(result) ? 1 : 0;
  if (gmp.mpfr_inf_p(result)) return infinity(sign);
  if (gmp.mpfr_zero_p(result)) return finite(sign, 0n, 0);
  const exponent = gmp.mpfr_get_z_2exp(integer, result);
  return finite(sign, BigInt(`0x${gmp.mpz_to_string(integer, 16).replace('-', '')}`), exponent);
}

/** One spelling for each value, so that equal values compare equal. */
export function canonical(value) {
  return value.kind === 'finite' ? reduced(value) : value;
}

/** MPFR's result for `add`, `sub`, `mul`, `fma`, `div`, `sqrt`, `set`, or `text` with a decimal string. */
export function mpfr(operation, values, bits, mode) {
  if (operation !== 'text') for (const [i, value] of values.entries()) write(operands[i], value);
  const run = (precision, direction) => {
    gmp.mpfr_set_prec(result, precision);
    if (operation === 'text') gmp.mpfr_set_string(result, values[0], 10, MODES[direction]);
    else gmp[`mpfr_${operation}`](result, ...operands.slice(0, values.length), MODES[direction]);
    return read();
  };
  const same = (a, b) => a.significand === b.significand && a.exponent === b.exponent;
  if (mode in MODES) return canonical(run(bits, mode));
  // MPFR has neither ties-away nor to-odd. A tie is a result that one more bit holds exactly.
  if (mode === 'rmm')
    return canonical(run(bits, same(run(bits + 1, 'rtz'), run(bits + 1, 'away')) ? 'away' : 'rne'));
  const [inner, outer] = [run(bits, 'rtz'), run(bits, 'away')].map(canonical);
  return inner.significand?.toString(2).length === bits ? inner : outer;
}

/** Values with long runs of equal bits and close exponents, which make ties and cancellation common. */
export function aimedValue(random, bits) {
  const length = random.chance(0.6) ? bits : random.between(1, bits);
  const run = (1n << BigInt(random.between(0, length - 1))) - 1n;
  const body = random.pick([random.bits(length), random.bits(length), run, ~run, run + 1n, -1n, 1n]);
  const significand = BigInt.asUintN(length, body) | (1n << BigInt(length - 1));
  const scale = random.pick([0, 0, 1, -1, bits, -bits, bits + 1, random.between(-3 * bits, 3 * bits)]);
  return finite(random.chance(0.5) ? 1 : 0, significand, scale - length);
}
