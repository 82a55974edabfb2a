import { either, type Turn } from '../../../generator/blocks/flow.js';
import { isMode, shiftRightJam } from '../../../generator/blocks/index.js';
import { anyOf, concat, constant, HIGH, LOW, mux, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { type Batch, chunkAt, eachLane, type Lane, lastChunk, type Pair } from './number.js';
import { normalizeLanes, type Target } from './round.js';

/** Guard, round and sticky. */
const EXTRA_BITS = 3;

/** Sums that are ready to round. The adders take `chunk` bits a cycle, from the last that is in use. */
export function addLanes<H extends Target, R>(batch: Batch<Pair<H>, R>, chunk: number): Batch<Lane<H>, R> {
  const bits = batch.data.lanes[0].a.fraction.width;
  const ordered = eachLane(batch, 'shift_amount', ({ a, b, how }) => {
    const swaps = a.zero.or(b.zero.not().and(a.exponent.ltSigned(b.exponent)));
    const [big, small] = either(swaps, [b, a], [a, b]);
    const [gap, levels] = [big.exponent.sub(small.exponent), ceilLog2(bits + EXTRA_BITS + 1)];
    const subtracts = a.sign.xor(b.sign);
    const flags = {
      sign: mux(a.infinite, a.sign, mux(b.infinite, b.sign, big.sign)),
      nan: anyOf(a.nan, b.nan, a.infinite.and(b.infinite).and(subtracts)),
      infinite: a.infinite.or(b.infinite),
      open: a.open.or(b.open),
    };
    const [x, y] = [big, small].map(({ zero, fraction }) => concat(zero.not(), fraction));
    const distance = mux(gap.dropLow(levels).any(), -1, gap.low(levels));
    return { flags, subtracts, exponent: big.exponent, x, y, distance, how };
  });
  const aligned = eachLane(ordered, 'align', ({ y, distance, ...lane }) => {
    const shifted = shiftRightJam(y, distance, y.width + EXTRA_BITS - 1);
    return { ...lane, y: shifted.dropLow(EXTRA_BITS), extra: shifted.low(EXTRA_BITS) };
  });
  const added = aligned.loop('add', ({ lanes, rest }, turn) => {
    const index = turn.carry(
      'index',
      lastChunk(
        lanes.flatMap(({ x, y }) => [x.low(bits), y.low(bits)]),
        chunk,
      ),
    );
    index.next(index.now.sub(1));
    const sums = lanes.map(({ x, y, extra, ...lane }, i) => {
      const { subtracts } = lane;
      const [xChunk, yChunk] = [x, y].map((each) => chunkAt(each.low(bits), chunk, index.now));
      // A borrow from the extra bits turns the chunks that are skipped into ones.
      const borrows = subtracts.and(extra.any());
      const start = { carry: subtracts.and(borrows.not()), skipped: borrows.replicate(bits) };
      const forward = chunkSum(turn, `forward${i}`, xChunk, yChunk.invertIf(subtracts), start);
      const backward = chunkSum(turn, `backward${i}`, yChunk, xChunk.not(), {
        carry: HIGH,
        skipped: constant(0, bits),
      });
      return {
        ...lane,
        forward,
        backward,
        hidden: [x.msb, y.msb],
        extra: mux(subtracts, extra.negate(), extra),
      };
    });
    return { data: { lanes: sums, rest }, last: index.now.isZero() };
  });
  const positive = eachLane(
    added,
    'select',
    ({ flags, subtracts, exponent, forward, backward, hidden, extra, how }) => {
      const top = hidden[0].zeroExtend(2).add(hidden[1].zeroExtend(2).invertIf(subtracts), forward.carry);
      // Only numbers of one exponent can give a negative difference, and their hidden bits cancel.
      const reversed = subtracts.and(top.msb);
      const magnitude = mux(reversed, concat(LOW, LOW, backward.sum, extra), concat(top, forward.sum, extra));
      const zero = magnitude.isZero();
      const sign = mux(
        flags.infinite,
        flags.sign,
        mux(zero.and(subtracts), isMode(how.mode, 'rdn'), flags.sign.xor(reversed)),
      );
      return { flags: { ...flags, sign, zero }, magnitude, exponent: exponent.add(1), how };
    },
  );
  return normalizeLanes(positive, bits);
}

/** One turn of a wide sum, whose chunks enter a register from the top. */
function chunkSum(
  turn: Turn,
  name: string,
  x: Signal,
  y: Signal,
  start: { carry: Signal; skipped: Signal },
): { carry: Signal; sum: Signal } {
  const [carry, sum] = [turn.carry(`${name}_carry`, start.carry), turn.carry(name, start.skipped)];
  const total = x.zeroExtend(x.width + 1).add(y.zeroExtend(x.width + 1), carry.now);
  return { carry: carry.next(total.msb), sum: sum.next(concat(total.dropHigh(1), sum.now.dropLow(x.width))) };
}
