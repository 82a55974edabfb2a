/** One instance in the design's hierarchy. The graph is flat; scopes become Verilog modules. */
export class Scope {
  readonly depth: number;
  /** The scope that the source made, of which this one may be a copy. */
  readonly origin: Scope;

  constructor(
    readonly name: string,
    readonly parent?: Scope,
    origin?: Scope,
  ) {
    this.origin = origin ?? this;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  /** The innermost scope that holds both. */
  commonWith(other: Scope): Scope {
    if (this === other) return this;
    const [inner, outer] = this.depth >= other.depth ? [this, other] : [other, this];
    return (inner.parent ?? inner).commonWith(outer);
  }

  /** This scope and its ancestors, up to but without `outer`. */
  pathBelow(outer: Scope): Scope[] {
    return this === outer || !this.parent ? [] : [this, ...this.parent.pathBelow(outer)];
  }
}

export const TOP = new Scope('top');

let current = TOP;

export function currentScope(): Scope {
  return current;
}

/** Runs `body` so that the signals it makes belong to `scope`. */
export function within<T>(scope: Scope, body: () => T): T {
  const outer = current;
  current = scope;
  try {
    return body();
  } finally {
    current = outer;
  }
}
