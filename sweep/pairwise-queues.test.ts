import { expect, test } from 'vitest';
import { range } from '../src/base/range.js';
import { Random } from '../src/numbers/formats/random.js';
import { build } from '../test/support/hardware.js';
import { timeline } from '../test/support/timeline.js';

const [GAP, OPEN, LAST, LONE] = range(4);
const STEPS = 12_000;

/** The schedule of `pairwise-sum --arch shared` without its numbers: each queue's most entries, and its load. */
function queuesOf(stages, stream) {
  const levels = Math.ceil(Math.log2(stages));
  const cycles = stream.length + stages * (levels + 2);
  const queues = range(levels + 1).map(() => ({
    arriving: new Uint8Array(cycles + stages),
    entries: [],
    isHolding: false,
    most: 0,
    load: 0,
  }));
  queues[0].arriving.set(stream);
  let freeAt = 0;
  for (let cycle = 0; cycle < cycles; cycle++) {
    let isTaken = false;
    for (let level = levels; level >= 0; level--) {
      const queue = queues[level];
      const { entries } = queue;
      const value = queue.arriving[cycle];
      if (level === levels) {
        if (value !== GAP) entries.push(value);
        if (cycle >= freeAt && entries.shift() === OPEN) freeAt = cycle + stages;
      } else {
        if (value === LAST || (value === OPEN && queue.isHolding))
          entries.push(queue.isHolding ? value : LONE);
        if (value !== GAP) queue.isHolding = value === OPEN && !queue.isHolding;
        if (entries.length > 0 && (entries[0] === LONE || !isTaken)) {
          isTaken ||= entries[0] !== LONE;
          queues[level + 1].arriving[cycle + stages - 1] = Math.min(LAST, entries.shift());
        }
      }
      queue.most = Math.max(queue.most, entries.length);
      queue.load += entries.length ** 2;
    }
  }
  return queues;
}

function mutated(stream, random, stages) {
  const at = random.between(0, stream.length - 1);
  const length = random.pick([1, 2, 3, 4, 5, 9, 17, 33]);
  const run = range(random.between(1, 2 * stages)).map((i) => ((i + 1) % length ? OPEN : LAST));
  return random
    .pick([
      () => stream.with(at, random.pick([GAP, OPEN, LAST])),
      () => stream.toSpliced(at, 0, random.pick([GAP, OPEN, LAST])).slice(1),
      () => [OPEN, ...stream.toSpliced(at, 1)],
      () => stream.toSpliced(at, run.length, ...run),
    ])()
    .slice(0, stream.length);
}

/** Climbs towards the stream that fills one queue most. */
function worstStream(stages, level, random, loadWeight) {
  const ending = Array(stages).fill(LAST);
  let [stream, best] = [range(7 * stages).map(() => (random.chance(0.25) ? LAST : OPEN)), -1];
  for (let step = 0; step < STEPS; step++) {
    const next = mutated(stream, random, stages);
    const { most, load } = queuesOf(stages, [...next, ...ending])[level];
    if (most + loadWeight * load >= best) [stream, best] = [next, most + loadWeight * load];
  }
  return [...stream, ...ending];
}

test.for([...range(15).map((i) => i + 2), 17, 24, 31, 32])(
  'no stream found overflows the short queues of %i-stage adders',
  (stages) => {
    const unit = build('pairwise-sum', {
      arch: 'shared',
      format: 'ieee-e2m1',
      'adder-stages': stages,
      'short-queues': true,
    });
    const random = new Random(stages);
    const levels = Math.ceil(Math.log2(stages));
    // The last two levels have their proved sizes.
    for (const level of [...range(Math.max(0, levels - 2)), levels])
      for (const loadWeight of [0, 1e-3]) {
        const sets = [[]];
        for (const item of worstStream(stages, level, random, loadWeight)) {
          sets.at(-1).push({ a: 0n, in_valid: BigInt(item !== GAP) });
          if (item === LAST) sets.push([]);
        }
        timeline(unit, sets.slice(0, -1), (simulator) => expect(simulator.get('overflow')).toBe(0n));
      }
  },
);
