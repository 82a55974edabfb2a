/** Lists by key. A key that was never given has an empty one. */
export class Lists<Key, Item> {
  private readonly lists = new Map<Key, Item[]>();

  add(key: Key, item: Item): void {
    const list = this.lists.get(key);
    if (list) list.push(item);
    else this.lists.set(key, [item]);
  }

  of(key: Key): readonly Item[] {
    return this.lists.get(key) ?? [];
  }
}

/** The function, computed once for each argument. */
export function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}
