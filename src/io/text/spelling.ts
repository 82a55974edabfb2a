/** How a table writes its numbers. */
export interface Notation {
  readonly mark: '.' | ',';
  /** Whether the other mark is known to separate thousands, as in `1,234`. */
  readonly grouped: boolean;
}

export const PLAIN: Notation = { mark: '.', grouped: false };

const PLAIN_NUMBER = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity|nan)$/i;
/** A posit's NaR, and what C runtimes print for a NaN or an infinity. */
const OTHER_NAN = /^[+-]?(?:nar|nan\(\w*\)|1\.#(?:ind|qnan|snan)0*)$/i;
const OTHER_INFINITY = /^([+-]?)(?:∞|1\.#inf0*)$/i;
/** Fortran's `1.5D+03`. Without a mark or a sign, as in `3D1`, it is likelier a name. */
const FORTRAN_EXPONENT = /(?<=[.,]\d*)d(?=[+-]?\d)|(?<=\d)d(?=[+-]\d)/i;
const GROUPED = /^([+-]?[1-9]\d{0,2})((?:([.,'’\u00a0\u202f\u2009])\d{3})(?:\3\d{3})*)([.,]\d+)?$/;

/** Unicode's minus and dashes, and full-width characters, as ASCII. */
function asAscii(cell: string): string {
  return cell
    .replace(/[\u2212\u2010-\u2013]/g, '-')
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0));
}

/** The cell as `parseDecimal` and `Number` spell numbers, or undefined if it is none in this notation. */
export function plainSpelling(cell: string, { mark, grouped }: Notation): string | undefined {
  let text = asAscii(cell).replace(OTHER_NAN, 'nan').replace(OTHER_INFINITY, '$1inf');
  if (/d/i.test(text)) text = text.replace(FORTRAN_EXPONENT, 'e');
  const other = mark === '.' ? ',' : '.';
  const groups = GROUPED.exec(text);
  if (groups) {
    const [, lead, thousands, separator, fraction = ''] = groups;
    const doubtful = separator === other && thousands.length === 4 && fraction === '' && !grouped;
    if (separator !== mark && !doubtful) text = lead + thousands.replaceAll(separator, '') + fraction;
  }
  if (text.includes(other) || /^[+-]?,|,$/.test(text)) return undefined;
  text = text.replace(',', '.');
  return PLAIN_NUMBER.test(text) ? text : undefined;
}

function spelledWith(cell: string, mark: Notation['mark']): boolean {
  return plainSpelling(cell, { mark, grouped: true }) !== undefined;
}

export function isMissing(cell: string): boolean {
  return /^(?:|na|#?n\/a|null)$/i.test(cell);
}

/** Whether the cell is a number in any notation. */
export function isNumber(cell: string): boolean {
  return (
    PLAIN_NUMBER.test(cell) ||
    (/[\d０-９∞]|na[nr]/i.test(cell) && (spelledWith(cell, '.') || spelledWith(cell, ',')))
  );
}

/** A number with a bracket, a currency sign or a per cent sign. */
export function isDressedNumber(cell: string): boolean {
  const bare = cell.replace(/[[\]()$€£¥%]/g, '').trim();
  return bare !== cell && isNumber(bare);
}

/** Such as `1O`, `1.2.3`, `$5`, `O.5` and `#DIV/0!`, which are unlikely names for a column. */
export function looksMistyped(cell: string): boolean {
  if (/^#[A-Z/0]+[!?]$/.test(cell)) return true;
  const startsAsNumber = /^[-+(.,~<>$€£¥]*(?:\d|[Ool][.,]\d)/.test(asAscii(cell));
  return startsAsNumber && (cell.match(/\p{L}/gu) ?? []).length <= 3;
}

/** The notation that most of these cells can only be read in, if any tells. */
export function evidentNotation(cells: readonly string[]): Notation | undefined {
  const marked = cells.filter((cell) => /[.,]/.test(cell));
  const only = (mark: '.' | ',', other: '.' | ','): string[] =>
    marked.filter((cell) => spelledWith(cell, mark) && !spelledWith(cell, other));
  const [points, commas] = [only('.', ','), only(',', '.')];
  if (points.length + commas.length === 0) return undefined;
  return commas.length > points.length
    ? { mark: ',', grouped: commas.some((cell) => cell.includes('.')) }
    : { mark: '.', grouped: points.some((cell) => cell.includes(',')) };
}

/** Why a cell is refused, to follow its quotation. */
export function whyNoNumber(cell: string, notation: Notation): string {
  const [point, comma] = (['.', ','] as const).map((mark) => plainSpelling(cell, { mark, grouped: true }));
  if (point && comma)
    return `is ambiguous: it is ${point} with --decimal point, and ${comma} with --decimal comma`;
  if (!point && !comma) return 'is not a number';
  const [used, other] = notation.mark === '.' ? ['point', 'comma'] : ['comma', 'point'];
  return `is not a number with a decimal ${used}; if the file has decimal ${other}s, give --decimal ${other}`;
}
