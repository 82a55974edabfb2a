/** The first term of an operation. */
export const Product = { plus: 0, minus: 1, aAlone: 2, none: 3 } as const;
/** The second. Code 3 subtracts too. */
export const Addend = { none: 0, plus: 1, minus: 2 } as const;
/** A fold adds to each lane the one that is a half, a quarter or an eighth of the word away. */
export const Link = { none: 0, fold1: 1, fold2: 2, fold3: 3, left: 4, up: 5, diagonal: 6 } as const;

export const OPERATION_FIELDS = { precision: 2, product: 2, addend: 2, accumulate: 1, link: 3 } as const;

/** quire ← product + addend + link, plus the quire itself where `accumulate` is set. */
export type Operation<T = number> = Readonly<Record<keyof typeof OPERATION_FIELDS, T>>;

export type Factors<T = bigint> = Readonly<Record<'a' | 'b' | 'c', T>>;

/** Cycles from an operation to its result. */
export const LATENCY = 4;
