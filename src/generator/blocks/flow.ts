import { anyOf, block, firstOf, HIGH, LOW, mux, Register, Signal, Wire } from '../hdl/index.js';

/** Rebuilds records and arrays of signals of one shape, from the signals at each place in them. */
function zipBundles<T>(
  bundles: readonly T[],
  join: (signals: Signal[], name: string) => Signal,
  path = '',
): T {
  const [first] = bundles;
  if (first instanceof Signal) return join(bundles as unknown as Signal[], path) as T;
  const inner = (key: string | number): unknown => {
    const name = ['lanes', 'rest', 'value', 'how'].includes(String(key)) ? path : `${path}_${key}`;
    return zipBundles(
      bundles.map((bundle) => bundle[key as keyof T]),
      join,
      name,
    );
  };
  if (Array.isArray(first)) return first.map((_, i) => inner(i)) as T;
  return Object.fromEntries(Object.keys(first as object).map((key) => [key, inner(key)])) as T;
}

/** `mux`, for records and arrays of signals. */
export function either<T>(condition: Signal, whenSet: T, whenClear: T): T {
  return zipBundles([whenSet, whenClear], ([set, clear]) => mux(condition, set, clear));
}

/** A value that a stage carries from one turn to the next. */
export interface Carried {
  readonly now: Signal;
  /** Returns its register, which may also serve as the stage's output. */
  next(value: Signal): Signal;
}

export interface Turn {
  /** The stage has work, and room for its result. */
  readonly active: Signal;
  readonly isFirst: Signal;
  /** It is `initial` on the first turn, or wherever `restart` is set. */
  carry(name: string, initial: Signal, restart?: Signal): Carried;
}

export interface TurnResult<U> {
  readonly data: U;
  /** This turn uses up the input. The default is every turn. */
  readonly last?: Signal;
  /** This turn gives an output. The default is the last. */
  readonly emits?: Signal;
  /** Holds the stage where it is low. */
  readonly proceeds?: Signal;
}

/** Data under a ready/valid handshake. Whatever takes it drives `ready`. */
export class Flow<T> {
  constructor(
    readonly valid: Signal,
    readonly data: T,
    readonly ready: Wire = new Wire('ready', 1),
  ) {}

  get moves(): Signal {
    return this.valid.and(this.ready);
  }

  /** Logic without a register. */
  map<U>(compute: (data: T) => U): Flow<U> {
    return new Flow(this.valid, compute(this.data), this.ready);
  }

  /** One cycle of logic, and a buffer for its result. */
  stage<U>(name: string, compute: (data: T) => U): Flow<U> {
    return this.loop(name, (data) => ({ data: compute(data) }));
  }

  buffer(name: string): Flow<T> {
    return this.stage(name, (data) => data);
  }

  /** A stage that takes several turns, while the buffer before it holds its input. */
  loop<U>(name: string, body: (data: T, turn: Turn) => TurnResult<U>): Flow<U> {
    const taken = new Wire(`${name}_taken`, 1);
    const { full, data } = block(name, { valid: this.valid, taken }, () => {
      const [full, started] = [new Register('full', 1, 0), new Register('started', 1, 0)];
      const hasRoom = full.not().or(taken);
      const [active, works, isFirst] = [this.valid.and(hasRoom), new Wire('works', 1), started.not()];
      const buffers = new Map<Signal, Signal>();
      const carry = (label: string, initial: Signal, restart = isFirst): Carried => {
        const register = new Register(label, initial.width);
        buffers.set(register, register);
        return { now: mux(restart, initial, register), next: (value) => register.next(value, works) };
      };
      const {
        data,
        last = HIGH,
        emits = last,
        proceeds = HIGH,
      } = body(this.data, { active, isFirst, carry });
      works.drive(active.and(proceeds));
      started.next(last.not(), works);
      full.next(works.and(emits).or(hasRoom.not()));
      this.ready.drive(hasRoom.and(proceeds).and(last));
      const buffered = ([signal]: Signal[], label: string): Signal => {
        if (signal.constantValue !== undefined) return signal;
        const register = buffers.get(signal) ?? new Register(label, signal.width).next(signal, works);
        buffers.set(signal, register);
        return register;
      };
      return { full, data: zipBundles([data], buffered, 'out') };
    });
    return new Flow(full, data, taken);
  }
}

/** Passes on one of the flows in each cycle. Earlier ones go first. */
export function merge<T>(flows: readonly Flow<T>[]): Flow<T> {
  const pick = (signals: Signal[]): Signal =>
    firstOf(
      signals.slice(0, -1).map((signal, i) => [flows[i].valid, signal]),
      signals[signals.length - 1],
    );
  const merged = new Flow(
    anyOf(...flows.map(({ valid }) => valid)),
    zipBundles(
      flows.map(({ data }) => data),
      pick,
    ),
  );
  flows.reduce((earlier: Signal, flow) => {
    flow.ready.drive(merged.ready.and(earlier.not()));
    return earlier.or(flow.valid);
  }, LOW);
  return merged;
}

/** Sends each item of a flow down the one route that selects it. */
export class Router {
  private readonly accepted: Signal[] = [];

  /** No item moves while `allowed` is low. */
  constructor(
    private readonly source: Flow<unknown>,
    private readonly allowed: Signal = HIGH,
  ) {}

  route<T>(selects: Signal, data: T): Flow<T> {
    const flow = new Flow(this.source.valid.and(this.allowed).and(selects), data);
    this.accepted.push(selects.and(flow.ready));
    return flow;
  }

  /** Call after the last route. */
  close(): void {
    this.source.ready.drive(this.allowed.and(anyOf(...this.accepted)));
  }
}
