import { InputError } from '../base/errors.js';
import type { Encoding } from '../io/conversion.js';
import { blockFormat } from '../numbers/formats/block.js';
import { scalarFormat } from '../numbers/formats/names.js';
import { Random } from '../numbers/formats/random.js';
import { type RoundingMode, roundingMode } from '../numbers/formats/rounding.js';
import { checkScalable, parseScaling } from '../numbers/formats/scaled.js';

/** The options of `convert` that say what values become. */
export interface EncodingOptions {
  readonly out: string;
  readonly round?: RoundingMode | 'stochastic';
  readonly seed?: number;
  readonly saturate?: boolean;
  readonly scale?: string;
}

export function encodingOf({ out, round = 'rne', seed, scale, saturate }: EncodingOptions): Encoding {
  if (seed !== undefined && round !== 'stochastic')
    throw new InputError('--seed only applies to --round stochastic');
  const rounding = round === 'stochastic' ? new Random(seed ?? 0) : roundingMode(round);
  const block = blockFormat(out);
  if (block && scale !== undefined)
    throw new InputError(`${block.name} has scales of its own; leave out --scale`);
  if (block) return { block, rounding };
  const format = scalarFormat(out);
  if (scale !== undefined) checkScalable(format);
  return { format, rounding, saturate, scaling: scale === undefined ? undefined : parseScaling(scale) };
}
