import { InputError } from '../../base/errors.js';
import { Limit } from '../limits.js';
import { BytesTable, PairTable } from './intern.js';

function checkGroups(count: number): void {
  if (count > Limit.groups)
    throw new InputError(`there are more than ${Limit.groups} groups, which is the limit`);
}

/** The different keys of a column, as text. A stored key is spelled out only when it is first seen. */
export class KeyColumn {
  readonly labels: string[] = [];
  /** Filled only when it is needed. */
  readonly #byLabel = new Map<string, number>();
  readonly #bytes = new BytesTable();
  readonly #pairs = new PairTable();
  /** By a stored key's number. Several stored keys can have one spelling. */
  readonly #ids: number[] = [];

  /** A column's keys are all stored alike, so one of `ofBytes` and `ofWords` serves it. */
  ofBytes<Bytes extends Uint8Array>(
    bytes: Bytes,
    start: number,
    end: number,
    spell: (bytes: Bytes, start: number, end: number) => string,
  ): number {
    const stored = this.#bytes.intern(bytes, start, end);
    if (stored === this.#ids.length) this.#ids.push(this.ofLabel(spell(bytes, start, end)));
    return this.#ids[stored];
  }

  /** `isUnique` says that no other words are spelled alike, and none as the empty key. */
  ofWords(low: number, high: number, spell: () => string, isUnique: boolean): number {
    const stored = this.#pairs.intern(low, high);
    if (stored === this.#ids.length) this.#ids.push(isUnique ? this.#add(spell()) : this.ofLabel(spell()));
    return this.#ids[stored];
  }

  /** Once it is given a key other than the empty one, `ofWords` must not be told that its keys are unique. */
  ofLabel(label: string): number {
    for (let id = this.#byLabel.size; id < this.labels.length; id++) this.#byLabel.set(this.labels[id], id);
    return this.#byLabel.get(label) ?? this.#add(label);
  }

  #add(label: string): number {
    checkGroups(this.labels.push(label));
    return this.labels.length - 1;
  }
}

/** Numbers each combination of keys, in the order of its first row. Without keys there is one group. */
export class Groups {
  /** Table i pairs a group of the first i + 1 columns with a key of the next. */
  readonly #tables: PairTable[];
  /** For a lone column: each key's group plus one, and each group's key. */
  #groupOfKey = new Int32Array(0);
  readonly #keyOfGroup: number[] = [];
  /** Keys below this are their own groups. Most files have only such keys. */
  #inOrder = 0;

  constructor(readonly columns: readonly KeyColumn[]) {
    this.#tables = columns.slice(1).map(() => new PairTable());
  }

  get size(): number {
    return this.columns.length === 0 ? 1 : (this.#tables.at(-1)?.size ?? this.#keyOfGroup.length);
  }

  /** The group of each row, from its key in each column. */
  of(keys: readonly Int32Array[], rows: number): Int32Array {
    if (keys.length === 0) return new Int32Array(rows);
    const groups = keys[0].slice();
    if (keys.length === 1) this.#renumber(groups);
    for (const [i, table] of this.#tables.entries()) {
      const next = keys[i + 1];
      for (let row = 0; row < rows; row++) groups[row] = table.intern(groups[row], next[row]);
    }
    checkGroups(this.size);
    return groups;
  }

  /** For each column, each group's key. */
  labels(): string[][] {
    let ids =
      this.columns.length === 1 ? this.#keyOfGroup : Array.from({ length: this.size }, (_, group) => group);
    const labels = this.#tables.map(() => [] as string[]);
    for (let i = this.#tables.length - 1; i >= 0; i--) {
      const { pairs } = this.#tables[i];
      labels[i] = ids.map((id) => this.columns[i + 1].labels[pairs[2 * id + 1]]);
      ids = ids.map((id) => pairs[2 * id]);
    }
    return this.columns.length === 0 ? [] : [ids.map((id) => this.columns[0].labels[id]), ...labels];
  }

  /** A file's dictionary can list keys in any order, and some that no row has. */
  #renumber(keys: Int32Array): void {
    const known = this.columns[0].labels.length;
    if (known > this.#groupOfKey.length) {
      const larger = new Int32Array(2 * known);
      larger.set(this.#groupOfKey);
      this.#groupOfKey = larger;
    }
    const groupOfKey = this.#groupOfKey;
    for (let row = 0, inOrder = this.#inOrder; row < keys.length; row++) {
      const key = keys[row];
      if (key < inOrder) continue;
      if (groupOfKey[key] === 0) groupOfKey[key] = this.#keyOfGroup.push(key);
      keys[row] = groupOfKey[key] - 1;
      if (key === inOrder && keys[row] === key) this.#inOrder = ++inOrder;
    }
  }
}
