// Which stored tensors belong together, as the elements of a quantised weight and what gives them meaning.
import type { Checkpoint, StoredTensor } from './checkpoint.js';
import { noteOn } from './safetensors-header.js';

/** A tensor as its user thinks of it. */
export interface TensorGroup {
  readonly name: string;
  readonly elements: StoredTensor;
  /** By what follows the group's name in theirs, or else by their whole name. Empty for a plain tensor. */
  readonly companions: ReadonlyMap<string, StoredTensor>;
}

const PACKED = ['_packed', '_blocks', '.blocks'];

// Those of layouts that we cannot read are here too, so that their elements never pass for values.
const COMPANIONS =
  '_scale _scale_2 _scale_inv _global_scale _scales .scales _zero_point .absmax .quant_map'.split(' ');
const COMPANIONS_OF_PACKED = ['_shape', '_g_idx'];
/** These take the place of `weight` or `qweight` in the name. */
const SIBLINGS = ['scale', 'scales', 'scale_weight', 'qzeros', 'biases', 'g_idx', 'SCB'];

function mayBeQuantised(tensor: StoredTensor): boolean {
  if (noteOn(tensor, 'scale') !== undefined) return true;
  const { dtype, name } = tensor;
  return (
    /^(?:[UI]8$|F[468](?:_|$))/.test(dtype) || (/^[UI]32$/.test(dtype) && /(?:weight|_packed)$/.test(name))
  );
}

async function groupAround(checkpoint: Checkpoint, stored: string): Promise<TensorGroup> {
  const elements = await checkpoint.stored(stored);
  const companions = new Map<string, StoredTensor>();
  if (!mayBeQuantised(elements)) return { name: stored, elements, companions };
  const isOurs = noteOn(elements, 'block') !== undefined || noteOn(elements, 'scale') !== undefined;
  const packing = isOurs ? undefined : PACKED.find((suffix) => stored.endsWith(suffix));
  const name = stored.slice(0, stored.length - (packing?.length ?? 0));
  const module = isOurs ? undefined : /^(|.*\.)q?weight$/s.exec(name)?.[1];
  const candidates = [
    ...[...COMPANIONS, ...(packing ? COMPANIONS_OF_PACKED : [])].map((suffix) => [suffix, name + suffix]),
    ...(module === undefined ? [] : SIBLINGS.map((sibling) => [module + sibling, module + sibling])),
  ];
  for (const [key, other] of candidates)
    if (checkpoint.has(other)) companions.set(key, await checkpoint.stored(other));
  return { name: companions.size > 0 ? name : stored, elements, companions };
}

/** The group of this name, or the one whose elements are stored under it. */
export async function findGroup(checkpoint: Checkpoint, name: string): Promise<TensorGroup | undefined> {
  if (checkpoint.has(name)) return groupAround(checkpoint, name);
  const stored = PACKED.map((suffix) => name + suffix).find((packed) => checkpoint.has(packed));
  const group = stored === undefined ? undefined : await groupAround(checkpoint, stored);
  return group?.name === name ? group : undefined;
}

/** Every group, so that each stored tensor is in one. */
export async function allGroups(checkpoint: Checkpoint): Promise<TensorGroup[]> {
  const groups: TensorGroup[] = [];
  for (const name of checkpoint.names) groups.push(await groupAround(checkpoint, name));
  const taken = new Set(groups.flatMap(({ companions }) => [...companions.values()].map(({ name }) => name)));
  return groups.filter(({ elements }) => !taken.has(elements.name));
}

export function membersOf({ elements, companions }: TensorGroup): StoredTensor[] {
  return [elements, ...companions.values()];
}
