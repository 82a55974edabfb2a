// A seed is a multiple of 2^−15 in (½, 1]. Its address is the exponent's parity and the top 13 fraction bits.

export const SEED_BITS = 15;
export const FRACTION_BITS = 13;
export const ADDRESSES = 2 << FRACTION_BITS;

const INPUTS_PER_ADDRESS = 2 ** (23 - FRACTION_BITS);
const { fround } = Math;

/** a × b + c for fp32 values, rounded once. */
export function fma32(a: number, b: number, c: number): number {
  const product = a * b;
  const sum = product + c;
  const nearest = fround(sum);
  const beyond = sum + (sum - nearest);
  if (sum === nearest || fround(beyond) !== beyond) return nearest;
  // The fp64 sum is a tie in fp32, so what it lost decides.
  const lost = product - (sum - (sum - product)) + (c - (sum - product));
  return lost !== 0 && lost > 0 === beyond > nearest ? beyond : nearest;
}

/** The references below are within 2^−52 of the truth, and this margin covers that. */
const ALMOST = 1 - 2 ** -20;

function isFaithful(value: number, reference: number): boolean {
  const step = reference > 1 ? 2 ** -23 : reference > 0.5 ? 2 ** -24 : 2 ** -25;
  return Math.abs(value - reference) < ALMOST * step;
}

/** Whether the three fp32 sequences keep their guarantees for an input in [1, 4). */
function succeeds(a: number, y: number): boolean {
  const root = Math.sqrt(a);
  const [h, g] = [y / 2, fround(a * y)];
  const r = fma32(-g, h, 0.5);
  if (!isFaithful(fma32(r, y, y), 1 / root)) return false;
  const g1 = fma32(r, g, g);
  if (!isFaithful(g1, root) || fma32(fma32(-g1, g1, a), fma32(r, h, h), g1) !== fround(root)) return false;
  const x = fround(y * y);
  const x1 = fma32(fma32(-a, x, 1), x, x);
  const isAllOnes = a === 2 - 2 ** -23 || a === 4 - 2 ** -22;
  return isFaithful(x1, 1 / a) && (isAllOnes || fma32(fma32(-a, x1, 1), x1, x1) === fround(1 / a));
}

function firstInput(address: number): number {
  return (1 + (address % (ADDRESSES / 2)) / (ADDRESSES / 2)) * (address < ADDRESSES / 2 ? 1 : 2);
}

/** Whether a seed serves all 1,024 fp32 inputs of its address, and rounds to the fp16 result where there is one. */
export function isValidSeed(address: number, seed: number): boolean {
  const first = firstInput(address);
  if (seed <= 2 ** (SEED_BITS - 1) || seed > 2 ** SEED_BITS) return false;
  if (address % 8 === 0 && (seed + 8) >> 4 !== Math.round(2 ** 11 / Math.sqrt(first))) return false;
  const [y, step] = [seed / 2 ** SEED_BITS, address < ADDRESSES / 2 ? 2 ** -23 : 2 ** -22];
  for (let i = 0; i < INPUTS_PER_ADDRESS; i++) if (!succeeds(first + i * step, y)) return false;
  return true;
}

/** No seed further than this from the ideal one converges in a single step. */
const REACH = 9;

/** The seeds worth trying for an address, the likeliest first. */
export function candidatesFor(address: number): number[] {
  const width = (address < ADDRESSES / 2 ? 2 : 4) / ADDRESSES;
  const ideal = Math.round(2 ** SEED_BITS / Math.sqrt(firstInput(address) + width / 2));
  return Array.from({ length: 2 * REACH + 1 }, (_, i) => ideal + (i % 2 ? -(i + 1) / 2 : i / 2));
}

const seeds: number[] = [];

/** The first valid seed of an address. The whole table takes some seconds, so each is found when it is needed. */
export function seedAt(address: number): number {
  const seed = seeds[address] ?? candidatesFor(address).find((candidate) => isValidSeed(address, candidate));
  if (seed === undefined) throw new Error(`address ${address} has no valid seed`);
  seeds[address] = seed;
  return seed;
}
