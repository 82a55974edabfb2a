import type { Dsp } from '../targets/target.js';

/** Some neighbouring bits of one factor. */
export interface Span {
  readonly low: number;
  readonly width: number;
  /** It ends in the sign bit of a two's-complement factor. */
  readonly signed: boolean;
}

/** A rectangle of a product: a span of each factor. */
export interface Tile {
  readonly a: Span;
  readonly b: Span;
}

/** Below these, a tile is smaller in LUTs than the registers that a block's stages would add. */
const NARROWEST = 3;
const LEAST_AREA = 48;

export const shiftOf = ({ a, b }: Tile): number => a.low + b.low;
export const areaOf = ({ a, b }: Tile): number => a.width * b.width;

export function deservesBlock(tile: Tile): boolean {
  return Math.min(tile.a.width, tile.b.width) >= NARROWEST && areaOf(tile) >= LEAST_AREA;
}

/** Covers a product with tiles that each fit a multiplier block, in the order that suits its cascade. */
export function tilesOf(aWidth: number, bWidth: number, signed: boolean, { factors }: Dsp): Tile[] {
  const [long, short] = factors;
  const [a, b] = [aWidth, bWidth].map((width): Span => ({ low: 0, width, signed }));
  const cheaper = (first: Tile[], second: Tile[]): Tile[] =>
    costOf(second) < costOf(first) ? second : first;
  // Each strip is cut across. The last is often narrow enough to be turned.
  const inStrips = (whole: Span, across: Span): Tile[] =>
    cut(whole, long).flatMap((strip) => {
      const pieces = (size: number): Tile[] => cut(across, size).map((piece) => ({ a: strip, b: piece }));
      return cut(strip, short).length === 1 ? cheaper(pieces(short), pieces(long)) : pieces(short);
    });
  return cheaper(
    inStrips(a, b),
    inStrips(b, a).map((tile) => ({ a: tile.b, b: tile.a })),
  );
}

/** Pieces that a signed port of this many bits can take. */
function cut({ low, width, signed }: Span, port: number): Span[] {
  if (width <= (signed ? port : port - 1)) return [{ low, width, signed }];
  const first = { low, width: port - 1, signed: false };
  return [first, ...cut({ low: low + first.width, width: width - first.width, signed }, port)];
}

/** In bits of logic, with a block worth twice the least tile that gets one. */
function costOf(tiles: readonly Tile[]): number {
  return tiles.reduce((cost, tile) => cost + (deservesBlock(tile) ? 2 * LEAST_AREA : areaOf(tile)), 0);
}
