import { InputError, quote } from '../../../base/errors.js';
import { range } from '../../../base/range.js';
import { readCodes } from '../../assembler/directives.js';
import { faultAt, type Place, placeText } from '../../assembler/lexer.js';
import type { Operands } from '../../assembler/operands.js';
import { checkProgram } from '../array/check.js';
import {
  BANK_WORDS,
  BANKS,
  DEFAULT_GEOMETRY,
  type Descriptor,
  DIMENSIONS,
  type Dimension,
  MOST_SIDE,
  type Pair,
  type Placement,
  type Program,
  STREAMS,
  type Step,
  type Tensor,
  WALK_BITS,
} from '../array/program.js';
import { KERNELS, mapKernel } from '../kernels/index.js';
import { MODES } from '../modes.js';
import { readControl } from './step.js';

const MOST_COUNT = 2 ** WALK_BITS - 1;
const MOST_CYCLES = 2 ** 32 - 1;
/** As many as the banks of the largest array hold. */
const MOST_VALUES = MOST_SIDE * BANKS * BANK_WORDS.max * MODES[0].lanes;

const STREAM_NAMES = new Map(STREAMS.map((name, index) => [name as string, index]));
const KERNEL_NAMES = new Map(Object.keys(KERNELS).map((name) => [name, name]));

const offset = (operands: Operands, what: string): number => operands.integer(-MOST_COUNT, MOST_COUNT, what);
const count = (operands: Operands): number => operands.integer(1, MOST_COUNT, 'the count');

function bracketed<T>(operands: Operands, read: () => T): T {
  operands.expect('(');
  const value = read();
  operands.expect(')');
  return value;
}

/** A program as one pass of the assembler has it so far. Each public method reads one kind of statement. */
export class Draft {
  private geometry = DEFAULT_GEOMETRY;
  private mode = MODES[2];
  private readonly tensors = new Map<string, Tensor>();
  private readonly placements: Placement[] = [];
  private readonly sequences: Step[][] = [];
  private readonly streams: Descriptor[][] = [];
  private steps?: Step[];
  private walking?: number;
  private openLoop?: { readonly place: Place; readonly start: number; readonly rounds: number };
  private expand?: () => Program;
  /** Set once a statement has relied on the geometry. */
  private begun = false;

  array(operands: Operands, place: Place): void {
    if (this.begun || this.expand) throw faultAt(place, '.array must come first');
    const rows = operands.integer(1, MOST_SIDE, 'the rows');
    const columns = operands.comma().integer(1, MOST_SIDE, 'the columns');
    const bankWords = operands.accept(',')
      ? operands.integer(BANK_WORDS.min, BANK_WORDS.max, 'the words of a bank')
      : DEFAULT_GEOMETRY.bankWords;
    this.geometry = { rows, columns, bankWords };
  }

  precision(operands: Operands): void {
    const { place } = operands;
    const bits = operands.expression();
    const mode = MODES.find(({ width }) => BigInt(width) === bits);
    if (!mode) operands.object(place, `the precision must be 8, 16, 32 or 64, not ${bits}`);
    this.mode = mode ?? this.mode;
  }

  kernel(operands: Operands, place: Place): void {
    this.standAlone(place, this.begun);
    const name = operands.oneOf(KERNEL_NAMES, `one of ${[...KERNEL_NAMES.keys()].join(', ')}`);
    const sizes = KERNELS[name].sizes.map((size) =>
      operands.comma().integer(size.least, MOST_VALUES, `the ${size.name}`),
    );
    const { geometry, mode } = this;
    this.expand = () => {
      try {
        return mapKernel(name, sizes, geometry, mode);
      } catch (error) {
        throw error instanceof InputError ? faultAt(place, error.message) : error;
      }
    };
  }

  tensor(role: Tensor['role'], operands: Operands, place: Place): void {
    this.begin(place);
    const name = operands.name("the tensor's name");
    if (this.tensors.has(name)) throw faultAt(place, `${quote(name)} is already a tensor`);
    const size = (what: string): number => operands.comma().integer(1, MOST_VALUES, what);
    const codes = role === 'constant' ? readCodes(operands.comma(), this.mode.format) : undefined;
    const shape: Pair = codes ? [1, codes.length] : [size('the rows'), size('the columns')];
    if (shape[0] * shape[1] > MOST_VALUES)
      operands.object(place, `${name} does not fit: no array holds ${shape.join(' × ')} values`);
    this.tensors.set(name, { name, role, mode: this.mode, shape, codes, place: placeText(place) });
  }

  place(operands: Operands, place: Place): void {
    const tensor = operands.oneOf(this.tensors, 'a tensor that is declared above');
    const row = this.row(operands.comma());
    const bank = operands.comma().integer(0, BANKS - 1, 'the bank');
    const base = operands.comma().integer(0, MOST_COUNT, 'the word');
    const pair = (): Pair => [offset(operands, 'the rows'), offset(operands.comma(), 'the columns')];
    const layout = {
      origin: [0, 0] as Pair,
      lane: [0, 1] as Pair,
      words: [] as Placement['words'][number][],
    };
    const counted = (): Placement['words'][number] => {
      const words = count(operands);
      operands.comma();
      return [words, ...pair()];
    };
    while (operands.accept(',')) {
      if (operands.accept('from')) layout.origin = bracketed(operands, pair);
      else if (operands.accept('lanes')) layout.lane = bracketed(operands, pair);
      else if (operands.accept('words')) layout.words.push(bracketed(operands, counted));
      else throw operands.expected('from, lanes or words');
    }
    this.placements.push({ tensor, row, bank, base, ...layout, place: placeText(place) });
  }

  stream(operands: Operands, place: Place): void {
    this.begin(place);
    this.steps = undefined;
    this.walking =
      this.row(operands) * STREAMS.length + operands.comma().oneOf(STREAM_NAMES, STREAMS.join(', '));
    this.streams[this.walking] ??= [];
  }

  walk(operands: Operands, place: Place): void {
    if (this.walking === undefined) throw faultAt(place, 'a walk needs a .stream above it');
    const port = this.walking % STREAMS.length;
    const isInput = port < BANKS;
    const base = operands.integer(0, MOST_COUNT, 'the first address');
    const dimensions: Dimension[] = [];
    let [bank, splat] = [Math.min(port, BANKS - 1), false];
    while (operands.accept(',')) {
      if (operands.peek()?.text === '(')
        dimensions.push(bracketed(operands, () => [count(operands), offset(operands.comma(), 'the stride')]));
      else if (isInput && operands.accept('splat')) splat = true;
      else if (!isInput && operands.accept('bank')) bank = operands.integer(0, BANKS - 1, 'the bank');
      else throw operands.expected(`(count, stride) or ${isInput ? 'splat' : 'bank'}`);
    }
    if (dimensions.length > DIMENSIONS) throw faultAt(place, `a walk has at most ${DIMENSIONS} dimensions`);
    this.streams[this.walking].push({
      mode: this.mode,
      bank,
      base,
      dimensions,
      splat,
      place: placeText(place),
    });
  }

  element(operands: Operands, place: Place): void {
    this.begin(place);
    const { columns } = this.geometry;
    const index = this.row(operands) * columns + operands.comma().integer(0, columns - 1, 'the column');
    this.sequences[index] ??= [];
    [this.steps, this.walking] = [this.sequences[index], undefined];
  }

  /** A step of no cycles is left out, so that a count may be an expression. */
  step(operands: Operands, place: Place): void {
    const steps = this.sequence(place);
    const cycles = operands.integer(0, MOST_CYCLES, 'the cycles');
    const control = readControl(operands, this.mode);
    if (cycles > 0) steps.push({ control, count: cycles, repeats: 0, back: 0, place: placeText(place) });
  }

  loop(operands: Operands, place: Place): void {
    if (this.openLoop) throw faultAt(place, 'loops do not nest: a sequencer has one loop counter');
    const start = this.sequence(place).length;
    this.openLoop = { place, start, rounds: operands.integer(0, MOST_CYCLES, 'the rounds') };
  }

  endLoop(place: Place): void {
    if (!this.openLoop) throw faultAt(place, 'there is no loop to end');
    const [steps, { start, rounds }] = [this.sequence(place), this.openLoop];
    const last = steps.length - 1;
    if (rounds === 0) steps.length = start;
    else if (last >= start) steps[last] = { ...steps[last], repeats: rounds - 1, back: last - start };
    this.openLoop = undefined;
  }

  finish(): Program {
    this.requireClosedLoop();
    if (this.expand) return this.expand();
    const { geometry, placements } = this;
    const program = {
      geometry,
      placements,
      tensors: [...this.tensors.values()],
      sequences: range(geometry.rows * geometry.columns).map((index) => this.sequences[index] ?? []),
      streams: range(geometry.rows * STREAMS.length).map((index) => this.streams[index] ?? []),
    };
    checkProgram(program);
    return program;
  }

  private row(operands: Operands): number {
    return operands.integer(0, this.geometry.rows - 1, 'the row');
  }

  private sequence(place: Place): Step[] {
    if (!this.steps) throw faultAt(place, 'steps need an .element above them');
    return this.steps;
  }

  private begin(place: Place): void {
    this.standAlone(place, false);
    this.requireClosedLoop();
    this.begun = true;
  }

  private standAlone(place: Place, clashes: boolean): void {
    if (clashes || this.expand)
      throw faultAt(place, 'a .kernel is a whole program; to add to one, start from its `--print program`');
  }

  private requireClosedLoop(): void {
    if (this.openLoop) throw faultAt(this.openLoop.place, 'this loop has no endloop');
  }
}
