import { InputError } from '../../../base/errors.js';
import { range } from '../../../base/range.js';
import { Link } from '../vma/operation.js';
import {
  BANK_WORDS,
  DESCRIPTOR_SLOTS,
  type Descriptor,
  DIRECTIONS,
  elementName,
  type Geometry,
  type Placement,
  type Program,
  REGISTERS,
  Source,
  STEP_SLOTS,
  type Step,
  senderTo,
  sourceOf,
  streamName,
  volume,
  WALK_BITS,
} from './program.js';

export function fault(written: { readonly place?: string } | undefined, cause: string): InputError {
  return new InputError(written?.place ? `${written.place}: ${cause}` : cause);
}

/** Why `name`, whose words end before `end`, is too much for a bank. */
export function tooLarge(
  name: string,
  { bankWords }: Geometry,
  row: number,
  bank: number,
  end: number,
): string {
  const remedy = end <= BANK_WORDS.max ? 'use larger banks or more rows' : 'split it';
  return `${name} does not fit: bank ${bank} of row ${row} would need ${end} words, and has ${bankWords}; ${remedy}`;
}

function checkPlacements(geometry: Geometry, placements: readonly Placement[]): void {
  const order = (a: Placement, b: Placement): number => a.row - b.row || a.bank - b.bank || a.base - b.base;
  let last: Placement | undefined;
  for (const placement of placements.toSorted(order)) {
    const { tensor, row, bank, base, words } = placement;
    const end = base + volume(words);
    if (end > geometry.bankWords) throw fault(placement, tooLarge(tensor.name, geometry, row, bank, end));
    // A result may replace an operand.
    if (tensor.role === 'output') continue;
    if (last?.row === row && last.bank === bank && last.base + volume(last.words) > base)
      throw fault(placement, `${tensor.name} overlaps ${last.tensor.name} in bank ${bank} of row ${row}`);
    last = placement;
  }
}

function checkDescriptor({ bankWords }: Geometry, stream: number, descriptor: Descriptor): void {
  const { base, dimensions, splat, mode, bank } = descriptor;
  const reach = dimensions.map(([count, stride]) => (count - 1) * stride);
  const [lowest, highest] = [Math.min, Math.max].map((side) =>
    reach.reduce((at, far) => at + side(0, far), base),
  );
  const [size, unit] = splat ? [bankWords * mode.lanes, 'lane'] : [bankWords, 'word'];
  if (lowest < 0 || highest >= size) {
    throw fault(
      descriptor,
      `${streamName(stream)} reaches ${unit} ${lowest < 0 ? lowest : highest}, outside bank ${bank}, ` +
        `whose ${unit}s are 0 to ${size - 1}`,
    );
  }
  if (dimensions.some(([count]) => count >= 2 ** WALK_BITS))
    throw fault(descriptor, `${streamName(stream)} counts past the limit of ${2 ** WALK_BITS - 1}`);
}

function checkStep(geometry: Geometry, element: number, step: Step): void {
  const { control } = step;
  const refuse = (cause: string): InputError => fault(step, `${elementName(geometry, element)} ${cause}`);
  for (const [i, direction] of DIRECTIONS.entries()) {
    if (senderTo(geometry, element, direction) !== undefined) continue;
    // The first column has the streams on its left.
    const takes =
      direction !== 'left' && range(REGISTERS).some((r) => sourceOf(control, r) === Source.left + i);
    if (takes || control.link === Link.left + i)
      throw refuse(`has no "${direction}" neighbour to take a ${takes ? 'value' : 'quire'} from`);
  }
  if (control.store !== 0 && (element + 1) % geometry.columns !== 0)
    throw refuse('cannot store: only the last column reaches the output streams');
}

/** Refuses what can be seen to be wrong without running. */
export function checkProgram({ geometry, placements, sequences, streams }: Program): void {
  const checkLength = (
    owner: string,
    list: readonly (Step | Descriptor)[],
    slots: number,
    what: string,
  ): void => {
    if (list.length >= slots)
      throw fault(list[slots - 1], `${owner} has ${list.length} ${what}, and room for ${slots - 1}`);
  };
  checkPlacements(geometry, placements);
  for (const [stream, descriptors] of streams.entries()) {
    checkLength(streamName(stream), descriptors, DESCRIPTOR_SLOTS, 'descriptors');
    for (const descriptor of descriptors) checkDescriptor(geometry, stream, descriptor);
  }
  for (const [element, steps] of sequences.entries()) {
    checkLength(elementName(geometry, element), steps, STEP_SLOTS, 'steps');
    for (const step of steps) checkStep(geometry, element, step);
  }
}
