import { InputError, quote } from '../../base/errors.js';
import type { Request } from '../source.js';
import { BLANKS, type Delimiter, NO_DELIMITER } from './records.js';
import {
  earlyOpenQuote,
  hasNoWord,
  hasNumber,
  type Row,
  type Sample,
  sampleRows,
  usualWidth,
} from './sample.js';
import { isNumber, plainSpelling } from './spelling.js';

/** In order of preference. */
const CANDIDATES = ['\t', ';', ',', '|'];

/** Excel's `sep=;` on the first line. */
export function declaredDelimiter({ bytes }: Sample): Delimiter | undefined {
  return /^"?sep=([ -~\t])"?[\r\n]/i.exec(bytes.toString('latin1', 0, 8))?.[1];
}

/** An open quote hides all the rows below it, and with them the delimiter. */
export function refuseOpenQuote(name: string, sample: Sample, delimiters = CANDIDATES): void {
  for (const delimiter of delimiters) {
    const line = sample.bytes.includes('"') && earlyOpenQuote(sample, delimiter);
    if (!line) continue;
    const reach = sample.last ? 'never closes' : `is still open ${sample.bytes.length} bytes into the file`;
    throw new InputError(`${name}, line ${line}: a quote opens here and ${reach}`);
  }
}

/** The delimiter that was asked for or declared, or else the one that makes numbers of the most digits. */
export function chooseDelimiter(name: string, sample: Sample, request: Request): Delimiter {
  if (request.delimiter !== undefined) return namedDelimiter(request.delimiter);
  const declared = declaredDelimiter(sample);
  if (declared) return declared;

  const spaced = sampleRows(sample, BLANKS);
  const bare = spaced.filter(hasNoWord);
  const bareScore = digitsInNumbers(bare);
  const unsplit = bare.length > 0 && bare.every((row) => row.width === 1) ? NO_DELIMITER : BLANKS;
  let best = { delimiter: unsplit, score: 0, rows: spaced };
  for (const delimiter of CANDIDATES) {
    if (!sample.bytes.includes(delimiter) || (delimiter === ',' && request.decimal === 'comma')) continue;
    const rows = sampleRows(sample, delimiter);
    const width = usualWidth(rows.filter(hasNumber));
    const score = width > 1 ? digitsInNumbers(rows.filter((row) => row.width === width)) : 0;
    if (score > best.score && score >= bareScore) best = { delimiter, score, rows };
  }
  if (best.score === 0) refuseOpenQuote(name, sample);
  if (best.delimiter !== ',' && best.delimiter !== NO_DELIMITER) return best.delimiter;
  return sample.bytes.includes(',') ? settleCommas(name, sample, best.delimiter, request) : best.delimiter;
}

function namedDelimiter(text: string): Delimiter {
  const delimiter = text === 'tab' || text === '\\t' ? '\t' : text === 'space' ? BLANKS : text;
  if (/^[\t -~]$/.test(delimiter) && /[^\w".+-]/.test(delimiter)) return delimiter;
  throw new InputError(`--delimiter must be tab, space or one punctuation mark, not ${quote(text)}`);
}

function digitsInNumbers(rows: readonly Row[]): number {
  let digits = 0;
  for (const { cells, kinds } of rows) {
    cells.forEach((cell, i) => {
      // `inf` and `nan` count too.
      if (kinds[i] === 'number') digits += cell.replace(/\D/g, '').length || 1;
    });
  }
  return digits;
}

/** Lines such as `1,234` may be two columns, a thousand or a fraction. */
function settleCommas(name: string, sample: Sample, likelier: Delimiter, request: Request): Delimiter {
  if (request.decimal === 'comma') return likelier;
  const lines = sampleRows(sample, NO_DELIMITER);
  const split = sampleRows(sample, ',');
  const body = split.filter(hasNumber);
  const whole = new Map(lines.map((row) => [row.line, row.cells[0]]));
  const doubtful = body.filter((row) => row.width > 1 && isNumber(whole.get(row.line) ?? ''));
  if (doubtful.length === 0) return likelier;
  if (likelier === ',' && doubtful.length < body.filter((row) => row.width > 1).length) return likelier;
  const above = split.findLast((row) => row.line < body[0].line);
  if (above && above.width === doubtful[0].width) return ',';
  const positions = (request.column ?? []).map(Number).filter(Number.isInteger);
  const severalWanted = request.wanted === 2 || positions.some((position) => position > 1);
  // A header of one cell says that there is one column.
  if (above?.width === 1 && above.line === body[0].line - 1 && !severalWanted) return NO_DELIMITER;

  const texts = doubtful.map((row) => whole.get(row.line) as string);
  const thousands = texts.every((text) => plainSpelling(text, { mark: '.', grouped: true }));
  if (request.decimal === 'point') return thousands ? NO_DELIMITER : likelier;
  const columnsWanted = request.wanted !== 1 || positions.length > 0;
  if (columnsWanted && doubtful.length === body.length && likelier === ',') return likelier;
  const readings = [
    '--decimal comma if the comma starts a fraction',
    ...(thousands ? ['--decimal point if it separates thousands'] : []),
    'or --column and --delimiter , if it separates columns',
  ];
  throw new InputError(
    `${name}, line ${doubtful[0].line}: ${quote(texts[0])} is ambiguous; give ${readings.join(', ')}`,
  );
}
