import { type Mode, MULTIPLIERS, type Multiplier, type RoundedCode } from '../../blocks/index.js';
import type { Signals } from '../../hdl/index.js';
import type { Options } from '../definition/options.js';
import type { RoundingParams } from '../model/rounded-result.js';

export function readMultiplier(options: Options, usual: Multiplier = 'dsp'): Multiplier {
  const help =
    'dsp leaves products to synthesis; logic builds them from a compressor tree that can be pipelined';
  return options.choice('multiplier', { help, default: usual, choices: MULTIPLIERS });
}

/** The mode that a rounder takes: the fixed one, or the unit's `mode` input. */
export function modeSignal({ round }: Pick<RoundingParams, 'round'>, inputs: Signals): Mode {
  return round === 'dynamic' ? inputs.mode : round;
}

/** A rounder's outputs, as `resultPorts` declares them. */
export function resultSignals(rounded: RoundedCode, { flags }: Pick<RoundingParams, 'flags'>): Signals {
  return flags ? rounded : { result: rounded.result };
}
