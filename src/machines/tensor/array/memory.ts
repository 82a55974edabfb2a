/** The host's part: tensors into the banks, and back. */
import { range } from '../../../base/range.js';
import { joinWord, splitWord } from '../modes.js';
import { fault } from './check.js';
import { BANKS, type Placement, type Program, volume } from './program.js';

/** Each bank's words, row after row. A word that nothing has written is missing. */
export type Banks = (bigint | undefined)[][];

/** Tensors by name, as codes in row-major order. */
export type Codes = ReadonlyMap<string, readonly bigint[]>;

/** For each lane of a placement's word, the value's index in the tensor. */
function indicesAt({ tensor, origin, lane, words }: Placement, word: number): (number | undefined)[] {
  let [[row, column], rest] = [origin, word];
  for (const [count, down, across] of words) {
    row += (rest % count) * down;
    column += (rest % count) * across;
    rest = Math.floor(rest / count);
  }
  const [rows, columns] = tensor.shape;
  return range(tensor.mode.lanes).map((index) => {
    const [i, j] = [row + index * lane[0], column + index * lane[1]];
    return i >= 0 && i < rows && j >= 0 && j < columns ? i * columns + j : undefined;
  });
}

export function fillBanks({ geometry, placements }: Program, inputs: Codes): Banks {
  const banks: Banks = range(geometry.rows * BANKS).map(() => new Array(geometry.bankWords));
  for (const placement of placements) {
    const { tensor, row, bank, base, words } = placement;
    if (tensor.role === 'output') continue;
    const codes = tensor.codes ?? inputs.get(tensor.name);
    if (codes?.length !== tensor.shape[0] * tensor.shape[1])
      throw fault(tensor, `the input ${tensor.name} needs ${tensor.shape.join(' × ')} values`);
    for (const word of range(volume(words))) {
      const lanes = indicesAt(placement, word).map((index) => (index === undefined ? 0n : codes[index]));
      banks[row * BANKS + bank][base + word] = joinWord(lanes, tensor.mode);
    }
  }
  return banks;
}

export function gatherOutputs({ tensors, placements }: Program, banks: Banks): Codes {
  const outputs = new Map<string, bigint[]>();
  for (const tensor of tensors.filter(({ role }) => role === 'output')) {
    const [rows, columns] = tensor.shape;
    const codes = new Array<bigint>(rows * columns);
    for (const placement of placements.filter((each) => each.tensor === tensor)) {
      for (const word of range(volume(placement.words))) {
        const stored = banks[placement.row * BANKS + placement.bank][placement.base + word];
        if (stored === undefined) continue;
        const lanes = splitWord(stored, tensor.mode);
        for (const [lane, index] of indicesAt(placement, word).entries())
          if (index !== undefined) codes[index] ??= lanes[lane];
      }
    }
    const missing = codes.findIndex((code) => typeof code !== 'bigint');
    if (missing >= 0) {
      const at = `${Math.floor(missing / columns)}, ${missing % columns}`;
      throw fault(tensor, `${tensor.name}[${at}] has no value: it is placed in no word that was written`);
    }
    outputs.set(tensor.name, codes);
  }
  return outputs;
}
