/**
 * Which values of a row-major tensor share a scale. The tensor is a stack of `height` × `width` matrices,
 * each cut into tiles of `rows` × `columns`. Tiles at an edge may be partial.
 */
export interface Tiling {
  readonly height: number;
  readonly width: number;
  readonly rows: number;
  readonly columns: number;
}

/** Runs of `columns` values along rows of `width`. */
export function alongRows(width: number, columns = width): Tiling {
  return { height: 1, width, rows: 1, columns };
}

/** Tiles over the last two axes. A vector is one row. */
export function overMatrices(shape: readonly number[], rows: number, columns: number): Tiling {
  return { height: shape.at(-2) ?? 1, width: shape.at(-1) ?? 1, rows, columns };
}

/** The shape of the scales of `overMatrices`. */
export function tilesShape(shape: readonly number[], rows: number, columns: number): number[] {
  const sizes = [columns, rows];
  return shape.map((extent, axis) => Math.ceil(extent / (sizes[shape.length - 1 - axis] ?? 1)));
}

/** The tile of the value at `position`. Tiles count in row-major order too. */
export function tileAt({ height, width, rows, columns }: Tiling, position: number): number {
  const row = Math.floor(position / width);
  const band = Math.floor(row / height) * Math.ceil(height / rows) + Math.floor((row % height) / rows);
  return band * Math.ceil(width / columns) + Math.floor((position - row * width) / columns);
}

/** Visits the runs that share a tile, among `length` values from `start` on. `from` and `to` count from there. */
export function forEachRun(
  tiling: Tiling,
  start: number,
  length: number,
  visit: (tile: number, from: number, to: number) => void,
): void {
  const { width, columns } = tiling;
  for (let from = 0; from < length; ) {
    const column = (start + from) % width;
    const rowEnd = Math.min(length, from + width - column);
    let tile = tileAt(tiling, start + from);
    for (let room = columns - (column % columns); from < rowEnd; room = columns) {
      const to = Math.min(rowEnd, from + room);
      visit(tile++, from, to);
      from = to;
    }
  }
}
