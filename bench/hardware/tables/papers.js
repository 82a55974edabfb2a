// Each file in ../claims exports `claims`: { paper, comparison, figures, measure }. `figures` has the published
// value of each figure by name, and `measure()` gives ours under the same names.
import { readdirSync } from 'node:fs';
import { rowsFor } from '../measure.js';

export const title = 'What each paper claims, and what we measure';
export const header = ['Paper', 'Comparison', 'Figure', 'Published', 'Measured', 'Measured / published'];

const CLAIMS = new URL('../claims/', import.meta.url);

async function rowsOf({ paper, comparison, figures, measure }) {
  const ours = await measure();
  return Object.entries(figures).map(([figure, published], i) => [
    ...(i === 0 ? [paper, comparison] : ['', '']),
    figure,
    ...[published, ours[figure], ours[figure] / published].map((value) => value.toFixed(2)),
  ]);
}

/** `CLAIMS=regex` keeps the claims whose paper matches. */
export async function rows() {
  const files = await Promise.all(readdirSync(CLAIMS).map((file) => import(new URL(file, CLAIMS))));
  const wanted = new RegExp(process.env.CLAIMS ?? '');
  const claims = files.flatMap((file) => file.claims).filter(({ paper }) => wanted.test(paper));
  return (await rowsFor(claims, rowsOf)).flat();
}
