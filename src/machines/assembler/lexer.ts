import { InputError, quote } from '../../base/errors.js';

export interface Source {
  /** What messages call it. */
  readonly name: string;
  readonly text: string;
}

export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Token extends Place {
  readonly kind: 'name' | 'number' | 'string' | 'mark';
  readonly text: string;
}

/** What stands between two line ends or semicolons. */
export interface Statement {
  readonly tokens: readonly Token[];
  /** As written, without its comment. */
  readonly text: string;
}

export function placeText({ file, line, column }: Place): string {
  return `${file}:${line}:${column}`;
}

export function faultAt(place: Place, cause: string): InputError {
  return new InputError(`${placeText(place)}: ${cause}`);
}

/** A `#` starts a comment, unless it marks an index straight after a comma, as in `ple p0, evp0, a0, #2`. */
const TOKEN = new RegExp(
  [
    /(?<end>\r\n?|[\n;])/,
    /(?<blank>[^\S\r\n]+|#(?<=,[ \t]{0,40}#)(?=[-\w(])|(?:#|\/\/)[^\r\n]*|\/\*[\s\S]*?\*\/)/,
    /(?<number>0[xX]\w*|\.?\d(?:[eE][+-]|[\w.])*|'(?:\\.|[^\\\r\n])'?)/,
    /(?<name>[A-Za-z_.$][\w.$]*)/,
    /(?<string>"(?:\\.|[^"\\\r\n])*")/,
    /(?<mark><<|>>|\/(?!\*)|[-+*%&|^~(),:=@[\]])/,
  ]
    .map((pattern) => pattern.source)
    .join('|'),
  'y',
);
const KINDS = ['name', 'number', 'string', 'mark'] as const;

export function statementsOf({ name: file, text }: Source): Statement[] {
  const statements: Statement[] = [];
  let tokens: Token[] = [];
  let [line, lineStart, from, to] = [1, 0, 0, 0];
  const endStatement = (): void => {
    if (tokens.length > 0) statements.push({ tokens, text: text.slice(from, to).replace(/\s+/g, ' ') });
    tokens = [];
  };
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    const place = { file, line, column: at - lineStart + 1 };
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (!match?.groups) throw faultAt(place, strayText(text, at));
    const { groups } = match;
    const kind = KINDS.find((each) => groups[each] !== undefined);
    if (kind) {
      if (tokens.length === 0) from = at;
      to = TOKEN.lastIndex;
      tokens.push({ kind, text: match[0], ...place });
      continue;
    }
    if (groups.end) endStatement();
    for (const lineEnd of match[0].matchAll(/\r\n?|\n/g)) {
      line++;
      lineStart = at + lineEnd.index + lineEnd[0].length;
    }
  }
  endStatement();
  return statements;
}

function strayText(text: string, at: number): string {
  if (text[at] === '"') return 'this string is not closed';
  if (text.startsWith('/*', at)) return 'this comment is not closed';
  return `unexpected character ${quote(String.fromCodePoint(text.codePointAt(at) ?? 0))}`;
}

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' };

/** The bytes of quoted text, given without its quotes. */
export function unescaped(text: string): Uint8Array {
  const bytes = Buffer.from(text).toString('latin1');
  const plain = bytes.replace(/\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|(.))/g, (_, octal, hex, other) =>
    other ? (ESCAPES[other] ?? other) : String.fromCharCode(Number.parseInt(octal ?? hex, octal ? 8 : 16)),
  );
  return Buffer.from(plain, 'latin1');
}
