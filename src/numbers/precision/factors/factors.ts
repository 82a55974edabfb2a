/** Replaces a right-hand side by an approximate solution, in fp64. */
export type Substitution = (x: Float64Array) => void;

/**
 * Stands in for an fp64 pivot of zero, in a matrix scaled to entries near 1. The factors then belong to a
 * neighbouring matrix, which is enough to find one solution of a singular system that has many.
 */
export const TINY_PIVOT = 2 ** -52;

/** The same array, or a longer copy if it has no room for `length` elements. */
export function withRoom<Store extends Int32Array | Float64Array>(array: Store, length: number): Store {
  if (length <= array.length) return array;
  const longer = new (array.constructor as new (length: number) => Store)(Math.ceil(1.5 * length));
  longer.set(array);
  return longer;
}
