import { toDecimalText } from '../../../numbers/formats/decimal.js';
import {
  BANKS,
  type Descriptor,
  type Placement,
  type Program,
  STREAMS,
  type Step,
  type Tensor,
} from '../array/program.js';
import { MODES, type Mode } from '../modes.js';
import { clausesOf } from './step.js';

const statement = (head: string, ...operands: (string | number)[]): string =>
  `${head} ${operands.join(', ')}`;
const bracketed = (numbers: readonly number[]): string => `(${numbers.join(', ')})`;

function tensorText({ role, name, shape, codes, mode }: Tensor): string {
  return statement(
    `.${role}`,
    name,
    ...(codes?.map((code) => toDecimalText(mode.format.value(code))) ?? shape),
  );
}

function placementText({ tensor, row, bank, base, origin, lane, words }: Placement): string {
  const layout = [
    `from${bracketed(origin)}`,
    `lanes${bracketed(lane)}`,
    ...words.map((each) => `words${bracketed(each)}`),
  ];
  return statement('.place', tensor.name, row, bank, base, ...layout);
}

function walkText({ base, dimensions, splat, bank }: Descriptor, port: number): string {
  const extras = port >= BANKS ? [`bank ${bank}`] : splat ? ['splat'] : [];
  return statement('  walk', base, ...dimensions.map(bracketed), ...extras);
}

function stepLines(steps: readonly Step[], index: number): string[] {
  const { count, control, repeats } = steps[index];
  const closing = steps.find((step, at) => step.repeats > 0 && at - step.back === index);
  return [
    ...(closing ? [`loop ${closing.repeats + 1}`] : []),
    statement('  step', count, ...clausesOf(control)),
    ...(repeats > 0 ? ['endloop'] : []),
  ];
}

/** A program as text that assembles to the same program. */
export function listing({ geometry, tensors, placements, streams, sequences }: Program): string {
  const { rows, columns, bankWords } = geometry;
  const lines = [statement('.array', rows, columns, bankWords)];
  let current: Mode | undefined;
  const add = (mode: Mode, ...more: string[]): void => {
    if (mode !== current) lines.push(`.precision ${mode.width}`);
    current = mode;
    lines.push(...more);
  };
  for (const tensor of tensors) add(tensor.mode, tensorText(tensor));
  lines.push(...placements.map(placementText));
  for (const [index, descriptors] of streams.entries()) {
    const port = index % STREAMS.length;
    if (descriptors.length > 0)
      lines.push(statement('\n.stream', Math.floor(index / STREAMS.length), STREAMS[port]));
    for (const descriptor of descriptors) add(descriptor.mode, walkText(descriptor, port));
  }
  for (const [index, steps] of sequences.entries()) {
    if (steps.length > 0) lines.push(statement('\n.element', Math.floor(index / columns), index % columns));
    for (const [at, { control }] of steps.entries()) add(MODES[control.precision], ...stepLines(steps, at));
  }
  return lines.join('\n');
}
