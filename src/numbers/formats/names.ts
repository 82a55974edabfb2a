import { InputError, quote } from '../../base/errors.js';
import { E8M0Format } from './e8m0.js';
import { FloatFormat } from './float.js';
import { type Format, ScalarFormat } from './format.js';
import { HexadecimalFormat } from './hexadecimal.js';
import { IntegerFormat } from './integer.js';
import { PositFormat } from './posit.js';
import { Unum4Format } from './unum4.js';

export const FP64 = new FloatFormat('fp64', 11, 52);
export const FP32 = new FloatFormat('fp32', 8, 23);
export const FP16 = new FloatFormat('fp16', 5, 10);

const NAMED: readonly ScalarFormat[] = [
  FP64,
  FP32,
  new FloatFormat('tf32', 8, 10),
  FP16,
  new FloatFormat('bf16', 8, 7),
  new FloatFormat('e5m2', 5, 2),
  new FloatFormat('e4m3', 4, 3, 'nan-only'),
  new FloatFormat('e3m2', 3, 2, 'none'),
  new FloatFormat('e2m3', 2, 3, 'none'),
  new FloatFormat('e2m1', 2, 1, 'none'),
  new E8M0Format(),
  new FloatFormat('e4m3fnuz', 4, 3, 'fnuz', 8),
  new FloatFormat('e5m2fnuz', 5, 2, 'fnuz', 16),
  new HexadecimalFormat('ibm32', 32),
  new HexadecimalFormat('ibm64', 64),
];

/** NumPy, PyTorch and ml_dtypes spellings. */
const ALIASES = new Map(
  Object.entries({
    float64: 'fp64',
    double: 'fp64',
    float32: 'fp32',
    single: 'fp32',
    float16: 'fp16',
    half: 'fp16',
    bfloat16: 'bf16',
    float8_e5m2: 'e5m2',
    float8_e4m3fn: 'e4m3',
    float8_e4m3: 'ieee-e4m3',
    float8_e3m4: 'ieee-e3m4',
    float8_e4m3fnuz: 'e4m3fnuz',
    float8_e5m2fnuz: 'e5m2fnuz',
    float8_e8m0fnu: 'e8m0',
    float6_e3m2fn: 'e3m2',
    float6_e2m3fn: 'e2m3',
    float4_e2m1fn: 'e2m1',
  }),
);
const LIBRARY_PREFIX = /^(?:np|numpy|torch|jnp|ml_dtypes)\./;

/** Checks one numeric field of a format's name. The limits keep exact arithmetic on any value quick. */
type Field = (group: number, meaning: string, least: number, most: number) => number;

export interface Family<Made = ScalarFormat> {
  readonly spelling: string;
  readonly pattern: RegExp;
  create(name: string, field: Field): Made;
}

const FAMILIES: readonly Family[] = [
  {
    spelling: 'ieee-eXmY',
    pattern: /^ieee-e(\d+)m(\d+)$/,
    create: (name, field) =>
      new FloatFormat(name, field(1, 'exponent bits', 2, 20), field(2, 'fraction bits', 1, 4096)),
  },
  {
    spelling: 'finite-eXmY',
    pattern: /^finite-e(\d+)m(\d+)$/,
    create: (name, field) =>
      new FloatFormat(name, field(1, 'exponent bits', 1, 20), field(2, 'fraction bits', 1, 4096), 'none'),
  },
  {
    spelling: 'binary8pP',
    pattern: /^binary8p(\d+)$/,
    create: (name, field) => {
      const precision = field(1, 'bits of precision', 1, 7);
      // P3109 fixes the largest exponent at 2^(7 − P) − 1. With no fraction, infinity takes a whole binade.
      const bias = 2 ** (7 - precision) - Number(precision === 1);
      return new FloatFormat(name, 8 - precision, precision - 1, 'p3109', bias);
    },
  },
  {
    spelling: 'positN',
    pattern: /^posit(\d+)$/,
    create: (name, field) => new PositFormat(name, field(1, 'bits', 3, 256), 2),
  },
  {
    spelling: 'positNesE',
    pattern: /^posit(\d+)es(\d+)$/,
    create: (name, field) => new PositFormat(name, field(1, 'bits', 3, 256), field(2, 'exponent bits', 0, 8)),
  },
  {
    spelling: 'intN',
    pattern: /^int(\d+)$/,
    create: (name, field) => new IntegerFormat(name, field(1, 'bits', 2, 4096), true),
  },
  {
    spelling: 'uintN',
    pattern: /^uint(\d+)$/,
    create: (name, field) => new IntegerFormat(name, field(1, 'bits', 1, 4096), false),
  },
  {
    spelling: 'unum4-nNkK',
    pattern: /^unum4-n(\d+)k(\d+)$/,
    create: (name, field) => {
      const k = field(2, 'exponent-size bits', 1, 4);
      return new Unum4Format(name, field(1, 'bits', k + 2 ** k + 1, 4096), k);
    },
  },
];

const known = new Map(NAMED.map((format) => [format.name, format]));

/** The format of this name or alias. One name always gives the same object. */
export function scalarFormat(given: string | Format): ScalarFormat {
  if (given instanceof ScalarFormat) return given;
  const spelling = String(given).toLowerCase().replace(LIBRARY_PREFIX, '');
  const name = ALIASES.get(spelling) ?? spelling;
  const format = known.get(name) ?? fromFamily(name);
  known.set(name, format);
  return format;
}

/** The format of this name, if one of the families spells it so. */
export function familyMember<Made>(families: readonly Family<Made>[], name: string): Made | undefined {
  for (const { pattern, create } of families) {
    const match = pattern.exec(name);
    if (!match) continue;
    return create(name, (group, meaning, least, most) => {
      const value = Number(match[group]);
      if (value >= least && value <= most) return value;
      throw new InputError(`format ${quote(name)} must have ${least} to ${most} ${meaning}`);
    });
  }
  return undefined;
}

function fromFamily(name: string): ScalarFormat {
  const member = familyMember(FAMILIES, name);
  if (member) return member;
  if (/^(?:mx(?:fp[468]|int8)|nvfp4)/.test(name)) {
    throw new InputError(
      `${quote(name)} is not a scalar format; the block formats mxfp8-e4m3, mxfp8-e5m2, mxfp6-e3m2, mxfp6-e2m3, mxfp4, mxint8 and nvfp4 are for --in of sum, dot and matmul, and --out of convert`,
    );
  }
  if (name === 'decimal')
    throw new InputError('"decimal" only works as --in of sum, dot and convert; name a format');
  const names = [...NAMED.map((format) => format.name), ...FAMILIES.map((family) => family.spelling)];
  throw new InputError(`unknown format ${quote(name)}; use ${names.join(', ')}`);
}
