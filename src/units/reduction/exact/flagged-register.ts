import { range } from '../../../base/range.js';
import { decode } from '../../../generator/blocks/one-hot.js';
import { block, delay, LOW, mapSignals, mux, pack } from '../../../generator/hdl/index.js';
import { KULISCH_BOHLENDER } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import type { ExactParams } from './contract.js';
import { addOrSubtract, align, placesFrom, rotate, type Summand } from './parts/align.js';
import { readoutSteps, WordFlags, type Written } from './parts/flags.js';
import { framed, type Stored } from './parts/frame.js';
import { type Layout, layoutOf } from './parts/layout.js';
import type { Sequencer } from './parts/sequencer.js';
import { SegmentStore } from './parts/store.js';

export const flaggedRegister: Architecture<ExactParams> = {
  name: 'flagged-register',
  summary: 'all-ones and all-zeros flags find the word that absorbs a carry while the term is added',
  credit: KULISCH_BOHLENDER,
  plan(params) {
    const layout = layoutOf(params, 1);
    return framed(params, {
      layout,
      interval: 2,
      pause: 1,
      steps: readoutSteps(layout),
      depth: 0,
      sweepsAfterReset: false,
      store: ([term], sequence) => register(align(term, layout), layout, sequence),
    });
  },
};

/** The first cycle fetches the term's words and the absorbing one. The second adds and stores them all. */
function register(summand: Summand, layout: Layout, sequence: Sequencer): Stored {
  const { size, count, columns } = layout;
  const { taken, reading, lastStep } = sequence;
  return block('flagged_register', { ...summand, ...sequence }, () => {
    const store = new SegmentStore('words', layout, size, 2);
    const flags = new WordFlags(layout);
    const leading = flags.leadingWords(sequence);
    const segmentsOf = (column: number): number[] =>
      range(count).filter((segment) => segment % columns === column);

    const places = placesFrom(summand.address, layout);
    const firstColumn = summand.address.low(Math.log2(columns));
    const words = places.map(({ row, exists }, column) =>
      flags.substitute(store.read(column, row), row, segmentsOf(column)).keepIf(exists),
    );
    const route = flags.route(summand.address.add(columns), summand.subtract);
    const sought = mux(reading, leading.index, route.absorber).as('sought');
    const farWord = flags.substitute(store.readSegment(sought), sought).as('far_word');
    const window = rotate(pack(words), firstColumn, size, 'down');

    const fetched = { ...summand, ...route, firstColumn, window, farWord };
    const held = mapSignals(fetched, (signal, name) => delay(signal.as(name)));
    const adding = delay(taken, 1, { resetValue: 0 }).as('adding');
    const sum = addOrSubtract(held.window.zeroExtend(columns * size + 1), held.pieces, held.subtract).as(
      'sum',
    );
    const absorbing = addOrSubtract(held.farWord, adding, held.subtract).as('absorbing');
    const carries = adding.and(sum.msb).as('carries');

    const results = rotate(sum.dropHigh(1), held.firstColumn, size, 'up').as('results').split(size);
    const written = places.map(({ row, exists }, column): Written => {
      const [enable, heldRow] = [adding.and(delay(exists)), delay(row)];
      store.write(column, enable, heldRow, results[column]);
      const rows = decode(heldRow, count);
      const where = range(count).map((segment) =>
        segment % columns === column ? rows.bit(Math.floor(segment / columns)) : LOW,
      );
      return { where: pack(where).keepIf(enable), word: results[column] };
    });
    const commits = carries.and(held.absorbed);
    store.writeSegment(commits, held.absorber, absorbing);
    written.push({ where: decode(held.absorber, count).keepIf(commits), word: absorbing });
    flags.update(written, held.skipped.keepIf(carries), lastStep);
    return { ...leading, value: farWord };
  });
}
