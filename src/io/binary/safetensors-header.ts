import { quote } from '../../base/errors.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { scalarFormat } from '../../numbers/formats/names.js';
import type { ByteStream } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';
import { isShape } from './array.js';

interface Entry {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly data_offsets: readonly [number, number];
}

export interface SafetensorsIndex {
  readonly entries: ReadonlyMap<string, Entry>;
  readonly metadata: Readonly<Record<string, unknown>>;
  readonly dataBytes: number;
}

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

export function formatOfType(dtype: string): ScalarFormat | undefined {
  const name = FORMATS.get(dtype) ?? PACKED.get(dtype);
  return name === undefined ? undefined : scalarFormat(name);
}

/** Of a known type. Less than one where codes are packed. */
export function elementBytesOf(dtype: string): number {
  const { width } = formatOfType(dtype) as ScalarFormat;
  return PACKED.has(dtype) ? width / 8 : Math.ceil(width / 8);
}

export function typeOfFormat({ name }: ScalarFormat): string | undefined {
  return [...FORMATS].find(([, known]) => known === name)?.[0];
}

const METADATA = '__metadata__';
const VERSION_KEY = 'accumulus.version';
/** Version 2 adds the note `scale`. A file without one is written as version 1. */
const VERSION = 2;

/** What our metadata can say of a tensor: the format of its codes, its block format and shape, or its scaling. */
export const NOTES = ['format', 'block', 'shape', 'scale'] as const;
type Note = (typeof NOTES)[number];

export const noteKey = (note: Note, tensor: string): string => `accumulus.${note}.${tensor}`;
export const isOwnKey = (key: string): boolean => key.startsWith('accumulus.');

export function noteOn(
  { name, file }: { readonly name: string; readonly file: { readonly index: SafetensorsIndex } },
  note: Note,
): string | undefined {
  const text = file.index.metadata[noteKey(note, name)];
  return typeof text === 'string' ? text : undefined;
}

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
  if (VERSION_KEY in metadata && !['1', String(VERSION)].includes(metadata[VERSION_KEY] as string)) {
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

export interface PlannedTensor {
  readonly name: string;
  readonly dtype: string;
  readonly shape: readonly number[];
  /** In bytes. */
  readonly size: number;
}

/** The bytes before the tensors' data, which follows in the same order. */
export function safetensorsHeader(
  tensors: readonly PlannedTensor[],
  metadata: Readonly<Record<string, string>>,
): Buffer {
  let end = 0;
  const entries = tensors.map(({ name, dtype, shape, size }): [string, Entry] => {
    end += size;
    return [name, { dtype, shape, data_offsets: [end - size, end] }];
  });
  const keys = Object.keys(metadata);
  const version = keys.some((key) => key.startsWith(noteKey('scale', ''))) ? VERSION : 1;
  const own = keys.some(isOwnKey) ? { [VERSION_KEY]: String(version) } : {};
  const notes = keys.length > 0 ? { [METADATA]: { ...own, ...metadata } } : {};
  const json = JSON.stringify({ ...notes, ...Object.fromEntries(entries) });
  const header = Buffer.alloc(8 + Math.ceil(Buffer.byteLength(json) / 8) * 8, ' ');
  header.writeBigUInt64LE(BigInt(header.length - 8));
  header.write(json, 8);
  return header;
}
