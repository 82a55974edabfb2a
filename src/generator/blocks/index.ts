/** The circuits that units are assembled from. */

export { adderTree, type Integer, resized } from './adder-tree.js';
export { anticipateDifference, anticipateSum } from './anticipate.js';
export {
  type Arithmetic,
  roundedAdd,
  roundedConvert,
  roundedMultiply,
  roundedMultiplyAdd,
} from './arithmetic.js';
export { BitHeap, fullAdder } from './bit-heap.js';
export { addBoothProducts, type BoothRow, boothMultiply, boothRows } from './booth.js';
export { atLeastConstant, Bounded } from './bounded.js';
export { type CarrySave, compress42, compressTree } from './compressor.js';
export { leadingSigns, leadingZeros } from './count.js';
export { cutsetFreeAccumulate, cutsetFreeAdd, lookaheadAdd, segmentWidth } from './cutset-free.js';
export { larger, smaller } from './min-max.js';
export {
  addPartialProducts,
  MULTIPLIERS,
  type Multiplier,
  multiply,
  multiplySigned,
  product,
} from './multiply.js';
export { type Normalized, normalize, normalizeBy } from './normalize.js';
export { type Adder, radixMultiply } from './radix-multiply.js';
export { isMode, type Mode, roundsAway } from './round/mode.js';
export { type Fixed, round, roundFixed } from './round/round.js';
export type { RoundedCode, RoundOptions } from './round/task.js';
export { roundUnadded, type Unadded } from './round/unadded.js';
export {
  extendWith,
  lowOnes,
  negateIf,
  type Shortened,
  shiftLeft,
  shiftRight,
  shiftRightJam,
  shorten,
} from './shift.js';
export { bothSums, shortAdd, stickyTree } from './short-add.js';
export {
  NO_SPECIALS,
  type Specials,
  specialsOf,
  specialsOfSum,
  specialsOfTraits,
  TRAITS_WIDTH,
  traitsOf,
} from './specials.js';
export { type Grid, toFixed, truncateMagnitude } from './to-fixed.js';
export { type Classified, isNormalized, type Scaled, type Unpacked, unpack, unpackSigned } from './unpack.js';
