import { block, concat, delay, HIGH, LOW, pack, Register, type Signal } from '../hdl/index.js';

/** a + b + carry with its carry out on top, by a parallel-prefix lookahead network. */
export function lookaheadAdd(a: Signal, b: Signal, carry: Signal = LOW): Signal {
  return block('lookahead_add', { a, b, carry }, () => {
    const differ = a.xor(b).as('differ');
    // The carry in is one more generating column, below the others.
    let [generates, passes] = [concat(a.and(b), carry), differ.padLow(1)];
    for (let span = 1; span < generates.width; span *= 2) {
      // Sklansky's network: the upper half of each group looks at the top of its lower half.
      const fromBelow = (word: Signal, otherwise: Signal): Signal =>
        pack(
          word
            .split(span)
            .map((half, i) => (i % 2 === 1 ? word.bit(i * span - 1) : otherwise).replicate(half.width)),
        );
      generates = generates.or(passes.and(fromBelow(generates, LOW))).as(`generates${2 * span}`);
      passes = passes.and(fromBelow(passes, HIGH));
    }
    return generates.xor(differ.zeroExtend(generates.width));
  });
}

/** How many bits each of at most `segments` segments has. */
export function segmentWidth(width: number, segments: number): number {
  return Math.ceil(width / segments);
}

/**
 * Babu's feedforward-cutset-free adder: lookahead segments that are joined by one carry flip-flop each,
 * with no other register. Hold the operands: the sum is whole `segments − 1` edges after they arrive.
 */
export function cutsetFreeAdd(a: Signal, b: Signal, segments: number, carry: Signal = LOW): Signal {
  return block('cutset_free_add', { a, b, carry }, () => {
    const size = segmentWidth(a.width, segments);
    const others = b.split(size);
    let incoming = carry;
    return pack(
      a.split(size).map((part, i) => {
        const sum = lookaheadAdd(part, others[i], incoming);
        incoming = delay(sum.msb.as(`carry${i}`));
        return sum.dropHigh(1);
      }),
    );
  });
}

/**
 * The same adder as an accumulator, which adds on every edge; `restart` drops the old total. The total
 * is whole after `segments − 1` addends of zero have drained the carries.
 */
export function cutsetFreeAccumulate(addend: Signal, segments: number, restart: Signal): Signal {
  return block('cutset_free_accumulate', { addend, restart }, () => {
    const keeps = restart.not();
    let incoming = LOW;
    return pack(
      addend.split(segmentWidth(addend.width, segments)).map((part, i) => {
        const total = new Register(`total${i}`, part.width);
        const sum = lookaheadAdd(total.keepIf(keeps), part, incoming.and(keeps));
        incoming = new Register(`carry${i}`, 1).next(sum.msb);
        return total.next(sum.dropHigh(1));
      }),
    );
  });
}
