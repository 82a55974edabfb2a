import { reduceTree } from '../../../generator/hdl/index.js';
import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { unpackLanes } from '../../../generator/kit/model/lanes.js';
import { twoSumCodes } from '../../../generator/kit/model/two-sum.js';
import { treePass } from '../../../numbers/exact/tree-sum.js';
import { bitLength, ceilLog2, mask } from '../../../numbers/formats/bits.js';
import { exactSum } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import type { TreeParams } from './params.js';

/** Two passes through the tree, with the unit's own association. */
export function treeModel(params: TreeParams): (items: Items) => Values {
  const run = twoPasses(params);
  return (items) => {
    const { tie = 0n, ...outputs } = run(items);
    return params.ties ? { ...outputs, tie } : outputs;
  };
}

function twoPasses({ input: format, lanes, maxTerms }: TreeParams): (items: Items) => Values {
  const nothing = format.signBit;
  const twoSum = (a: bigint, b: bigint): [bigint, bigint] => twoSumCodes(format, a, b);
  const into = (residues: bigint[]) => (a: bigint, b: bigint) => {
    const [sum, residue] = twoSum(a, b);
    residues.push(residue);
    return sum;
  };
  return (items): Values => {
    const groups = items
      .map(({ a, in_skip = 0n }) =>
        unpackLanes(a, format.width, lanes).map((code, lane) =>
          (in_skip >> BigInt(lane)) & 1n ? undefined : code,
        ),
      )
      .filter((group, i) => i === items.length - 1 || group.some((code) => code !== undefined));
    const terms = groups.flat().flatMap((code) => (code === undefined ? [] : format.value(code)));
    if (terms.length > maxTerms) return { overflow: 1n, converged: 0n };
    const specials = terms.filter(({ kind }) => kind !== 'finite');
    if (specials.length > 0)
      return { result: format.round(exactSum(specials)).code, converged: 1n, overflow: 0n };

    const dropped: bigint[] = [];
    const corrections: bigint[] = [];
    const sums = groups.map((group) => {
      const residues: bigint[] = [];
      const sum = reduceTree(
        group.map((code) => code ?? nothing),
        into(residues),
      );
      if (lanes > 1) corrections.push(reduceTree(residues, into(dropped)));
      return sum;
    });
    const first = treePass(sums, nothing, nothing, twoSum);
    const merged = first.residues.map((residue, i) =>
      lanes > 1 ? into(dropped)(residue, corrections[i] ?? 0n) : residue,
    );
    const { total, residues } = treePass(merged, first.total, nothing, twoSum);
    if (format.value(total).kind !== 'finite') return { result: total, converged: 0n, overflow: 1n };

    const remainder = residues.pop() ?? 0n;
    const left = [...dropped, ...residues].filter((residue) => residue !== 0n);
    const isMinusZero = total === 0n && terms.every((term) => term.kind === 'finite' && term.sign === 1);
    const { converged, tie } = verdict(format, total, remainder, left);
    return {
      result: isMinusZero ? nothing : total,
      converged: BigInt(converged),
      tie: BigInt(tie),
      overflow: 0n,
    };
  };
}

/**
 * It has converged where the residues that are left are surely too small to push total + remainder over a rounding
 * boundary. Otherwise it is a tie where they are surely smaller than the remainder.
 */
function verdict(
  format: FloatFormat,
  total: bigint,
  remainder: bigint,
  left: readonly bigint[],
): { converged: boolean; tie: boolean } {
  if (left.length === 0) return { converged: true, tie: false };
  const { fractionBits, exponentBits, precision, signBit } = format;
  const fieldOf = (code: bigint): number => Number((code >> BigInt(fractionBits)) & mask(exponentBits));
  const exponentOf = (code: bigint): number => Math.max(1, fieldOf(code));
  // These are the biased exponents of powers of two.
  const bound = ceilLog2(left.length) + left.reduce((most, code) => Math.max(most, exponentOf(code)), 1) + 1;
  const outward = exponentOf(total) - precision;
  const inward = (total & mask(fractionBits)) === 0n ? outward - 1 : outward;
  const half = (total ^ remainder) & signBit ? inward : outward;

  const significand =
    (remainder & mask(fractionBits)) | (fieldOf(remainder) > 0 ? 1n << BigInt(fractionBits) : 0n);
  const leadingOnes = precision - bitLength(mask(precision) ^ significand);
  const above = exponentOf(remainder) + 1;
  const converged = bound < inward && (above < half || (above === half && bound < half - leadingOnes));
  return { converged, tie: !converged && bound < exponentOf(remainder) };
}
