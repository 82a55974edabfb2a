import { range } from '../../base/range.js';
import {
  Bounded,
  product,
  roundFixed,
  specialsOfTraits,
  toFixed,
  traitsOf,
  type Unpacked,
  unpack,
} from '../../generator/blocks/index.js';
import {
  block,
  delay,
  HIGH,
  LOW,
  mapSignals,
  mux,
  Register,
  type Signal,
  type Signals,
  select,
} from '../../generator/hdl/index.js';
import { aimedSets, directedSets } from '../../generator/kit/cases/sets.js';
import { modeSignal, readMultiplier, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { SetTracker } from '../../generator/kit/circuit/sets.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import type { Options } from '../../generator/kit/definition/options.js';
import {
  readMaxTerms,
  readSecondFormat,
  rowsAsSets,
  serialOptionsFor,
  theTerms,
} from '../../generator/kit/definition/reduction.js';
import type { Items, Plan, Values } from '../../generator/kit/definition/unit.js';
import { packLanes, termReader, unpackLanes } from '../../generator/kit/model/lanes.js';
import {
  modePort,
  readRounding,
  resultPorts,
  roundedOnce,
} from '../../generator/kit/model/rounded-result.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import { checkRange, type ExactParams, exactModel, gridOf, totalGrid } from './exact/contract.js';
import { carrySaveTotal, resolved, segmentForClock } from './shared/carry-save-total.js';
import { type Handover, handover } from './shared/handover.js';
import {
  readOptionalWindow,
  roundWindow,
  type Window,
  windowInNumbers,
  windowOverflow,
  windowSumOf,
  windowsFor,
  windowTotal,
} from './shared/window.js';

/** As an `ExactParams`, they describe one element. */
interface Params extends ExactParams {
  readonly rows: number;
  readonly columns: number;
  readonly window?: Window;
}

const LONGEST_SIDE = 32;

export const matmulTile = streamUnit<Params>({
  name: 'matmul-tile',
  summary: 'a tile of a matrix product: an array of exact or windowed accumulators with one rounder',
  architectures: [
    {
      name: 'systolic',
      summary: 'decoded operands move from neighbour to neighbour, and each total stays in its element',
      credit: 'H. T. Kung and Charles E. Leiserson, "Systolic Arrays (for VLSI)"',
      plan,
    },
  ],
  configure,
  contract(params) {
    const { rows, columns, window, output, maxTerms } = params;
    return (
      `Each item is a column of A (${rows} lanes of a) and a row of B (${columns} lanes of b). A set gives the ` +
      `${rows} × ${columns} entries of A B in row-major order, one in each cycle. Each is the ` +
      (window
        ? `sum of ${theTerms(params)}, each with its magnitude truncated at 2^${window.lsb}, ${roundedOnce(output, params)}. ${windowOverflow(window)}`
        : `exact sum of ${theTerms(params)}, ${roundedOnce(output, params)}. overflow reports a set of more than ${maxTerms} items.`)
    );
  },
  ports: (params) => ({
    inputs: {
      a: params.rows * params.formats[0].width,
      b: params.columns * params.formats[1].width,
      ...modePort(params),
    },
    outputs: { ...resultPorts(params.output, params), overflow: 1 },
  }),
  model,
  directed(params) {
    const sets = directedSets(params);
    return sets.map((_, i) => sideBySide(params, (lane) => sets[(i + lane) % sets.length]));
  },
  aimed(params) {
    const { window, maxTerms } = params;
    const draw = aimedSets(params, {
      longest: maxTerms,
      range: window && [window.lsb - 2, window.inputMsb - 1],
    });
    return (random) => sideBySide(params, () => draw(random));
  },
  data(params) {
    const { window, formats, round } = params;
    const { feed, ...path } = rowsAsSets(params);
    const first = (outputs: Values): Values =>
      outputs.overflow & 1n
        ? { overflow: 1n }
        : { result: BigInt.asUintN(params.output.width, outputs.result) };
    return {
      ...path,
      isExact: !window && round === 'rne',
      inNumbers: window && windowInNumbers(window, formats),
      feed: (rows, run) => feed(rows, (items) => first(run(items))),
    };
  },
  candidates(job) {
    if (!job.tile || job.kind !== 'dot') return [];
    const exact = { ...serialOptionsFor(job), ...job.tile };
    return [{ ...exact, 'max-terms': job.terms }, ...windowsFor(job, exact)];
  },
  small: { in: 'e5m2', out: 'fp16', rows: 2, columns: 3, 'max-terms': 32 },
  sweep: [
    { in: 'e4m3', rows: 1, columns: 1 },
    { in: 'e4m3', 'in-b': 'int4', rows: 3, columns: 1, round: 'dynamic', flags: true },
    { in: 'posit8', out: 'posit16', rows: 2, columns: 2, mhz: 300 },
    { in: 'bf16', rows: 3, columns: 3, msb: 10, lsb: -14, round: 'rtz' },
  ],
});

function configure(options: Options): Params {
  const input = options.format('in', { help: "the operands' format", default: 'e4m3', kind: FLOAT_OR_POSIT });
  const formats = [input, readSecondFormat(options, input)];
  const output = options.format('out', {
    help: "the results' format",
    default: 'fp32',
    kind: FLOAT_OR_POSIT,
  });
  const side = (name: string, help: string): number =>
    options.integer(name, { help, default: 4, min: 1, max: LONGEST_SIDE });
  const [rows, columns] = [
    side('rows', 'rows of the tile: lanes of a'),
    side('columns', 'columns of the tile: lanes of b'),
  ];
  const element = {
    kind: 'dot',
    input,
    formats,
    output,
    lanes: 1,
    segment: 0,
    multiplier: readMultiplier(options),
    ...readRounding(options),
    maxTerms: readMaxTerms(options),
  } as const;
  const window = readOptionalWindow(options, totalGrid(element));
  if (!window) checkRange({ ...element, lanes: rows * columns });
  return { ...element, rows, columns, window };
}

/** Lane i of each operand repeats the ith set, so the elements on the diagonal meet what the sets aim at. */
function sideBySide({ rows, columns, formats }: Params, setFor: (lane: number) => Items): Items {
  const sets = range(Math.max(rows, columns)).map(setFor);
  return sets[0].map((item, k) => {
    const port = (name: string, lanes: number, side: number): bigint =>
      packLanes(
        sets.slice(0, lanes).map((set) => set[k % set.length][name]),
        formats[side].width,
      );
    return { ...item, a: port('a', rows, 0), b: port('b', columns, 1) };
  });
}

function model(params: Params): (items: Items) => Values {
  const { rows, columns, formats, window } = params;
  const read = termReader(params);
  const element = window
    ? (items: Items): Values => windowSumOf(window, params, items.map(read), items[items.length - 1])
    : exactModel(params);
  const widths = { ...resultPorts(params.output, params), overflow: 1 };
  return (items) => {
    const operands = items.map(({ a, b }) => [
      unpackLanes(a, formats[0].width, rows),
      unpackLanes(b, formats[1].width, columns),
    ]);
    const results = range(rows * columns).map((place) =>
      element(
        operands.map(([as, bs], k) => ({
          mode: items[k].mode,
          a: as[Math.floor(place / columns)],
          b: bs[place % columns],
        })),
      ),
    );
    const ports = Object.entries(widths).filter(([port]) => port in results[0]);
    return Object.fromEntries(
      ports.map(([port, width]) => [
        port,
        packLanes(
          results.map((outputs) => outputs[port]),
          width,
        ),
      ]),
    );
  };
}

function plan(params: Params): Plan {
  const results = params.rows * params.columns;
  return {
    latency: results > 1 ? null : 2,
    pause: results - 1,
    gapless: results,
    whyPauses: 'its results leave one in each cycle',
    results,
    build: (inputs) => build(params, inputs),
  };
}

/** What moves from an element to its right-hand neighbour besides a. */
type Control = { readonly taken: Signal; readonly last: Signal; readonly hands: Signal };

function passedOn({ exponent, signed, ...bits }: Unpacked): Unpacked {
  const moved = new Bounded(delay(exponent.bits), exponent.offset, exponent.min, exponent.max);
  return { ...mapSignals(bits, (signal) => delay(signal)), exponent: moved };
}

const controlPassedOn = ({ taken, last, hands }: Control): Control => ({
  taken: delay(taken, 1, { resetValue: 0 }),
  last: delay(last),
  hands: delay(hands),
});

/** `first`, and what it becomes after each further step. */
function steps<T>(first: T, count: number, next: (previous: T) => T): T[] {
  const all = [first];
  while (all.length < count) all.push(next(all[all.length - 1]));
  return all;
}

/** Row r starts r cycles late and column c as many, so the operands of one item meet in every element. */
function build(params: Params, inputs: Signals): Signals {
  const { rows, columns, formats, window } = params;
  const control = handover(inputs.in_valid, inputs.in_last, rows * columns);
  const atEdge = (port: Signal, side: number, length: number): Unpacked[][] =>
    port
      .split(formats[side].width)
      .map((code, lane) => steps(unpack(code, formats[side]), lane + length, passedOn).slice(lane));
  const [as, bs] = [atEdge(inputs.a, 0, columns), atEdge(inputs.b, 1, rows)];
  const fronts = steps<Control>(
    { taken: control.taken, last: inputs.in_last, hands: control.hands },
    rows + columns - 1,
    controlPassedOn,
  );
  const segment = segmentForClock(totalGrid(params).width);
  const copies = range(rows).map((r) =>
    range(columns).map((c) => element(params, segment, as[r][c], bs[c][r], fronts[r + c])),
  );

  const { traits, ...total } = drained(copies, control);
  const atHandover = (fact: Signal): Signal => delay(fact, 1, { enable: control.hands });
  const withLast = { mode: atHandover(delay(inputs.mode ?? LOW, 1, { enable: control.taken })) };
  const pulses = { in_ready: control.ready, out_valid: control.reading, out_last: control.lastStep };
  if (window)
    return {
      ...pulses,
      ...roundWindow({ total: total.total, exceeded: total.exceeded }, traits, window, params, withLast),
    };
  const mode = modeSignal(params, withLast);
  const word = resolved({ digits: total.digits, carries: total.carries }, segment);
  const rounded = roundFixed(
    { word, lsb: totalGrid(params).lsb },
    specialsOfTraits(traits, mode),
    params.output,
    { mode },
  );
  const overflow = atHandover(new SetTracker(control.taken, inputs.in_last).exceeds(params.maxTerms, HIGH));
  return { ...pulses, overflow, ...resultSignals(rounded, params) };
}

/** One accumulator, and the copy of its last total that waits to be read. */
function element(params: Params, segment: number, a: Unpacked, b: Unpacked, control: Control): Signals {
  const ports = ({ exponent, ...bits }: Unpacked): object => ({ ...bits, exponent: exponent.bits });
  return block('element', { a: ports(a), b: ports(b), ...control }, () => {
    const set = new SetTracker(control.taken, control.last);
    const term = product(a, b, params.multiplier);
    const total = params.window
      ? windowTotal(set, [term], params.window)
      : carrySaveTotal(set, toFixed(term, gridOf(params, 1)).signExtend(totalGrid(params).width), segment);
    const kept: Signals = { ...total, traits: set.gather('traits', traitsOf(term)) };
    return mapSignals(kept, (signal, name) =>
      new Register(`${name}_copy`, signal.width).next(signal, control.hands),
    );
  });
}

/** The copies in row-major order. Each is made no later than its turn, and lasts until after it. */
function drained(copies: readonly (readonly Signals[])[], { reading, lastStep }: Handover): Signals {
  const [rows, columns] = [copies.length, copies[0].length];
  const [row, column] = [rows, columns].map(
    (count, i) => new Register(['row', 'column'][i], Math.max(1, ceilLog2(count))),
  );
  const [goesOn, endsRow] = [reading.and(lastStep.not()), column.eq(columns - 1)];
  column.next(column.add(1).keepIf(goesOn.and(endsRow.not())));
  row.next(mux(endsRow, row.add(1), row).keepIf(goesOn));
  return mapSignals(copies[0][0], (_, name) =>
    select(
      row,
      copies.map((inRow) =>
        select(
          column,
          inRow.map((copy) => copy[name]),
        ),
      ),
    ).as(name),
  );
}
