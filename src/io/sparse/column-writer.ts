import { writeWhole } from '../write-whole.js';

const PIECE_CHARACTERS = 2 ** 16;

/** Writes a Matrix Market array of one column. Values come as decimal text, so none loses a digit. */
export function saveColumn(path: string, length: number, textAt: (index: number) => string): Promise<void> {
  function* pieces(): Generator<string> {
    let piece = `%%MatrixMarket matrix array real general\n${length} 1\n`;
    for (let i = 0; i < length; i++) {
      piece += `${textAt(i)}\n`;
      if (piece.length < PIECE_CHARACTERS) continue;
      yield piece;
      piece = '';
    }
    yield piece;
  }
  return writeWhole(path, pieces());
}
