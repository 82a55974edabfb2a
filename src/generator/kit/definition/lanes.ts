import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Options } from './options.js';
import type { Widths } from './unit.js';

/** Terms side by side: each is a value in port a, or a product of that and port b. */
export interface Lanes {
  /** One for each factor. */
  readonly formats: readonly ScalarFormat[];
  readonly lanes: number;
}

export const MOST_LANES = 256;

export const FACTOR_PORTS = ['a', 'b'] as const;

export function readLanes(
  options: Options,
  usual: number,
  most = MOST_LANES,
  help = 'products at a time',
): number {
  return options.integer('lanes', { help, default: usual, min: 1, max: most });
}

/** Every stream takes this option, and those that adapt to it read it before the flow does. */
export function readGapless(options: Options): number | undefined {
  if (options.declared.some(({ name }) => name === 'gapless'))
    return options.resolved.gapless as number | undefined;
  const help = 'never pauses between sets of this many items or more';
  return options.integer('gapless', { help, default: undefined, min: 1, max: 2 ** 30 });
}

export function lanePorts({ formats, lanes }: Lanes): Widths {
  return Object.fromEntries(formats.map(({ width }, side) => [FACTOR_PORTS[side], lanes * width]));
}

export const skipPort = (lanes: number): Widths => (lanes > 1 ? { in_skip: lanes } : {});

/** The ports of a stream's item. */
export const itemPorts = (shape: Lanes): Widths => ({ ...lanePorts(shape), ...skipPort(shape.lanes) });
