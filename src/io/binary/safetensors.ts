import { quote } from '../../base/errors.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { elementCount, type ReadOptions, type Request, type Source } from '../source.js';
import { arraySource } from './array.js';
import type { Checkpoint, StoredTensor } from './checkpoint.js';
import { chooseTensor } from './choose-tensor.js';
import { dequantisedSource } from './dequantise.js';
import { layoutOf } from './layouts.js';
import { elementBytesOf, formatOfType, noteOn } from './safetensors-header.js';
import { allGroups, findGroup, membersOf, type TensorGroup } from './tensor-groups.js';

/** The tensor that was asked for, or the only one. */
export async function openSafetensors(checkpoint: Checkpoint, request: Request): Promise<Source> {
  const { tensor: asked } = request;
  if (asked !== undefined && request.raw && checkpoint.has(asked))
    return openStoredTensor(checkpoint, await checkpoint.stored(asked), request);
  let group = asked === undefined ? undefined : await findGroup(checkpoint, asked);
  if (!group) {
    // Listing the groups would open every shard.
    const isListable = asked === undefined || !checkpoint.isSharded;
    const names = isListable ? (await allGroups(checkpoint)).map(({ name }) => name) : checkpoint.names;
    group = (await findGroup(checkpoint, chooseTensor(checkpoint, names, asked))) as TensorGroup;
  }
  return openGroup(checkpoint, group, request);
}

/** The names of the tensors, without those of scales. A pipe is held, so that each can be opened. */
export async function tensorsIn(checkpoint: Checkpoint, { raw }: ReadOptions): Promise<readonly string[]> {
  const groups = await allGroups(checkpoint);
  if (checkpoint.names.length > 1) for (const { elements } of groups) await elements.file.seekable();
  return raw ? checkpoint.names : groups.map(({ name }) => name);
}

async function openGroup(checkpoint: Checkpoint, group: TensorGroup, request: Request): Promise<Source> {
  const { name: tensor, elements } = group;
  const isOurs = noteOn(elements, 'block') !== undefined || noteOn(elements, 'scale') !== undefined;
  // These two say what an integer array holds, so they mean it as it is stored.
  const isExplained =
    !isOurs &&
    (request.codes !== undefined ? /^[UI]/ : request.values ? /^U/ : undefined)?.test(elements.dtype);
  const layout = request.raw || isExplained ? undefined : layoutOf(checkpoint.name, group);
  if (!layout) return openStoredTensor(checkpoint, elements, request);
  for (const member of membersOf(group)) checkedFormat(checkpoint, member);
  const name = `${checkpoint.name}:${tensor}`;
  request.onNote?.(`${name}: read as ${layout.label}; --raw gives the stored elements`);
  const shardFiles = shardFilesOf(checkpoint, membersOf(group));
  return dequantisedSource({ name, tensor, shardFiles }, elements, layout);
}

function shardFilesOf({ isSharded }: Checkpoint, tensors: readonly StoredTensor[]): string[] | undefined {
  return isSharded ? [...new Set(tensors.map(({ file }) => file.path))] : undefined;
}

function checkedFormat(checkpoint: Checkpoint, { name, dtype, shape, size }: StoredTensor): ScalarFormat {
  const format = formatOfType(dtype);
  if (!format) {
    throw checkpoint.fault(
      `${quote(name)} holds ${/^C\d/.test(dtype) ? 'complex numbers' : `the unknown type ${quote(dtype)}`}`,
    );
  }
  if (elementCount(shape) * elementBytesOf(dtype) === size) return format;
  throw checkpoint.fault(`${quote(name)} has ${size} bytes, which is not [${shape.join(', ')}] of ${dtype}`);
}

async function openStoredTensor(
  checkpoint: Checkpoint,
  tensor: StoredTensor,
  request: Request,
): Promise<Source> {
  const { name, dtype, shape, start, size, file } = tensor;
  const array = {
    name: `${checkpoint.name}:${name}`,
    shape,
    format: checkedFormat(checkpoint, tensor),
    elementBytes: elementBytesOf(dtype),
    bytesAfter: file.index.dataBytes - start - size,
  };
  const codes = noteOn(tensor, 'format') ?? request.codes;
  const source = arraySource(await file.from(start), array, { ...request, codes });
  return { ...source, tensor: name, shardFiles: shardFilesOf(checkpoint, [tensor]) };
}
