/** Joins codes into one port's value, lane 0 in the low bits. */
export function packLanes(codes: readonly bigint[], width: number): bigint {
  const shift = BigInt(width);
  return codes.reduceRight((upper, code) => (upper << shift) | code, 0n);
}

export function unpackLanes(value: bigint, width: number, lanes: number): bigint[] {
  if (lanes === 1) return [value];
  const [codes, shift]: [bigint[], bigint] = [[], BigInt(width)];
  for (let rest = value; codes.length < lanes; rest >>= shift) codes.push(BigInt.asUintN(width, rest));
  return codes;
}

/** Consecutive groups of `size` items. The last may be shorter. */
export function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}
