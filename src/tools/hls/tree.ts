// The syntax tree as plain objects. Tree-sitter's own nodes search from the root to find a parent.
import type { Tree } from 'web-tree-sitter';

/** A stretch of the source. */
export interface Span {
  readonly startIndex: number;
  readonly endIndex: number;
}

const NONE: Node[] = [];

export class Node implements Span {
  children = NONE;
  /** The children that are neither punctuation nor comments. */
  parts = NONE;
  /**
   * The grammar makes a level of each link in `a + b + c`, `a, b, c` or `if … else if …`, where a reader sees a
   * flat list. This is the outermost node of such a list.
   */
  readonly head: Node;
  /** The levels above, with each flat list as one. */
  readonly depth: number;

  constructor(
    private readonly source: string,
    readonly type: string,
    readonly startIndex: number,
    readonly endIndex: number,
    readonly parent: Node | undefined,
    /** What the node is to its parent. */
    readonly field: string | null,
  ) {
    const isLink = parent && continues(parent.type, field, type);
    this.head = isLink ? parent.head : this;
    this.depth = parent ? parent.depth + Number(!isLink) : 0;
  }

  get text(): string {
    return this.source.slice(this.startIndex, this.endIndex);
  }

  child(field: string): Node | undefined {
    return this.children.find((child) => child.field === field);
  }
}

function continues(parent: string, field: string | null, type: string): boolean {
  if (type === 'binary_expression') return parent === type && field === 'left';
  if (type === 'comma_expression') return parent === type;
  return type === 'else_clause' || (type === 'if_statement' && parent === 'else_clause');
}

/** Copies the tree, and shows `visit` each node in the order of the text. */
export function copyTree(tree: Tree, text: string, visit: (node: Node, isMissing: boolean) => void): Node {
  const cursor = tree.walk();
  for (let parent: Node | undefined; ; ) {
    const { nodeType, startIndex, endIndex, currentFieldName } = cursor;
    let node = new Node(text, nodeType, startIndex, endIndex, parent, currentFieldName);
    parent?.children.push(node);
    if (cursor.nodeIsNamed && nodeType !== 'comment') parent?.parts.push(node);
    visit(node, startIndex === endIndex && cursor.nodeIsMissing);
    if (cursor.gotoFirstChild()) [node.children, node.parts, parent] = [[], [], node];
    else {
      for (; !cursor.gotoNextSibling(); cursor.gotoParent()) {
        if (!node.parent) {
          cursor.delete();
          return node;
        }
        node = node.parent;
      }
      parent = node.parent;
    }
  }
}

/** How many of the spans, which are in the order of the text, start before this place. */
export function countBefore(spans: readonly Pick<Span, 'startIndex'>[], at: number): number {
  let low = 0;
  for (let high = spans.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (spans[middle].startIndex < at) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Those of the spans that start within a region. */
export function allIn<T extends Span>(spans: readonly T[], region: Span): T[] {
  return spans.slice(countBefore(spans, region.startIndex), countBefore(spans, region.endIndex));
}

export function firstIn<T extends Span>(spans: readonly T[], region: Span): T | undefined {
  const first = spans[countBefore(spans, region.startIndex)];
  return first?.startIndex < region.endIndex ? first : undefined;
}

export function lastIn<T extends Span>(spans: readonly T[], region: Span): T | undefined {
  const last = spans[countBefore(spans, region.endIndex) - 1];
  return last?.startIndex >= region.startIndex ? last : undefined;
}

export const byPlace = (a: Span, b: Span): number => a.startIndex - b.startIndex;

export const holds = (outer: Span, inner: Span): boolean =>
  outer.startIndex <= inner.startIndex && inner.endIndex <= outer.endIndex;

export const LOOPS = ['for_statement', 'while_statement', 'do_statement'];

export const fieldOf = (node: Node, name: string): Node => node.child(name) as Node;

export const operatorOf = (node: Node): string | undefined => node.child('operator')?.type;

export function withoutParentheses(node: Node): Node {
  return node.type === 'parenthesized_expression' ? withoutParentheses(node.parts[0]) : node;
}

/** The node's parent, looking through parentheses. */
export function userOf(node: Node): Node {
  let parent = node.parent as Node;
  while (parent.type === 'parenthesized_expression') parent = parent.parent as Node;
  return parent;
}

/** The nearest node above of one of these types, none of which makes flat lists. */
export function enclosing(node: Node, types: readonly string[]): Node | undefined {
  let outer = node.parent;
  while (outer && !types.includes(outer.type)) outer = outer.head.parent;
  return outer;
}
