// How quantisers store a weight. docs/checkpoints.md has the table.
import { InputError, quote } from '../../base/errors.js';
import { type BlockFormat, blockFormat, NVFP4 } from '../../numbers/formats/block.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { scalarFormat } from '../../numbers/formats/names.js';
import { parseScaling, type Scaling, scalesFor } from '../../numbers/formats/scaled.js';
import { alongRows, overMatrices, type Tiling, tilesShape } from '../../numbers/formats/tiling.js';
import { blockAxis } from '../blocks.js';
import { elementCount } from '../source.js';
import { isShape } from './array.js';
import type { StoredTensor } from './checkpoint.js';
import { formatOfType, noteOn } from './safetensors-header.js';
import { membersOf, type TensorGroup } from './tensor-groups.js';

/** A value is its element times its tile's scale, times `multiplier` or divided by `divisor`. */
export interface Layout {
  /** What notes call it. */
  readonly label: string;
  readonly shape: readonly number[];
  readonly element: ScalarFormat;
  /** Of a block format, 4-bit elements come in pairs, low half first, and each row in whole bytes. */
  readonly block?: BlockFormat;
  readonly tiling: Tiling;
  readonly scales: StoredTensor;
  readonly multiplier?: StoredTensor;
  readonly divisor?: StoredTensor;
}

const FLOATS = 'F32 BF16 F16 F64';
const POWERS = 'U8 F8_E8M0';
const FP8 = 'F8_E4M3 F8_E5M2 F8_E4M3FNUZ F8_E5M2FNUZ';
export const DEEPSEEK_TILE = 128;
const MXFP4 = blockFormat('mxfp4') as BlockFormat;

interface Maker {
  /** The types of the elements and then of each companion, by what follows the weight's name in theirs. */
  readonly types: Readonly<Record<string, string>>;
  /** Takes the tensors in the same order. */
  layout(...tensors: StoredTensor[]): Layout;
}

const gptOss = (elements: StoredTensor, scales: StoredTensor): Layout => {
  expectShape(elements, [...scales.shape, MXFP4.size / 2]);
  const shape = [...scales.shape.slice(0, -1), (scales.shape.at(-1) ?? 1) * MXFP4.size];
  return blockLayout('gpt-oss MXFP4', MXFP4, shape, scales);
};

const MAKERS: readonly Maker[] = [
  {
    types: { '': 'U8', _scale: 'F8_E4M3', _scale_2: 'F32' },
    layout: (elements, scales, multiplier) => ({
      ...blockLayout('Model Optimizer NVFP4', NVFP4, unpacked(elements), scales),
      multiplier: single(multiplier),
    }),
  },
  {
    types: { _packed: 'U8', _scale: 'F8_E4M3', _global_scale: 'F32' },
    layout: (elements, scales, divisor) => ({
      ...blockLayout('compressed-tensors NVFP4', NVFP4, unpacked(elements), scales),
      divisor: single(divisor),
    }),
  },
  { types: { _blocks: 'U8', _scales: POWERS }, layout: gptOss },
  { types: { '.blocks': 'U8', '.scales': POWERS }, layout: gptOss },
  {
    types: { '': 'F8_E4M3 F8_E5M2', _scale: POWERS },
    layout: (elements, scales) =>
      blockLayout(
        'MXFP8',
        blockFormat(`mxfp8-${elementOf(elements).name}`) as BlockFormat,
        elements.shape,
        scales,
      ),
  },
  {
    types: { '': FP8, _scale_inv: `${FLOATS} F8_E8M0` },
    layout: (elements, scales) => ({
      ...scaledLayout(elements, scales, { rows: DEEPSEEK_TILE, columns: DEEPSEEK_TILE }),
      label: 'DeepSeek block FP8',
    }),
  },
  { types: { '': `${FP8} I8`, _scale: FLOATS }, layout: layoutByShape },
];

/** Undefined for a plain tensor. Refuses a layout that is unknown, or whose shapes do not fit. */
export function layoutOf(file: string, group: TensorGroup): Layout | undefined {
  const { name, elements, companions } = group;
  try {
    const own = ownLayout(group);
    if (own || companions.size === 0) return own;
    const present = new Map([[elements.name.slice(name.length), elements], ...companions]);
    for (const { types, layout } of MAKERS) {
      const fits = ([key, tensor]: [string, StoredTensor]): boolean =>
        Object.hasOwn(types, key) && types[key].split(' ').includes(tensor.dtype);
      if (present.size === Object.keys(types).length && [...present].every(fits))
        return layout(...Object.keys(types).map((key) => present.get(key) as StoredTensor));
    }
    throw new InputError('is quantised in a layout that is not recognised');
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const members = membersOf(group).map(
      (tensor) => `${JSON.stringify(tensor.name)} (${tensor.dtype} ${bracketed(tensor.shape)})`,
    );
    throw new InputError(
      `${file}: ${quote(name)} ${error.message}. Its tensors are ${members.join(', ')}; --raw reads one as it is stored`,
    );
  }
}

/** What `convert` writes says in the metadata what shapes alone may not. */
function ownLayout({ name, elements, companions }: TensorGroup): Layout | undefined {
  const companion = (suffix: string, types: string): StoredTensor => {
    const tensor = companions.get(suffix);
    if (tensor && types.split(' ').includes(tensor.dtype)) return tensor;
    throw new InputError(`needs a tensor ${quote(name + suffix)} of ${types.split(' ')[0]}`);
  };
  const [blockName, scaleName] = [noteOn(elements, 'block'), noteOn(elements, 'scale')];
  if (scaleName !== undefined) {
    const scaling = parseScaling(scaleName);
    return scaledLayout(elements, companion(scaleSuffix(scaling), 'F32'), scaling);
  }
  if (blockName === undefined) return undefined;
  const block = blockFormat(blockName);
  if (!block) throw new InputError(`has the unknown format ${quote(blockName)}`);
  const extents = noteOn(elements, 'shape');
  const shape = extents === '' ? [] : extents?.split(',').map(Number);
  if (!isShape(shape)) throw new InputError('has no valid shape in the metadata');
  const stored = blockShapes(block, shape);
  const scales = companion('_scale', block === NVFP4 ? 'F8_E4M3' : 'F8_E8M0');
  expectShape(elements, stored.elements);
  expectShape(scales, stored.scales);
  return {
    ...{ label: `blocks of ${block.name}`, shape, element: block.element, block, scales },
    tiling: alongRows(blockAxis(shape).rowLength, block.size),
    multiplier: block === NVFP4 ? single(companion('_scale_2', 'F32')) : undefined,
  };
}

export const scaleSuffix = (scaling: Scaling): string =>
  typeof scaling === 'string' ? '_scale' : '_scale_inv';

export const isPacked = (block: BlockFormat | undefined): boolean => block?.element.width === 4;

/** The shapes in which `convert` stores a block format. */
export function blockShapes(
  block: BlockFormat,
  shape: readonly number[],
): Record<'elements' | 'scales', number[]> {
  const { outer, rowLength } = blockAxis(shape);
  return {
    elements: [...outer, isPacked(block) ? Math.ceil(rowLength / 2) : rowLength],
    scales: [...outer, Math.ceil(rowLength / block.size)],
  };
}

function blockLayout(
  label: string,
  block: BlockFormat,
  shape: readonly number[],
  scales: StoredTensor,
): Layout {
  expectShape(scales, tilesShape(shape, 1, block.size));
  return {
    label,
    shape,
    element: block.element,
    block,
    tiling: alongRows(shape.at(-1) ?? 1, block.size),
    scales,
  };
}

function scaledLayout(elements: StoredTensor, scales: StoredTensor, scaling: Scaling): Layout {
  const { tiling, shape } = scalesFor(elements.shape, scaling);
  expectShape(scales, shape);
  return perTile(
    elements,
    scales,
    tiling,
    typeof scaling === 'string' ? scaling : `${scaling.rows}×${scaling.columns}`,
  );
}

function perTile(elements: StoredTensor, scales: StoredTensor, tiling: Tiling, tile: string): Layout {
  const element = elementOf(elements);
  if (element.width > 16)
    throw new InputError(`has elements of ${element.name}, which is too wide for a scale`);
  return {
    label: `${element.name} with a scale per ${tile}`,
    shape: elements.shape,
    element,
    tiling,
    scales,
  };
}

/** Only the shape of `weight_scale` says what it applies to. */
function layoutByShape(elements: StoredTensor, scales: StoredTensor): Layout {
  const { shape } = elements;
  const [length, count] = [shape, scales.shape].map(elementCount);
  if (count === 1) return perTile(elements, scales, alongRows(length), 'tensor');
  const leading = scales.shape.slice(0, scales.shape.findLastIndex((extent) => extent !== 1) + 1);
  if (leading.length < shape.length && leading.every((extent, axis) => extent === shape[axis]))
    return perTile(elements, scales, alongRows(elementCount(shape.slice(leading.length))), 'channel');
  const tiles = [
    [shape.at(-2) || 1, 1, 'column'],
    [DEEPSEEK_TILE, DEEPSEEK_TILE, `${DEEPSEEK_TILE}×${DEEPSEEK_TILE}`],
  ] as const;
  const tile = tiles.find(
    ([rows, columns]) => String(tilesShape(shape, rows, columns)) === String(scales.shape),
  );
  if (tile) return perTile(elements, scales, overMatrices(shape, tile[0], tile[1]), tile[2]);
  throw new InputError(
    'has shapes that do not fit: its scales are neither per tensor, per channel nor per 128×128',
  );
}

function elementOf(elements: StoredTensor): ScalarFormat {
  return scalarFormat(noteOn(elements, 'format') ?? formatOfType(elements.dtype)?.name ?? elements.dtype);
}

function unpacked({ shape }: StoredTensor): number[] {
  return [...shape.slice(0, -1), 2 * (shape.at(-1) ?? 1)];
}

function single(tensor: StoredTensor): StoredTensor {
  if (elementCount(tensor.shape) !== 1) expectShape(tensor, []);
  return tensor;
}

function expectShape({ name, shape }: StoredTensor, wanted: readonly number[]): void {
  if (String(shape) !== String(wanted))
    throw new InputError(
      `has shapes that do not fit: ${JSON.stringify(name)} should be ${bracketed(wanted)}`,
    );
}

const bracketed = (shape: readonly number[]): string => `[${shape.join(', ')}]`;
