// K nearest neighbours in 32 bits, from Serôdio, "Unum Type-IV: A Floating-Point Unit with Dynamically
// Varying Exponent and Mantissa Sizes". Every operation is rounded to the format,
// and the classes are scored against fp64. Usage: node nearest-neighbours.js [POINTS] [SETS]
import { format } from 'accumulus';
import { seededUniform, table } from './shared.js';

const [POINTS = 100_000, SETS = 10] = process.argv.slice(2).map(Number);
const [QUERIES, NEIGHBOURS, CLASSES] = [100, 10, 4];
const uniform = seededUniform(1);
const unum = format('unum4-n32k4');
const ROUNDERS = { unum: (value) => unum.decode(unum.encode(value)), fp32: Math.fround };
/** Far more than the relative error of a distance in either format, once its operands are rounded. */
const MARGIN = 1 + 2 ** -16;

/** Only a point that may beat the nearest so far is worth rounding a distance for. */
function classify(points, query, round) {
  const [x, y] = query.map(round);
  const nearest = [];
  let farthest = Number.POSITIVE_INFINITY;
  for (const point of points) {
    const [dx, dy] = [point.x - x, point.y - y];
    if (dx * dx + dy * dy > farthest * MARGIN) continue;
    const distance = round(round(round(dx) ** 2) + round(round(dy) ** 2));
    if (distance >= farthest && nearest.length === NEIGHBOURS) continue;
    const place = nearest.findIndex((other) => distance < other.distance);
    nearest.splice(place < 0 ? nearest.length : place, 0, { distance, label: point.label });
    nearest.splice(NEIGHBOURS);
    if (nearest.length === NEIGHBOURS) farthest = nearest[NEIGHBOURS - 1].distance;
  }
  const votes = Array.from(
    { length: CLASSES },
    (_, label) => nearest.filter((other) => other.label === label).length,
  );
  return votes.indexOf(Math.max(...votes));
}

/** The percentage of queries on which each format agrees with fp64, for one random set. */
function agreement(leastPoint, leastQuery, most) {
  const pair = (least) => [0, 1].map(() => least + (most - least) * uniform());
  const data = Array.from({ length: POINTS }, () => [...pair(leastPoint), Math.floor(CLASSES * uniform())]);
  const queries = Array.from({ length: QUERIES }, () => pair(leastQuery));
  const [truth, ...answers] = [Number, ...Object.values(ROUNDERS)].map((round) => {
    const points = data.map(([x, y, label]) => ({ x: round(x), y: round(y), label }));
    return queries.map((query) => classify(points, query, round));
  });
  return answers.map((labels) => (100 * labels.filter((label, i) => label === truth[i]).length) / QUERIES);
}

const row = table('Data within', 'unum4-n32k4', 'Published', 'fp32', 'Published');
for (const [name, ranges, published] of [
  ['0.99999, 1', [0.99999, 0.9, 1], ['90-100%', '23-83%']],
  ['0, 1e22', [0, 0, 1e22], ['correct', 'poor']],
]) {
  const sets = Array.from({ length: SETS }, () => agreement(...ranges));
  const spread = (i) =>
    `${Math.min(...sets.map((set) => set[i]))}-${Math.max(...sets.map((set) => set[i]))}%`;
  row(name, spread(0), published[0], spread(1), published[1]);
}
