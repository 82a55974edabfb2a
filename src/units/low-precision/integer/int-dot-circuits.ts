import type { Integer } from '../../../generator/blocks/index.js';
import {
  addBoothProducts,
  adderTree,
  BitHeap,
  compress42,
  cutsetFreeAccumulate,
  resized,
} from '../../../generator/blocks/index.js';
import {
  anyOf,
  block,
  delay,
  Register,
  type Signal,
  type Signals,
  stageBoundary,
  Wire,
} from '../../../generator/hdl/index.js';
import { countingLanes, countOf } from '../../../generator/kit/circuit/lanes.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { accumulate, accumulateHeap } from '../../../generator/kit/circuit/total.js';
import { BABU, DAMSGAARD, LUO_MARTONOSI } from '../../../generator/kit/definition/credits.js';
import type { PairLanes } from '../../../generator/kit/definition/pairs.js';
import type { Architecture, Plan } from '../../../generator/kit/definition/unit.js';
import type { IntegerFormat } from '../../../numbers/formats/integer.js';
import { hasRoomOnChain } from '../shared/row-counters.js';
import { gatedTotal } from './gated-adders.js';
import {
  addBaughWooley,
  alike,
  type IntegerPair,
  integerLanes,
  plainProduct,
  radixProduct,
} from './operands.js';

export interface IntDotParams extends PairLanes<IntegerFormat> {
  readonly output: IntegerFormat;
  /** The longest set that cannot wrap. */
  readonly capacity: number;
}

type Summation = (set: SetTracker, pairs: readonly IntegerPair[], width: number) => Signal;

export const INT_DOT_ARCHITECTURES: readonly Architecture<IntDotParams>[] = [
  {
    name: 'baseline',
    summary: 'a multiplier in each lane, a binary adder tree and an accumulator; may use DSP blocks',
    credit: DAMSGAARD,
    plan: everyCycle((set, pairs, width) => accumulate(set, itemTotal(pairs.map(plainProduct), width))),
  },
  {
    name: 'external',
    summary: "all lanes' partial products in one compressor tree, behind a row of gates",
    credit: DAMSGAARD,
    plan: everyCycle(compressed(false)),
  },
  {
    name: 'absorbed',
    summary: 'the same matrix, with the gates in the LUTs of its first ripple adders or full adders',
    credit: DAMSGAARD,
    plan: everyCycle(compressed(true)),
  },
  {
    name: 'delayed',
    summary:
      'Booth rows into a carry-save total: no carry travels in the loop, and one addition ends the set',
    credit: LUO_MARTONOSI,
    plan: everyCycle(delayedAddition),
  },
  {
    name: 'cutset-free',
    summary: 'radix-window multipliers into lookahead segments that pass each carry on a cycle later',
    credit: BABU,
    plan(params, options) {
      const help = 'segments of the total; each after the first costs one idle cycle in every set';
      const segments = options.integer('segments', { help, default: 2, min: 1, max: 32 });
      return {
        latency: segments,
        pause: segments - 1,
        whyPauses: 'its carries drain through the adders after each set',
        build: (inputs) => cutsetFree(params, segments, inputs),
      };
    },
  },
];

function everyCycle(sum: Summation): (params: IntDotParams) => Plan {
  return (params) => ({
    latency: 1,
    build(inputs) {
      const set = new SetTracker(inputs.in_valid, inputs.in_last);
      const counts = countingLanes(inputs);
      return {
        out_valid: set.done,
        result: sum(set, integerLanes(params, inputs, counts), params.output.width),
        overflow: set.exceeds(params.capacity, countOf(counts)),
      };
    },
  });
}

const itemTotal = (terms: readonly Integer[], width: number): Signal =>
  resized(adderTree(terms, width), width).as('item_total');

/** Longer runs of gated adders save hardly a LUT, and take longer than the counters that they replace. */
const GATED_ROWS = 4;

function compressed(absorbs: boolean): Summation {
  return (set, pairs, width) => {
    if (hasRoomOnChain())
      return accumulate(set, resized(gatedTotal(pairs, absorbs ? GATED_ROWS : 1), width).as('item_total'));
    const heap = new BitHeap(width);
    for (const pair of pairs) addBaughWooley(heap, pair, absorbs);
    return accumulateHeap(set, heap);
  };
}

function delayedAddition(set: SetTracker, pairs: readonly IntegerPair[], width: number): Signal {
  const heap = new BitHeap(width);
  for (const { a, b, signed } of pairs.map(alike)) addBoothProducts(heap, a, b, { signed });
  const [first, second] = heap.carrySave();
  const products = stageBoundary({ first, second });
  const [sum, carry] = block('pseudosum', products, () => {
    const held = ['sum', 'carry'].map((name) => new Register(name, width));
    const next = compress42([products.first, products.second, ...held.map((word) => set.soFar(word))]);
    return held.map((word, i) => word.next(next[i], set.taken));
  });
  return sum.add(carry);
}

function cutsetFree(params: IntDotParams, segments: number, inputs: Signals): Signals {
  const ready = new Wire('ready', 1);
  const set = new SetTracker(inputs.in_valid.and(ready), inputs.in_last);
  // After a set's last item, zeros go in until every carry has crossed the word.
  const ending = [set.done];
  while (ending.length < segments) ending.push(delay(ending[ending.length - 1], 1, { resetValue: 0 }));
  ready.drive(anyOf(...ending.slice(0, -1)).not());
  const counts = countingLanes(inputs);
  const addend = itemTotal(integerLanes(params, inputs, counts).map(radixProduct), params.output.width);
  return {
    in_ready: ready,
    out_valid: ending[segments - 1],
    result: cutsetFreeAccumulate(addend.keepIf(set.taken), segments, set.taken.and(set.first)),
    overflow: set.exceeds(params.capacity, countOf(counts)),
  };
}
