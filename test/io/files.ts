import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { withoutGaps } from '../../src/io/batches.js';
import { openRounded } from '../../src/io/rounding.js';
import { scratch } from '../support/scratch.js';

export function file(name, content, folder = scratch()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export async function drain(batches) {
  const pieces = [];
  for await (const batch of batches) pieces.push([...withoutGaps(batch)]);
  return pieces.flat();
}

/** The values that `sum` would add. */
export async function valuesOf(path, options = {}) {
  return drain((await openRounded(path, { wanted: 1, ...options })).inOrder());
}

export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

/** Written from the format's description, not with the product's writer. */
export function npy(type, shape, data, fortran = false) {
  const header = `{'descr': '${type}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.map((n) => `${n},`).join('')})}\n`;
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\0', 'latin1'),
    Buffer.of(header.length, 0),
    Buffer.from(header),
    bytesOf(data),
  ]);
}

export function safetensors(header, ...data) {
  const json = Buffer.from(JSON.stringify(header));
  return Buffer.concat([bytesOf(BigUint64Array.of(BigInt(json.length))), json, ...data.map(bytesOf)]);
}
