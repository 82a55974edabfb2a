import { Language, Parser, type Tree } from 'web-tree-sitter';
import { InputError } from '../../base/errors.js';
import { cGrammar } from '../../libraries/c-grammar.js';
import { Lists } from './tables.js';
import { allIn, byPlace, copyTree, countBefore, firstIn, type Node, type Span } from './tree.js';

/** A `#pragma`, with its continuation lines. */
export interface Directive extends Span {
  /** The words after `pragma`, without comments. */
  readonly words: string;
}

/** The analysis recurses on the tree. */
export const DEEPEST_NESTING = 1000;

/** Comments and literals are matched only so that a pragma inside one is not. */
const PRAGMAS =
  /\/\*[\s\S]*?(?:\*\/|$(?![\s\S]))|\/\/(?:\\\r?\n|.)*|"(?:\\[\s\S]|[^"\\\n])*"?|'(?:\\[\s\S]|[^'\\\n])*'?|(?<=^[ \t]*)#[ \t]*pragma\b((?:\\\r?\n|(?!\/[*/]).)*)/gm;

const blank = (text: string): string => text.replace(/[^\r\n]/g, ' ');

/** A C file and its syntax tree. The text has one character for each byte, so any encoding survives. */
export class Source {
  readonly root: Node;
  private readonly byType = new Lists<string, Node>();
  /** Code that did not parse, or that nests too deeply to analyse. */
  private readonly faults: (Span & { readonly reason: string })[] = [];
  private readonly lineEnds: Pick<Span, 'startIndex'>[];

  private constructor(
    readonly file: string,
    readonly text: string,
    readonly pragmas: readonly Directive[],
    tree: Tree,
    visible: string,
  ) {
    this.lineEnds = Array.from(text.matchAll(/\n/g), ({ index }) => ({ startIndex: index }));
    this.root = copyTree(tree, visible, (node, isMissing) => {
      this.byType.add(node.type, node);
      const { startIndex, endIndex, type, depth } = node;
      if (type === 'ERROR' || isMissing) {
        const reason = `this is not C that can be parsed${isMissing ? `: ${type} is missing` : ''}`;
        // What is missing at the end of a function still belongs to it.
        this.faults.push({ startIndex: startIndex - Number(isMissing), endIndex, reason });
      } else if (depth > DEEPEST_NESTING)
        this.faults.push({
          startIndex,
          endIndex,
          reason: `the code nests more than ${DEEPEST_NESTING} deep`,
        });
    });
    tree.delete();
  }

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
          startIndex: start,
          endIndex: start + match.trimEnd().length,
          words: words.replace(/\\\r?\n/g, ' ').trim(),
        });
        return blank(match);
      });
    await Parser.init();
    const grammar = await Language.load(cGrammar);
    const tree = new Parser().setLanguage(grammar).parse(visible);
    if (!tree) throw new InputError(`${file} cannot be parsed as C`);
    return new Source(file, text, pragmas, tree, visible);
  }

  lineAt(index: number): number {
    return countBefore(this.lineEnds, index) + 1;
  }

  /** Every node of a type, in the order of the text. */
  all(type: string): readonly Node[] {
    return this.byType.of(type);
  }

  find(region: Span, ...types: readonly string[]): Node[] {
    return types.flatMap((type) => allIn(this.all(type), region)).sort(byPlace);
  }

  refusal(at: Span, reason: string): InputError {
    return new InputError(`${this.file}:${this.lineAt(at.startIndex)}: ${reason}`);
  }

  checkSyntax(region: Span): void {
    const fault = firstIn(this.faults, region);
    if (fault) throw this.refusal(fault, fault.reason);
  }
}
