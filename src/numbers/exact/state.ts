import { crc32 } from '../../base/crc32.js';
import { InputError } from '../../base/errors.js';
import { trailingZeros } from '../formats/bits.js';
import { DECIMAL_EXPONENT_LIMIT } from './decimals.js';
import { SPECIAL_FLAGS, type SpecialCounts } from './specials.js';
import { Seen, Total } from './total.js';

// The layout is described in docs/library.md. Every later version must keep the first two fields.
const MAGIC = new TextEncoder().encode('ACCUMSUM');
/** Version 2 adds the counts of special terms. It is written only where one of them is above 1. */
const VERSION = 2;
const SPECIALS_BYTES = 24;
const At = {
  version: 8,
  seen: 10,
  count: 12,
  binaryExponent: 20,
  binaryLength: 24,
  decimalExponent: 28,
  decimalLength: 32,
  integers: 36,
} as const;
const CHECKSUM_BYTES = 4;

/** Beyond any product of two values of any format, and small enough to shift by. */
const BINARY_EXPONENT_LIMIT = 2 ** 22;

export interface State {
  readonly total: Total;
  readonly count: number;
  readonly specials?: SpecialCounts;
}

/** The same terms give the same bytes, in whatever order they were added and merged. */
export function encodeState({ total, count, specials }: State): Uint8Array {
  const zeros = total.binary === 0n ? 0 : trailingZeros(total.binary);
  let { decimal, decimalExponent } = total;
  for (; decimalExponent < 0 && decimal % 10n === 0n; decimalExponent++) decimal /= 10n;
  const binaryBytes = integerToBytes(total.binary >> BigInt(zeros));
  const decimalBytes = integerToBytes(decimal);
  const counted = specials?.some((many) => many > 1) ? specials : [];
  const integersEnd = At.integers + binaryBytes.length + decimalBytes.length;
  const end = integersEnd + 8 * counted.length;

  const bytes = new Uint8Array(end + CHECKSUM_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint16(At.version, counted.length > 0 ? VERSION : 1);
  view.setUint16(At.seen, total.seen);
  view.setBigUint64(At.count, BigInt(count));
  view.setInt32(At.binaryExponent, total.binary === 0n ? 0 : total.binaryExponent + zeros);
  view.setUint32(At.binaryLength, binaryBytes.length);
  view.setInt32(At.decimalExponent, decimalExponent);
  view.setUint32(At.decimalLength, decimalBytes.length);
  bytes.set(binaryBytes, At.integers);
  bytes.set(decimalBytes, At.integers + binaryBytes.length);
  for (const [i, many] of counted.entries()) view.setBigUint64(integersEnd + 8 * i, BigInt(many));
  view.setUint32(end, crc32(bytes.subarray(0, end)));
  return bytes;
}

export function decodeState(bytes: Uint8Array): Required<State> {
  if (!ArrayBuffer.isView(bytes) || MAGIC.some((byte, i) => bytes[i] !== byte)) {
    throw new InputError('this is not an accumulator state');
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const version = bytes.length >= At.seen ? view.getUint16(At.version) : VERSION;
  if (version > VERSION) {
    throw new InputError(
      `the accumulator state has version ${version}, and this accumulus reads up to ${VERSION}: it is damaged, or needs a newer accumulus`,
    );
  }
  if (bytes.length < At.integers + CHECKSUM_BYTES) throw damaged('it is cut off');
  const middle = At.integers + view.getUint32(At.binaryLength);
  const integersEnd = middle + view.getUint32(At.decimalLength);
  const end = integersEnd + (version > 1 ? SPECIALS_BYTES : 0);
  if (bytes.length !== end + CHECKSUM_BYTES) {
    throw damaged(`it has ${bytes.length} bytes, and its header says ${end + CHECKSUM_BYTES}`);
  }
  if (view.getUint32(end) !== crc32(bytes.subarray(0, end))) throw damaged('its checksum does not match');

  const total = new Total();
  total.seen = view.getUint16(At.seen);
  total.binary = integerFromBytes(bytes.subarray(At.integers, middle));
  total.binaryExponent = view.getInt32(At.binaryExponent);
  total.decimal = integerFromBytes(bytes.subarray(middle, integersEnd));
  total.decimalExponent = view.getInt32(At.decimalExponent);
  const count = Number(view.getBigUint64(At.count));
  const flags = SPECIAL_FLAGS.map((flag) => Math.sign(total.seen & flag));
  const specials = flags.map((flag, i) =>
    version > 1 ? Number(view.getBigUint64(integersEnd + 8 * i)) : flag,
  ) as SpecialCounts;
  const inRange =
    specials.every((many, i) => Math.sign(many) === flags[i]) &&
    version > 0 &&
    total.seen < 2 * Seen.nan &&
    Number.isSafeInteger(count) &&
    Math.abs(total.binaryExponent) <= BINARY_EXPONENT_LIMIT &&
    total.decimalExponent <= 0 &&
    total.decimalExponent >= -2 * DECIMAL_EXPONENT_LIMIT;
  if (!inRange) throw damaged('a field is out of range');
  return { total, count, specials };
}

function damaged(reason: string): InputError {
  return new InputError(`the accumulator state is damaged: ${reason}`);
}

/** A sign byte, then the magnitude with its most significant byte first. */
function integerToBytes(integer: bigint): number[] {
  const hex = (integer < 0n ? -integer : integer).toString(16);
  const pairs = (hex.length % 2 ? `0${hex}` : hex).match(/../g) ?? [];
  return [integer < 0n ? 1 : 0, ...pairs.map((pair) => Number.parseInt(pair, 16))];
}

function integerFromBytes(bytes: Uint8Array): bigint {
  const pairs = Array.from(bytes.subarray(1), (byte) => byte.toString(16).padStart(2, '0'));
  const magnitude = BigInt(`0x0${pairs.join('')}`);
  return bytes[0] ? -magnitude : magnitude;
}
