import { quote } from '../../base/errors.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { FP16, FP32, FP64, scalarFormat } from '../../numbers/formats/names.js';
import type { ByteStream } from '../bytes/stream.js';
import { Limit } from '../limits.js';
import type { Request, Source } from '../source.js';
import { arraySource, isShape } from './array.js';

const MAGIC = '\x93NUMPY';
const NEWEST_VERSION = 3;
const ALIGNMENT = 64;

const UNREADABLE: Readonly<Record<string, string>> = {
  c: 'complex numbers; save the real and imaginary parts apart',
  O: 'pickled Python objects',
  S: 'strings',
  U: 'strings',
  M: 'dates',
  m: 'time spans',
  f: 'long doubles, whose format depends on the machine that wrote them',
};

export async function openNpy(stream: ByteStream, request: Request): Promise<Source> {
  if (!(await stream.startsWith(MAGIC)))
    throw stream.fault('this is not a .npy file: it does not start as one');
  const [major, minor] = (await stream.takeExactly(MAGIC.length + 2, 'its header')).subarray(MAGIC.length);
  if (major < 1 || major > NEWEST_VERSION || minor !== 0) {
    throw stream.fault(
      `.npy version ${major}.${minor} is unknown; versions 1.0 to ${NEWEST_VERSION}.0 can be read`,
    );
  }
  const lengthBytes = major === 1 ? 2 : 4;
  const length = (await stream.takeExactly(lengthBytes, 'its header')).readUIntLE(0, lengthBytes);
  if (length > Limit.npyHeaderBytes) {
    throw stream.fault(`its header claims ${length} bytes, over the limit of ${Limit.npyHeaderBytes}`);
  }
  const header = (await stream.takeExactly(length, 'its header')).toString('latin1').replaceAll('"', "'");
  if (/'descr'\s*:\s*\[/.test(header))
    throw stream.fault('it holds a structured array; save one field on its own');

  const type = /'descr'\s*:\s*'([<>|=]?)([a-zA-Z?])(\d*)(?:\[\w+\])?'/.exec(header);
  const order = /'fortran_order'\s*:\s*(True|False)\b/.exec(header);
  const extents = /'shape'\s*:\s*\(([^()]*)\)/
    .exec(header)?.[1]
    .split(',')
    .map((extent) => extent.trim());
  if (extents?.at(-1) === '') extents.pop();
  const shape = extents?.map((extent) => (/^\d+L?$/.test(extent) ? Number.parseInt(extent, 10) : Number.NaN));
  if (!type || !order || !isShape(shape) || !/^\s*\{.*\}\s*$/s.test(header)) {
    throw stream.fault(`its header is damaged: ${quote(header.trim())}`);
  }

  const [, byteOrder, kind, size] = type;
  const elementBytes = Number(size);
  // NumPy saves the types of ml_dtypes as nameless bytes.
  const nameless = (kind === 'V' || kind + size === 'f1') && elementBytes <= 2;
  if (nameless && request.codes === undefined) {
    throw stream.fault(`it holds ${size}-byte values of an unnamed type; name their format with --codes`);
  }
  const format = elementFormat(nameless ? 'u' : kind, elementBytes);
  if (!format) {
    throw stream.fault(
      `it holds ${UNREADABLE[kind] ?? `the type ${quote(kind + size)}, which is not a kind of number`}`,
    );
  }
  const layout = { bigEndian: byteOrder === '>', columnMajor: order[1] === 'True' };
  return arraySource(stream, { name: stream.name, shape, format, elementBytes, ...layout }, request);
}

const FLOATS = [FP16, FP32, FP64];

function elementFormat(kind: string, bytes: number): ScalarFormat | undefined {
  if (![1, 2, 4, 8].includes(bytes)) return undefined;
  if (kind === 'f') return FLOATS.find((format) => format.width === 8 * bytes);
  if (kind === 'b' && bytes === 1) return scalarFormat('uint1');
  if (kind === 'i' || kind === 'u') return scalarFormat(`${kind === 'u' ? 'u' : ''}int${8 * bytes}`);
  return undefined;
}

/** The bytes before the data. Formats that NumPy lacks are stored as unsigned codes. */
export function npyHeader(shape: readonly number[], format: ScalarFormat, elementBytes: number): Buffer {
  const kind = ['f', 'i'].find((letter) => elementFormat(letter, elementBytes) === format) ?? 'u';
  const type = `${elementBytes === 1 ? '|' : '<'}${kind}${elementBytes}`;
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.join(', ')}${shape.length === 1 ? ',' : ''}), }`;
  const start = `${MAGIC}\x01\x00??`;
  const length = Math.ceil((start.length + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const header = Buffer.from(`${(start + fields).padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length - start.length, start.length - 2);
  return header;
}
