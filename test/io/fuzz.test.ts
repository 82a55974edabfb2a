import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { decodePart, encodePart } from '../../src/io/part-file.js';
import { Random } from '../../src/numbers/formats/random.js';
import { scratch } from '../support/scratch.js';
import { file, npy, safetensors, valuesOf } from './files.js';

/** Set FUZZ_ROUNDS for a longer run. */
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 120);
const VALUES = [1.5, -2, 300, 0.25, 5, 6];
const DATA = Float32Array.from(VALUES);
const ARRAY = npy('<f4', [2, 3], DATA);
const TELLING = [...Buffer.from('09-.,;"\n\r\t e%:{}[]()\0\xff', 'latin1')];

/** One byte is changed, added or dropped, or the end is cut off. Returns the place too. */
function mutate(original, random) {
  const bytes = [...Buffer.from(original)];
  const at = random.between(0, bytes.length - 1);
  const byte = random.chance(0.6) ? random.pick(TELLING) : random.between(0, 255);
  bytes.splice(at, ...random.pick([[1, byte], [1, byte], [0, byte], [1], [bytes.length]]));
  return { bytes: Buffer.from(bytes), at };
}

/** Reads mutants. Each must be refused with a one-line message, or pass `check`. */
async function fuzz(name, original, options, check) {
  const random = new Random(original.length);
  const folder = scratch();
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const mutant = mutate(original, random);
    const notes = [];
    const outcome = await valuesOf(file(name, mutant.bytes, folder), {
      ...options,
      onNote: (text) => notes.push(text),
    }).catch((error) => error);
    const label = JSON.stringify(mutant.bytes.toString('latin1'));
    if (Array.isArray(outcome))
      expect(check(outcome, { ...mutant, notes }), `${label} gave ${outcome}`).toBe(true);
    else {
      expect(
        outcome instanceof InputError && !outcome.message.includes('\n'),
        `${label}: ${outcome.stack}`,
      ).toBe(true);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(ROUNDS / 20);
}

const same = (values) => values.join() === VALUES.join();
/** One changed byte changes one value, or splits or joins two. */
const mostlyKept = (values) => VALUES.filter((value) => !values.includes(value)).length <= 2;

test.for([
  ['a.npy.gz', gzipSync(ARRAY)],
  ['a.npz', zipSync({ 'x.npy': ARRAY }, { mtime: '2020-01-01' })],
  ['stored.npz', zipSync({ 'x.npy': ARRAY }, { level: 0, mtime: '2020-01-01' })],
])('%s has a checksum, so it is read whole or refused', ([name, bytes]) => fuzz(name, bytes, {}, same));

test.for([
  ['a.npy', ARRAY],
  ['a.safetensors', safetensors({ x: { dtype: 'F32', shape: [2, 3], data_offsets: [0, 24] } }, DATA)],
])('a damaged header of %s never shifts its data', ([name, original]) =>
  fuzz(name, original, {}, (values, { bytes, at }) => {
    if (at >= original.length - DATA.byteLength) return values.length === VALUES.length && mostlyKept(values);
    return same(values) || /'>f4'|'<[iu]4'|"[IU]32"/.test(bytes.toString('latin1'));
  }),
);

test('a damaged Matrix Market file keeps its other entries', () => {
  const entries = VALUES.map((value, i) => `${1 + (i % 3)} ${1 + (i >> 1)} ${value}\n`).join('');
  return fuzz('a.mtx', `%%MatrixMarket matrix coordinate real general\n3 3 6\n${entries}`, {}, mostlyKept);
});

test.for([
  ['a list', `x\n${VALUES.join('\n')}\n`, {}],
  ['a CSV', `Title\nname,x\n${VALUES.map((value) => `"a, b",${value}\r\n`).join('')}`, { column: ['x'] }],
  [
    'decimal commas',
    `x;name\n${VALUES.map((value) => `${String(value).replace('.', ',')};a\n`).join('')}`,
    {},
  ],
  ['blanks', `t x\n${VALUES.map((value, i) => `${i} ${value}\n`).join('')}`, { column: ['2'] }],
])('damaged text with %s keeps its other rows', ([, text, options]) =>
  fuzz(
    'a.txt',
    text,
    options,
    (values, { bytes }) => text.startsWith(bytes.toString('latin1')) || mostlyKept(values),
  ),
);

test('a damaged part is never taken for a sound one', () => {
  const part = { shard: { index: 2, count: 3 }, job: { command: 'sum' }, content: 'AAEC' };
  const random = new Random(1);
  for (let round = 0; round < ROUNDS; round++) {
    let decoded: unknown;
    try {
      decoded = decodePart('a', mutate(encodePart(part), random).bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
    if (decoded) expect(decoded).toEqual({ file: 'a', ...part });
  }
});
