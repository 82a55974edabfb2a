import type { Random } from '../../../numbers/formats/random.js';
import type { Bench } from '../../kit/definition/bench.js';
import type { Values } from '../../kit/definition/unit.js';
import type { Elaborated } from '../elaborate.js';
import { type Awaited, type Link, type Offer, pulsesOf } from './link.js';

/** The operator and stream protocols, with their stated latency and interval. */
export class PlainLink implements Link {
  /** Edges without a stall. */
  private now = 0;
  private awaited: (Awaited & { readonly takenAt: number })[] = [];
  /** Recent items by the time that they were taken, for inputs that come late. */
  private readonly taken = new Map<number, Values>();
  private lastTakenAt = Number.NEGATIVE_INFINITY;
  private midSet = false;
  /** Items in the latest set. */
  private setLength = 0;
  private readonly isStream: boolean;
  private readonly memory: number;

  constructor(
    private readonly unit: Elaborated,
    private readonly bench: Bench,
    private readonly random: Random,
  ) {
    this.isStream = unit.unit.protocol === 'stream';
    this.memory = Math.max(0, ...Object.values(unit.wrapping.late));
  }

  get pending(): number {
    return this.awaited.length;
  }

  reset(): void {
    this.drive(undefined, this.unit.wrapping.stall && this.random.chance(0.3));
    this.bench.set({ rst: 1n, in_valid: this.random.bits(1) });
    this.bench.tick();
    this.bench.set({ rst: 0n });
    this.awaited = [];
    this.taken.clear();
    this.midSet = false;
    this.setLength = 0;
    this.lastTakenAt = Number.NEGATIVE_INFINITY;
  }

  cycle(wish: Offer | undefined, pressure: number): boolean {
    const { interval, wrapping } = this.unit;
    const stalled = wrapping.stall && this.random.chance(pressure);
    const rested = this.now - this.lastTakenAt >= (interval ?? 1);
    const offer = this.isStream || rested ? wish : undefined;
    this.drive(offer, stalled);
    const isOwedReady = offer !== undefined && interval !== null && (this.midSet ? rested : this.hasPaused());
    if (this.isStream && (stalled || isOwedReady)) this.bench.expect('in_ready', stalled ? 0n : 1n);
    const isReady = !this.isStream || this.bench.observe('in_ready') === 1n;
    const isTaken = offer !== undefined && isReady && !stalled;
    if (isTaken) {
      if (this.memory > 0) this.taken.set(this.now, offer.item);
      for (const [i, pulse] of (offer.ends ? pulsesOf(offer.ends, this.unit.design) : []).entries())
        this.awaited.push({ ...pulse, takenAt: this.now + i });
      this.setLength = this.midSet ? this.setLength + 1 : 1;
      this.lastTakenAt = this.now;
      this.midSet = !offer.ends;
    }
    if (this.check() && !stalled) this.awaited.shift();
    this.bench.tick();
    if (!stalled) this.taken.delete(this.now++ - this.memory);
    return isTaken;
  }

  /** Whether the unit has had all the dead cycles that it may take after the latest set. */
  private hasPaused(): boolean {
    const { pause, wrapping } = this.unit;
    if (this.setLength === 0) return false;
    const waited = this.now - this.lastTakenAt - 1;
    if (waited === 0 && this.setLength >= (wrapping.gapless ?? Number.POSITIVE_INFINITY)) return true;
    return typeof pause === 'number' && waited >= pause;
  }

  private drive(offer: Offer | undefined, stalled: boolean): void {
    const { design, wrapping } = this.unit;
    const inputs: Record<string, bigint> = { in_valid: BigInt(offer !== undefined) };
    for (const [port, width] of Object.entries(design.ports.inputs)) {
      const lateness = wrapping.late[port] ?? 0;
      const item = lateness > 0 ? this.taken.get(this.now - lateness) : offer?.item;
      inputs[port] = item ? (item[port] ?? 0n) : this.random.bits(width);
    }
    if (this.isStream) inputs.in_last = offer ? BigInt(offer.ends !== undefined) : this.random.bits(1);
    if (wrapping.stall) inputs.stall = BigInt(stalled);
    this.bench.set(inputs);
  }

  /** Checks the outputs, and says whether a result is out. */
  private check(): boolean {
    const { bench, unit } = this;
    const next = this.awaited.at(0);
    const isOut =
      next !== undefined &&
      (unit.latency === null ? bench.observe('out_valid') === 1n : this.now === next.takenAt + unit.latency);
    if (next) bench.blame(next.caseNumber);
    bench.expect('out_valid', BigInt(isOut));
    const { early } = unit.wrapping;
    for (const port in isOut ? next.wanted : {})
      if (!early[port]) bench.expect(port, this.awaited[0].wanted[port]);
    for (const port in early) {
      const due = this.awaited.find(
        ({ takenAt }) => takenAt + (unit.latency ?? 0) - early[port] === this.now,
      );
      if (due && port in due.wanted) bench.expect(port, due.wanted[port]);
    }
    return isOut;
  }
}
