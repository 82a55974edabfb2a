import { createRequire } from 'node:module';
import { Language, type Node, Parser } from 'web-tree-sitter';
import { InputError } from '../../base/errors.js';

export type { Node };

/** A `#pragma`, with its continuation lines. */
export interface Directive {
  readonly start: number;
  readonly end: number;
  /** The words after `pragma`, without comments. */
  readonly words: string;
}

/** The analysis recurses on the tree. */
const DEEPEST_NESTING = 1000;

/** Comments and literals are matched only so that a pragma inside one is not. */
const PRAGMAS =
  /\/\*[\s\S]*?(?:\*\/|$(?![\s\S]))|\/\/(?:\\\r?\n|.)*|"(?:\\[\s\S]|[^"\\\n])*"?|'(?:\\[\s\S]|[^'\\\n])*'?|(?<=^[ \t]*)#[ \t]*pragma\b((?:\\\r?\n|(?!\/[*/]).)*)/gm;

const blank = (text: string): string => text.replace(/[^\r\n]/g, ' ');

/** A C file and its syntax tree. The text has one character for each byte, so any encoding survives. */
export class Source {
  private constructor(
    readonly file: string,
    readonly text: string,
    readonly root: Node,
    readonly pragmas: readonly Directive[],
  ) {}

  static async parse(file: string, text: string): Promise<Source> {
    if (text.includes('\0')) throw new InputError(`${file} is not C source in UTF-8 or a one-byte encoding`);
    const pragmas: Directive[] = [];
    // The grammar takes a pragma only where a declaration could stand, so it sees none.
    const visible = text
      .replace(/^\xef\xbb\xbf/, blank)
      .replace(PRAGMAS, (match, words: string | undefined, start: number) => {
        if (/^"\s*FPacc\b/.test(match) && /_Pragma\s*\(\s*$/.test(text.slice(0, start).slice(-40))) {
          const line = text.slice(0, start).split('\n').length;
          throw new InputError(
            `${file}:${line}: _Pragma is not read; write #pragma FPacc on a line of its own`,
          );
        }
        if (words === undefined) return match;
        pragmas.push({
          start,
          end: start + match.trimEnd().length,
          words: words.replace(/\\\r?\n/g, ' ').trim(),
        });
        return blank(match);
      });
    await Parser.init();
    const grammar = await Language.load(
      createRequire(import.meta.url).resolve('tree-sitter-c/tree-sitter-c.wasm'),
    );
    const tree = new Parser().setLanguage(grammar).parse(visible);
    if (!tree) throw new InputError(`${file} cannot be parsed as C`);
    return new Source(file, text, tree.rootNode, pragmas);
  }

  lineAt(index: number): number {
    return this.text.slice(0, index).split('\n').length;
  }

  refusal(at: Node | Directive, reason: string): InputError {
    return new InputError(`${this.file}:${this.lineAt('start' in at ? at.start : at.startIndex)}: ${reason}`);
  }

  /** Refuses code that did not parse, or that nests too deeply to analyse. */
  checkSyntax(top: Node): void {
    const pending: [Node, number][] = [[top, 0]];
    for (const [node, depth] of pending) {
      if (node.isError || node.isMissing)
        throw this.refusal(
          node,
          `this is not C that can be parsed${node.isMissing ? `: ${node.type} is missing` : ''}`,
        );
      if (depth > DEEPEST_NESTING)
        throw this.refusal(node, `the code nests more than ${DEEPEST_NESTING} deep`);
      for (const child of node.children) pending.push([child, depth + 1]);
    }
  }
}

export const LOOPS = ['for_statement', 'while_statement', 'do_statement'];

export const partsOf = (node: Node): Node[] => node.namedChildren.filter(({ type }) => type !== 'comment');

export const fieldOf = (node: Node, name: string): Node => node.childForFieldName(name) as Node;

export const operatorOf = (node: Node): string | undefined => node.childForFieldName('operator')?.text;

export const holds = (outer: Node, inner: Node): boolean =>
  outer.startIndex <= inner.startIndex && inner.endIndex <= outer.endIndex;

export function withoutParentheses(node: Node): Node {
  return node.type === 'parenthesized_expression' ? withoutParentheses(partsOf(node)[0]) : node;
}

/** The node's parent, looking through parentheses. */
export function userOf(node: Node): Node {
  const parent = node.parent as Node;
  return parent.type === 'parenthesized_expression' ? userOf(parent) : parent;
}

export function enclosing(node: Node, types: readonly string[]): Node | undefined {
  const { parent } = node;
  return !parent || types.includes(parent.type) ? (parent ?? undefined) : enclosing(parent, types);
}
