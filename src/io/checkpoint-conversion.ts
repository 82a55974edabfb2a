// Converts some tensors of a checkpoint, and copies the others.
import { bytesOf, type Checkpoint, type StoredTensor } from './binary/checkpoint.js';
import { layoutOf } from './binary/layouts.js';
import {
  elementBytesOf,
  formatOfType,
  isOwnKey,
  NOTES,
  noteKey,
  noteOn,
} from './binary/safetensors-header.js';
import { membersOf, type TensorGroup } from './binary/tensor-groups.js';
import { ByteStream } from './bytes/stream.js';
import type { Conversion, Encoding, Listener } from './conversion.js';
import type { Part } from './save.js';
import { elementCount } from './source.js';

/** What one group adds to a safetensors file. */
export type Contribution = Pick<Conversion, 'parts' | 'metadata'>;

/** Whether a group holds real numbers, and not indices, counts or a mask. */
export function holdsReals({ elements, companions }: TensorGroup): boolean {
  const isReal = /^B?F/.test(elements.dtype) && formatOfType(elements.dtype) !== undefined;
  return isReal || companions.size > 0 || /^(?!u?int)./.test(noteOn(elements, 'format') ?? '');
}

/** Whether the group is in this block format already. Choosing its scales again could change its values. */
export function isEncodedAs(checkpoint: Checkpoint, group: TensorGroup, { block }: Encoding): boolean {
  return block !== undefined && layoutOf(checkpoint.name, group)?.block === block;
}

export function copyOf(group: TensorGroup, onAdvance?: Listener['onAdvance']): Contribution {
  const copied = (tensor: StoredTensor): Part => {
    const { name, dtype, shape, size } = tensor;
    async function* bytes(): AsyncGenerator<Uint8Array> {
      for await (const chunk of new ByteStream(name, await bytesOf(tensor)).rest()) {
        if (tensor === group.elements) onAdvance?.((chunk.length / size) * elementCount(shape));
        yield chunk;
      }
    }
    const elementBytes = formatOfType(dtype) ? elementBytesOf(dtype) : size / (elementCount(shape) || 1);
    return { name, dtype, shape, size, elementBytes, bytes: bytes() };
  };
  const members = membersOf(group);
  const notes = members.flatMap((tensor) =>
    NOTES.map((note) => [noteKey(note, tensor.name), noteOn(tensor, note)]),
  );
  return {
    parts: members.map(copied),
    metadata: Object.fromEntries(notes.filter(([, text]) => text !== undefined)),
  };
}

/** What other programs noted in the files, such as the `format` that Transformers asks for. */
export function foreignMetadata(groups: readonly TensorGroup[]): Contribution {
  const files = new Set(groups.map(({ elements }) => elements.file));
  const entries = [...files].flatMap(({ index }) => Object.entries(index.metadata));
  const kept = entries.filter(([key, value]) => !isOwnKey(key) && typeof value === 'string');
  return { parts: [], metadata: Object.fromEntries(kept) as Record<string, string> };
}
