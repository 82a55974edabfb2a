/** Turns "who does what, when" into the steps of each sequencer. */
import { range } from '../../../base/range.js';
import {
  type Control,
  type Direction,
  FIRST_STORED,
  type Geometry,
  IDLE,
  loadInto,
  Source,
  type Step,
  senderTo,
} from '../array/program.js';
import type { Mode } from '../modes.js';
import { LATENCY } from '../vma/operation.js';

interface Action {
  readonly from: number;
  readonly to: number;
  readonly fields: Partial<Control>;
}

/** What one element does in one round of a loop. Each action starts in cycle `at` and lasts `cycles`. */
export class Agenda {
  readonly actions: Action[] = [];

  constructor(private readonly sender: (from: Direction) => Agenda | undefined) {}

  issue(at: number, operation: Partial<Control>, cycles = 1): void {
    this.add(at, cycles, { ...operation, issue: 1 });
  }

  /** A new sum of `terms` operations. Only the first has `extra`. */
  sum(at: number, operation: Partial<Control>, terms: number, extra: Partial<Control> = {}): void {
    this.issue(at, { ...operation, ...extra });
    this.issue(at + 1, { ...operation, accumulate: 1 }, terms - 1);
  }

  take(at: number, register: number, from: Direction, cycles = 1): void {
    this.add(at, cycles, { loads: loadInto(register, Source[from]) });
    this.sender(from)?.add(at, cycles, { show: 1 << register });
  }

  /** Keeps the result of the operation issued in cycle `issued`. */
  keep(issued: number, register: number, cycles = 1): void {
    this.add(issued + LATENCY, cycles, { loads: loadInto(register, Source.result) });
  }

  derive(at: number, register: number, how: 'copy' | 'scaled' | 'factor', pick: number): void {
    this.add(at, 1, { loads: loadInto(register, Source[how]), pick });
  }

  store(at: number, cycles: number): void {
    this.add(at, cycles, { store: 1 });
  }

  private add(at: number, cycles: number, fields: Partial<Control>): void {
    if (cycles > 0) this.actions.push({ from: at, to: at + cycles, fields });
  }
}

/** Agendas by row and column. */
export type Round = readonly (readonly Agenda[])[];

/** Sends the results of a row's first element along the row, to its first output stream. */
export function emit(row: readonly Agenda[], issued: number, cycles = 1): void {
  row[0].keep(issued, FIRST_STORED, cycles);
  for (let column = 1; column < row.length; column++)
    row[column].take(issued + LATENCY + column, FIRST_STORED, 'left', cycles);
  row[row.length - 1].store(issued + LATENCY + row.length, cycles);
}

const FIELDS = Object.keys(IDLE) as (keyof Control)[];

function stepsBetween(start: number, end: number, actions: readonly Action[], mode: Mode): Step[] {
  const inside = actions.flatMap(({ from, to }) => [from, to]).filter((at) => at > start && at < end);
  const edges = [...new Set([start, ...inside, end])].sort((a, b) => a - b);
  const steps: Step[] = [];
  for (const [i, at] of edges.slice(0, -1).entries()) {
    const control = { ...IDLE, precision: mode.code };
    for (const { fields } of actions.filter(({ from, to }) => from <= at && at < to))
      for (const field of FIELDS) control[field] |= fields[field] ?? 0;
    const last = steps.at(-1);
    const continued =
      last && FIELDS.every((field) => last.control[field] === control[field]) ? steps.pop() : undefined;
    steps.push({ control, count: (continued?.count ?? 0) + edges[i + 1] - at, repeats: 0, back: 0 });
  }
  return steps;
}

/**
 * Each element's steps for `rounds` rounds, one every `period` cycles. A round may outlast its period:
 * the steps are then those that fill the pipeline, one loop, and those that drain it.
 */
export function schedule(
  geometry: Geometry,
  mode: Mode,
  { rounds, period }: { readonly rounds: number; readonly period: number },
  plan: (round: Round) => void,
): Step[][] {
  const { rows, columns } = geometry;
  const agendas: Agenda[] = range(rows * columns).map(
    (index) => new Agenda((from) => agendas[senderTo(geometry, index, from) ?? agendas.length]),
  );
  plan(range(rows).map((row) => agendas.slice(row * columns, (row + 1) * columns)));
  const length = Math.max(...agendas.flatMap(({ actions }) => actions.map(({ to }) => to)));
  const overlapping = Math.min(rounds, Math.ceil(length / period));
  const loopStart = (overlapping - 1) * period;
  return agendas.map((agenda) => {
    const actions = range(overlapping).flatMap((round) =>
      agenda.actions.map(({ from, to, fields }) => ({
        from: from + round * period,
        to: to + round * period,
        fields,
      })),
    );
    const between = (start: number, end: number): Step[] => stepsBetween(start, end, actions, mode);
    if (overlapping === rounds) return between(0, loopStart + length);
    const body = between(loopStart, loopStart + period);
    const [last, repeats] = [body[body.length - 1], rounds - overlapping];
    const closing =
      body.length === 1
        ? { ...last, count: (repeats + 1) * period }
        : { ...last, repeats, back: body.length - 1 };
    const drain = between(loopStart + period, loopStart + Math.max(period, length));
    return [...between(0, loopStart), ...body.slice(0, -1), closing, ...drain];
  });
}
