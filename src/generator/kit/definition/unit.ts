import type { BlockFormat } from '../../../numbers/formats/block.js';
import type { ExactValue } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Random } from '../../../numbers/formats/random.js';
import type { Signals } from '../../hdl/index.js';
import type { Values } from '../../hdl/simulation/simulator.js';
import type { Bench } from './bench.js';
import type { Given, Options } from './options.js';

export type { Values };

export type Widths = Readonly<Record<string, number>>;

/** The ports that carry data. The flow adds the clock, the reset and the protocol's handshakes. */
export interface Ports {
  readonly inputs: Widths;
  readonly outputs: Widths;
}

/** A circuit that is ready to be built. */
export interface Plan {
  /**
   * Cycles through the plan's own registers, before the pipeliner adds any: from the operands, or a
   * set's last item, to the result. Null where it depends on the data. The default is 0.
   */
  readonly latency?: number | null;
  /** Cycles between operations, or between the items of one set. The default is 1. */
  readonly interval?: number | null;
  /** For a stream that lowers `in_ready`: the most dead cycles between two sets. The default is null, for "it depends". */
  readonly pause?: number | null;
  /** Where it never pauses between sets of some length or more: that length. */
  readonly gapless?: number;
  /** Why it cannot offer `--gapless`. */
  readonly whyPauses?: string;
  /** Results for each set, in consecutive cycles. The model gives them as lanes. With several, `build` gives `out_last`. */
  readonly results?: number;
  /**
   * Gets the data inputs with `in_valid`, and `in_last` for a stream. Returns the data outputs, with
   * `out_valid` unless it is a combinational operator, and `in_ready` if a stream ever lowers it.
   * All logic behind `in_ready` stays in the first stage: use `pipelined` in front of it.
   */
  build(inputs: Signals): Signals;
}

/** One way to meet a unit's contract. */
export interface Architecture<P> {
  readonly name: string;
  readonly summary: string;
  /** The published source: authors and title. */
  readonly credit?: string;
  /** Reads any options of the architecture's own. It must be quick: heavy work belongs in `build`. */
  plan(params: P, options: Options): Plan;
}

/** Sums or dot products that `explore` seeks a unit for. */
export interface Job {
  readonly kind: 'sum' | 'dot';
  readonly input: ScalarFormat;
  /** The format of a dot product's second factor. */
  readonly second?: ScalarFormat;
  /** Where the operands are to be cut into blocks: the format of each. */
  readonly blocks?: readonly BlockFormat[];
  /** Set where results are wanted a tile at a time. */
  readonly tile?: { readonly rows: number; readonly columns: number };
  /** Whether these options are accurate enough on a sample of the data. */
  suffices?(options: Given): boolean;
  readonly output: ScalarFormat;
  /** Terms to take in each cycle. A unit that has a choice of lanes offers this many. */
  readonly lanes: number;
  /** Terms in each result. */
  readonly terms: number;
  /** Every term (a value, or a product) is a multiple of 2^termLsb, and below 2^(termMsb + 1). */
  readonly termLsb: number;
  readonly termMsb: number;
  /** Every partial sum, in any order, is below 2^(totalMsb + 1). */
  readonly totalMsb: number;
}

/** How a user's numbers go through a unit, for `verify --data` and `explore`. */
export interface DataPath<Case> {
  /** The format of each row that `feed` takes: one for a sum, two for a dot product. */
  readonly formats: readonly ScalarFormat[];
  /** Terms that enter with each item or operation. */
  readonly lanes: number;
  /** Set where each element is an operation of its own, not a term of one result. */
  readonly elementwise?: boolean;
  /** Set where `feed` itself adds up the unit's results, which makes it no candidate for `explore`. */
  readonly partial?: boolean;
  /** Set where `feed` cuts its rows into these blocks. */
  readonly blocks?: readonly BlockFormat[];
  /** Set where `feed` gives the exact result, rounded to nearest, whenever that is a number. */
  readonly isExact?: boolean;
  /** What `feed` gives before it rounds to nearest, at the speed of a plain loop; undefined where fp64 cannot tell. */
  inNumbers?(rows: readonly Float64Array[]): number | undefined;
  /** Computes one result from rows of codes, through `run` alone. A flagged overflow gives NaN. */
  feed(rows: readonly (readonly bigint[])[], run: (given: Case) => Values): ExactValue;
}

interface Definition<P> {
  readonly name: string;
  readonly summary: string;
  /** The first is the default. */
  readonly architectures: readonly Architecture<P>[];
  configure(options: Options, architecture: string): P;
  /** What comes out, for any input. */
  contract(params: P): string;
  ports(params: P): Ports;
  /** The small configuration that the conformance test runs for each architecture. */
  readonly small: Given | ((architecture: string) => Given);
  /** Options that change no result, among which `--mhz` may choose those that were not given. */
  readonly alike?: readonly Given[] | 'architectures';
  /** What `gen --smallest` tries. The default is each architecture. */
  readonly variants?: (given: Given) => Given[];
  /** More configurations, for `npm run sweep`. An architecture may refuse some. */
  readonly sweep?: readonly Given[];
}

/** A unit whose cases have a model: the bits that come out, by port. A port left out may be anything. */
interface Modelled<P, Case> extends Definition<P> {
  model(params: P): (given: Case) => Values;
  directed(params: P): Iterable<Case>;
  /** Draws cases aimed at what goes wrong. An input that a case leaves out is zero. */
  aimed(params: P): (random: Random) => Case;
  data?(params: P): DataPath<Case>;
  /** Configurations worth trying for a job. Those that the unit refuses are dropped. */
  candidates?(job: Job): Given[];
}

/** An operator's contract as a naive combinational circuit, which `verify --prove` compares it with. */
export interface Reference {
  /** The format of each port that holds numbers, in one lane or several. */
  readonly formats: Readonly<Record<string, ScalarFormat>>;
  /** Besides the outputs it may give `split`, each value of which is proved as a case of its own. */
  build(inputs: Signals): Signals;
}

/** Signals, of which some count only while a condition is set. */
export interface Demanded {
  readonly values: Signals;
  readonly matters: Signals;
}

/** A stream's contract as a naive machine, whose state is in the unit's registers of the same names. */
export interface Induction extends Pick<Reference, 'formats'> {
  /** `start` is the value before a set, and `alias` another name that the register may have in the Verilog. */
  readonly registers: Readonly<Record<string, { width: number; start: bigint; alias?: string }>>;
  /** The state after an item. Once a register does not matter, it must not for the rest of the set. */
  step(state: Signals, item: Signals): Demanded;
  /** The outputs for the state that a last item leaves. */
  finish(state: Signals, item: Signals): Demanded;
}

/** A case is one set of operands. */
export interface OperatorDefinition<P> extends Modelled<P, Values> {
  reference?(params: P): Reference;
}

/** A case is one set: its items in order. */
export interface StreamDefinition<P> extends Modelled<P, readonly Values[]> {
  reference?(params: P): Induction | undefined;
}

/** A unit with ports and a test driver of its own. Its plan places every register itself. */
export interface ProgrammableDefinition<P> extends Definition<P> {
  /** Runs about `cases` cases. The unit has just had one cycle of reset. */
  drive(params: P, bench: Bench, random: Random, cases: number): void;
  programs?(params: P): Programs;
}

/** How a unit runs a host's programs. */
export interface Programs {
  /** The folder of `examples/programs` that holds some. */
  readonly examples: string;
  /** Assembles and traces programs, and gives the driver that replays them. */
  driver(sources: readonly { name: string; text: string }[]): (bench: Bench, random: Random) => void;
}

/** Operators and streams alike, to the flow: an operation is a set of one item. */
export type Items = readonly Values[];

export interface Behaviour {
  model(items: Items): Values;
  directed(): Iterable<Items>;
  aimed(random: Random): Items;
  readonly data?: DataPath<Items>;
  readonly reference?: Reference | Induction;
}

/** A unit with its options settled. */
export interface Design {
  readonly architecture: Pick<Architecture<never>, 'name' | 'summary' | 'credit'>;
  readonly contract: string;
  readonly ports: Ports;
  readonly plan: Plan;
  readonly alike: readonly Given[];
  /** Operators and streams have a behaviour, and programmable units a driver. */
  readonly behaviour?: Behaviour;
  readonly drive?: (bench: Bench, random: Random, cases: number) => void;
  readonly programs?: Programs;
}

export type Protocol = 'operator' | 'stream' | 'programmable';

/** An entry of the catalogue, or what `defineUnit` makes. */
export interface Unit {
  readonly name: string;
  readonly summary: string;
  readonly protocol: Protocol;
  /** @internal The file of a unit from outside the catalogue. */
  readonly module?: string;
  /** @internal */
  readonly architectures: readonly Design['architecture'][];
  /** @internal */
  small(architecture: string): Given;
  /** @internal */
  readonly sweep: readonly Given[];
  /** @internal */
  variants(given: Given): Given[];
  /** @internal */
  candidates(job: Job): Given[];
  /** @internal */
  design(options: Options): Design;
}
