import { quote } from '../../base/errors.js';
import type { ByteStream } from '../bytes/stream.js';
import { listed } from '../wording.js';

/** The name that was asked for, or the only one. */
export function chooseTensor(
  stream: Pick<ByteStream, 'fault'>,
  names: readonly string[],
  wanted: string | undefined,
): string {
  if (wanted === undefined ? names.length === 1 : names.includes(wanted)) return wanted ?? names[0];
  if (names.length === 0) throw stream.fault('it holds no tensor');
  const choices = listed(names.map(quote));
  throw stream.fault(
    wanted === undefined
      ? `it holds ${names.length} tensors; pick one with --tensor or FILE:NAME: ${choices}`
      : `it has no tensor ${quote(wanted)}; it holds ${choices}`,
  );
}
