/** A flow network, cut by Dinic's algorithm. */
export class Network {
  readonly source = 0;
  readonly sink = 1;
  /** Edge numbers by the node that they leave. Edge `e ^ 1` is the reverse of edge `e`. */
  private readonly leaving: number[][] = [[], []];
  private readonly heads: number[] = [];
  private readonly room: number[] = [];

  addNode(): number {
    return this.leaving.push([]) - 1;
  }

  addEdge(from: number, to: number, capacity: number): void {
    this.leaving[from].push(this.heads.length);
    this.leaving[to].push(this.heads.length + 1);
    this.heads.push(to, from);
    this.room.push(capacity, 0);
  }

  /** A minimum cut: which nodes are on the source's side, and what it severs. */
  cut(): { isBefore(node: number): boolean; capacity: number } {
    for (let capacity = 0; ; ) {
      const level = this.levels();
      if (level[this.sink] < 0) return { isBefore: (node) => level[node] >= 0, capacity };
      const cursor = new Int32Array(level.length);
      for (let pushed = 1; pushed > 0; capacity += pushed)
        pushed = this.push(this.source, Number.MAX_SAFE_INTEGER, level, cursor);
    }
  }

  private levels(): Int32Array {
    const level = new Int32Array(this.leaving.length).fill(-1);
    level[this.source] = 0;
    const queue = [this.source];
    for (const node of queue) {
      for (const edge of this.leaving[node]) {
        const head = this.heads[edge];
        if (this.room[edge] === 0 || level[head] >= 0) continue;
        level[head] = level[node] + 1;
        queue.push(head);
      }
    }
    return level;
  }

  private push(node: number, most: number, level: Int32Array, cursor: Int32Array): number {
    if (node === this.sink) return most;
    for (; cursor[node] < this.leaving[node].length; cursor[node]++) {
      const edge = this.leaving[node][cursor[node]];
      if (this.room[edge] === 0 || level[this.heads[edge]] !== level[node] + 1) continue;
      const pushed = this.push(this.heads[edge], Math.min(most, this.room[edge]), level, cursor);
      if (pushed === 0) continue;
      this.room[edge] -= pushed;
      this.room[edge ^ 1] += pushed;
      return pushed;
    }
    return 0;
  }
}
