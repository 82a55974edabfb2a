import { quote } from '../../base/errors.js';
import { scalarFormat } from '../../numbers/formats/names.js';
import type { ByteStream } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';
import { elementCount, type Request, type Source } from '../source.js';
import { arraySource, isShape } from './array.js';
import { holdsBlocks, holdsScales, openBlocks } from './block-tensors.js';
import { chooseTensor } from './choose-tensor.js';
import type { Entry, PlannedTensor, SafetensorsIndex } from './safetensors-types.js';

const FORMATS = new Map(
  Object.entries({
    F64: 'fp64',
    F32: 'fp32',
    F16: 'fp16',
    BF16: 'bf16',
    F8_E5M2: 'e5m2',
    F8_E4M3: 'e4m3',
    F8_E8M0: 'e8m0',
    F8_E5M2FNUZ: 'e5m2fnuz',
    F8_E4M3FNUZ: 'e4m3fnuz',
    BOOL: 'uint1',
    ...Object.fromEntries(
      [8, 16, 32, 64].flatMap((bits) => [
        [`I${bits}`, `int${bits}`],
        [`U${bits}`, `uint${bits}`],
      ]),
    ),
  } as Record<string, string>),
);

/** Types whose codes share bytes. They are read, but written a byte each. */
const PACKED = new Map(Object.entries({ F4: 'e2m1', F6_E2M3: 'e2m3', F6_E3M2: 'e3m2' }));

const METADATA = '__metadata__';
/** A format that safetensors lacks is stored as unsigned codes, and named in the metadata. */
const VERSION_KEY = 'accumulus.version';
const VERSION = 1;
const formatKey = (tensor: string): string => `accumulus.format.${tensor}`;

/** Reads and checks the header, and leaves the stream at the start of the data. */
export async function readSafetensorsIndex(stream: ByteStream): Promise<SafetensorsIndex> {
  const length = (await stream.takeExactly(8, 'its header')).readBigUInt64LE();
  if (length > Limit.indexBytes) {
    throw stream.fault(
      `its safetensors header claims ${length} bytes, over the limit of ${Limit.indexBytes / MIB} MiB`,
    );
  }
  const header = parseObject((await stream.takeExactly(Number(length), 'its header')).toString());
  if (!header) throw stream.fault('its safetensors header is not a JSON object');
  const { [METADATA]: given, ...tensors } = header;
  const metadata: Record<string, unknown> = Object(given);
  if (VERSION_KEY in metadata && metadata[VERSION_KEY] !== String(VERSION)) {
    throw stream.fault(
      `its metadata has version ${quote(JSON.stringify(metadata[VERSION_KEY]).replaceAll('"', ''))}, and this accumulus reads up to ${VERSION}: it needs a newer accumulus`,
    );
  }

  const entries = new Map<string, Entry>();
  for (const [name, entry] of Object.entries(tensors)) {
    if (!isEntry(entry)) throw stream.fault(`its header's entry for ${quote(name)} is damaged`);
    entries.set(name, entry);
  }
  let dataBytes = 0;
  const byPosition = [...entries].sort(
    ([, { data_offsets: a }], [, { data_offsets: b }]) => a[0] - b[0] || a[1] - b[1],
  );
  for (const [
    name,
    {
      data_offsets: [start, end],
    },
  ] of byPosition) {
    if (start !== dataBytes || end < start)
      throw stream.fault(
        `its header puts ${quote(name)} at bytes ${start} to ${end}, which leaves a hole or an overlap`,
      );
    dataBytes = end;
  }
  const held = stream.file && stream.file.size - stream.position;
  if (held !== undefined && held < dataBytes) {
    throw stream.fault(
      `the file is cut off: its header claims ${dataBytes} bytes of data, and it holds ${held}`,
    );
  }
  return { entries, metadata, dataBytes };
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    return text.startsWith('{') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function isEntry(value: unknown): value is Entry {
  const { dtype, shape, data_offsets: offsets } = Object(value);
  return typeof dtype === 'string' && isShape(shape) && isShape(offsets) && offsets.length === 2;
}

export async function openSafetensors(stream: ByteStream, request: Request): Promise<Source> {
  const index = await readSafetensorsIndex(stream);
  const { entries, metadata, dataBytes } = index;
  const names = [...entries.keys()].filter((name) => name === request.tensor || !holdsScales(index, name));
  const tensor = chooseTensor(stream, names, request.tensor);
  if (holdsBlocks(index, tensor)) return openBlocks(stream, index, tensor);
  const {
    dtype,
    shape,
    data_offsets: [start, end],
  } = entries.get(tensor) as Entry;
  const stored = FORMATS.get(dtype) ?? PACKED.get(dtype);
  if (!stored) {
    throw stream.fault(
      `${quote(tensor)} holds ${/^C\d/.test(dtype) ? 'complex numbers' : `the unknown type ${quote(dtype)}`}`,
    );
  }
  const format = scalarFormat(stored);
  const elementBytes = PACKED.has(dtype) ? format.width / 8 : Math.ceil(format.width / 8);
  if (elementCount(shape) * elementBytes !== end - start) {
    throw stream.fault(
      `${quote(tensor)} has ${end - start} bytes, which is not [${shape.join(', ')}] of ${dtype}`,
    );
  }
  await stream.skip(start);
  const named = metadata[formatKey(tensor)];
  const codes = typeof named === 'string' ? named : request.codes;
  const array = {
    name: `${stream.name}:${tensor}`,
    shape,
    format,
    elementBytes,
    bytesAfter: dataBytes - end,
  };
  return { ...arraySource(stream, array, { ...request, codes }), tensor };
}

/** The bytes before the tensors' data, which follows in the same order. */
export function safetensorsHeader(
  tensors: readonly PlannedTensor[],
  extra: Readonly<Record<string, string>> = {},
): Buffer {
  const metadata = { ...extra };
  let end = 0;
  const entries = tensors.map(({ name, shape, format, elementBytes }): [string, Entry] => {
    const native = [...FORMATS].find(([, known]) => known === format.name)?.[0];
    if (!native) metadata[formatKey(name)] = format.name;
    const start = end;
    end += elementCount(shape) * elementBytes;
    return [name, { dtype: native ?? `U${8 * elementBytes}`, shape, data_offsets: [start, end] }];
  });
  const notes =
    Object.keys(metadata).length > 0 ? { [METADATA]: { [VERSION_KEY]: String(VERSION), ...metadata } } : {};
  const json = JSON.stringify({ ...notes, ...Object.fromEntries(entries) });
  const header = Buffer.alloc(8 + Math.ceil(Buffer.byteLength(json) / 8) * 8, ' ');
  header.writeBigUInt64LE(BigInt(header.length - 8));
  header.write(json, 8);
  return header;
}
