import { InputError, quote } from '../../../base/errors.js';
import type { Values, Widths } from '../definition/unit.js';

/** A caller's bits by port, checked against the ports' widths. */
export function checkedCodes(
  given: Readonly<Record<string, bigint | number>>,
  ports: Widths,
  side: 'input' | 'output',
): Values {
  if (typeof given !== 'object' || given === null)
    throw new InputError(
      `the ${side}s must be an object with ${Object.keys(ports).join(', ')}, not ${String(given)}`,
    );
  const values = Object.entries(given).map(([port, value]) => {
    if (!Object.hasOwn(ports, port))
      throw new InputError(`there is no ${side} ${quote(port)}; use ${Object.keys(ports).join(', ')}`);
    const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
    if (isWhole && BigInt(value) >> BigInt(ports[port]) === 0n) return [port, BigInt(value)];
    throw new InputError(`${port} takes an unsigned ${ports[port]}-bit code, not ${String(value)}`);
  });
  return Object.fromEntries(values);
}
