import { expect, test } from 'vitest';
import { decodePart, encodePart, fingerprint } from '../../src/io/part-file.js';
import { checkParts } from '../../src/io/shards.js';
import { file } from './files.js';

const part = (index, count = 3, input = 'a') => ({
  file: `p${index}`,
  shard: { index, count },
  job: { input },
});

test.for([
  [[part(1), part(3)], 'part 2/3 is missing'],
  [[part(2)], 'parts 1/3, 3/3 are missing'],
  [[part(1), part(2), { ...part(2), file: 'copy' }], 'part 2/3 is repeated: p2 and copy'],
  [[part(1, 3, 'b'), part(2), part(3)], 'p1 is from another job than p2: its input differs'],
  [[part(1), part(2), part(3, 4)], 'p3 is from another job than p1: it is one of 4 parts, not of 3'],
])('parts that are not one job are refused (%#)', ([parts, message]) => {
  expect(() => checkParts(parts)).toThrow(message);
});

test('a part from a newer version is refused', () => {
  const newer = encodePart({ ...part(1), content: '' }).replace('"version":1', '"version":2');
  expect(() => decodePart('p', Buffer.from(newer))).toThrow(/version 2.*newer accumulus/);
});

test('a fingerprint follows the content, not the name', () => {
  const text = '1\n'.repeat(100_000);
  expect(fingerprint(file('a', text))).toBe(fingerprint(file('b', text)));
  expect(fingerprint(file('a', `${text}2`))).not.toBe(fingerprint(file('a', `${text}3`)));
});
