import { range } from '../../../base/range.js';
import { fault, tooLarge } from '../array/check.js';
import {
  BANKS,
  type Descriptor,
  type Dimension,
  type Geometry,
  IDLE,
  type Layout,
  type Placement,
  type Program,
  STREAMS,
  type Step,
  type Tensor,
  volume,
} from '../array/program.js';
import type { Mode } from '../modes.js';
import { type Round, schedule } from './schedule.js';

/** A run of words in a bank. */
export interface Region {
  readonly row: number;
  readonly bank: number;
  readonly base: number;
}

/** A kernel's program, as it is put together. */
export class Mapping implements Program {
  readonly tensors: Tensor[] = [];
  readonly placements: Placement[] = [];
  readonly sequences: Step[][];
  readonly streams: Descriptor[][];
  readonly rows: readonly number[];
  private readonly used: number[];

  constructor(
    readonly geometry: Geometry,
    readonly mode: Mode,
  ) {
    this.rows = range(geometry.rows);
    this.sequences = range(geometry.rows * geometry.columns).map(() => []);
    this.streams = range(geometry.rows * STREAMS.length).map(() => []);
    this.used = range(geometry.rows * BANKS).map(() => 0);
  }

  tensor(
    role: Tensor['role'],
    name: string,
    rows: number,
    columns: number,
    codes?: readonly bigint[],
  ): Tensor {
    const tensor = { name, role, mode: this.mode, shape: [rows, columns] as const, codes };
    this.tensors.push(tensor);
    return tensor;
  }

  reserve(name: string, row: number, bank: number, words: number): Region {
    const base = this.used[row * BANKS + bank];
    if (base + words > this.geometry.bankWords)
      throw fault(undefined, tooLarge(name, this.geometry, row, bank, base + words));
    this.used[row * BANKS + bank] += words;
    return { row, bank, base };
  }

  place(tensor: Tensor, row: number, bank: number, layout: Layout): Region {
    const region = this.reserve(tensor.name, row, bank, volume(layout.words));
    this.placements.push({ tensor, ...region, ...layout });
    return region;
  }

  read(region: Region, ...dimensions: Dimension[]): void {
    this.describe(region.bank, region, dimensions, false);
  }

  /** Reads single values, each into all lanes. The strides count lanes. */
  splat(region: Region, ...dimensions: Dimension[]): void {
    this.describe(region.bank, { ...region, base: region.base * this.mode.lanes }, dimensions, true);
  }

  write(region: Region, ...dimensions: Dimension[]): void {
    this.describe(BANKS, region, dimensions, false);
  }

  /** Adds a loop, which starts when all before it is over. */
  loop(rounds: number, period: number, plan: (round: Round) => void): void {
    for (const [element, steps] of schedule(this.geometry, this.mode, { rounds, period }, plan).entries())
      this.sequences[element].push(...steps);
  }

  once(plan: (round: Round) => void): void {
    this.loop(1, 1, plan);
  }

  /** Waits the cycle that a stored word takes to reach an input stream. */
  settle(): void {
    const control = { ...IDLE, precision: this.mode.code };
    for (const steps of this.sequences) steps.push({ control, count: 1, repeats: 0, back: 0 });
  }

  private describe(
    stream: number,
    { row, bank, base }: Region,
    dimensions: Dimension[],
    splat: boolean,
  ): void {
    if (volume(dimensions) > 0)
      this.streams[row * STREAMS.length + stream].push({ mode: this.mode, bank, base, dimensions, splat });
  }
}
