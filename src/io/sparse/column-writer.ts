import { writeWhole } from '../write-whole.js';

const PIECE_CHARACTERS = 2 ** 16;

/** Writes a Matrix Market array. Values come as decimal text, so none loses a digit. */
export function saveColumns(
  path: string,
  length: number,
  columns: readonly ((row: number) => string)[],
  comment?: string,
): Promise<void> {
  function* pieces(): Generator<string> {
    let piece = `%%MatrixMarket matrix array real general\n${comment ? `% ${comment}\n` : ''}${length} ${columns.length}\n`;
    for (const textAt of columns) {
      for (let row = 0; row < length; row++) {
        piece += `${textAt(row)}\n`;
        if (piece.length < PIECE_CHARACTERS) continue;
        yield piece;
        piece = '';
      }
    }
    yield piece;
  }
  return writeWhole(path, pieces());
}
