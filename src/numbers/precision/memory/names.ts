import { InputError } from '../../../base/errors.js';
import { Codec, type Format } from '../../formats/format.js';
import { type Family, familyMember, scalarFormat } from '../../formats/names.js';
import { ModifiedUnumFormat } from './modified-unum.js';
import { ModifiedPositFormat, NotContinuousPositFormat } from './posit-variants.js';
import { UnumFormat } from './unum.js';

const MOST_BYTES = 512;

const FAMILIES: readonly Family<Codec>[] = [
  {
    spelling: 'unum1-eEfF',
    pattern: /^unum1-e(\d+)f(\d+)$/,
    create: (name, field) => new UnumFormat(name, field(1, 'bits of es', 1, 4), field(2, 'bits of fs', 1, 9)),
  },
  {
    spelling: 'bmf-eEfFbB',
    pattern: /^bmf-e(\d+)f(\d+)b(\d+)$/,
    create: (name, field) =>
      new UnumFormat(
        name,
        field(1, 'bits of es', 1, 4),
        field(2, 'bits of fs', 1, 9),
        field(3, 'bytes', 1, 68),
      ),
  },
  {
    spelling: 'modunum-eEbB',
    pattern: /^modunum-e(\d+)b(\d+)$/,
    create: (name, field) => {
      const ess = field(1, 'bits of es', 1, 4);
      return new ModifiedUnumFormat(
        name,
        ess,
        field(2, 'bytes', Math.ceil((3 + ess + 2 ** ess) / 8), MOST_BYTES),
      );
    },
  },
  {
    spelling: 'modposit-kKsSbB',
    pattern: /^modposit-k(\d+)s(\d+)b(\d+)$/,
    create: (name, field) =>
      new ModifiedPositFormat(
        name,
        field(1, 'as k', 1, 8),
        field(2, 'as s', 1, 8),
        field(3, 'bytes', 1, MOST_BYTES),
      ),
  },
  {
    spelling: 'ncposit-esEeXbB',
    pattern: /^ncposit-es(\d+)e(\d+)b(\d+)$/,
    create: (name, field) => {
      const exponentBits = field(2, 'bits of fixed exponent', 2, 20);
      const bytes = field(3, 'bytes', Math.ceil((3 + exponentBits) / 8), MOST_BYTES);
      return new NotContinuousPositFormat(
        name,
        field(1, 'bits of posit exponent', 0, 8),
        exponentBits,
        bytes,
      );
    },
  },
];

const known = new Map<string, Codec>();

/** The memory format, or the ordinary format, of this name. */
export function codec(given: string | Format): Codec {
  if (given instanceof Codec) return given;
  const name = String(given).toLowerCase();
  const format = known.get(name) ?? familyMember(FAMILIES, name) ?? ordinaryFormat(name);
  known.set(name, format);
  return format;
}

function ordinaryFormat(name: string): Codec {
  try {
    return scalarFormat(name);
  } catch (error) {
    if (!(error instanceof InputError && error.message.startsWith('unknown format'))) throw error;
    throw new InputError([error.message, ...FAMILIES.map(({ spelling }) => spelling)].join(', '));
  }
}

/** The unums of the environment (ess, fss), each in a slot of `bytes` if that is given. */
export function unumFormat(ess: number, fss: number, bytes?: number): UnumFormat {
  return codec(bytes === undefined ? `unum1-e${ess}f${fss}` : `bmf-e${ess}f${fss}b${bytes}`) as UnumFormat;
}
