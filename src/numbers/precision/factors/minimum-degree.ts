// A fill-reducing order, after Amestoy, Davis and Duff, "An Approximate Minimum Degree Ordering Algorithm".
// The graph is a set of cliques throughout. Eliminating a node replaces all its cliques by their union.
import { withRoom } from './factors.js';

/** Clique c has the nodes from `start[c]` up to `start[c + 1]`. */
export interface Cliques {
  readonly start: Uint32Array;
  readonly nodes: Uint32Array;
}

/** An order of elimination, and what it costs. */
export interface Ordering {
  readonly order: Int32Array;
  /** In one triangular factor. */
  readonly entries: number;
  /** The multiplications of an LU factorisation. */
  readonly work: number;
}

const NONE = -1;

/** Nodes by degree, in doubly linked lists. */
class DegreeQueue {
  readonly degree: Int32Array;
  private readonly first: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(count: number) {
    [this.degree, this.first, this.next, this.previous] = [0, 1, 2, 3].map(() =>
      new Int32Array(count + 1).fill(NONE),
    );
  }

  add(node: number, degree: number): void {
    const next = this.first[degree];
    if (next !== NONE) this.previous[next] = node;
    this.next[node] = next;
    this.previous[node] = NONE;
    this.first[degree] = node;
    this.degree[node] = degree;
    this.least = Math.min(this.least, degree);
  }

  remove(node: number): void {
    const next = this.next[node];
    const previous = this.previous[node];
    if (next !== NONE) this.previous[next] = previous;
    if (previous === NONE) this.first[this.degree[node]] = next;
    else this.next[previous] = next;
  }

  takeLeast(): number {
    while (this.first[this.least] === NONE) this.least++;
    const node = this.first[this.least];
    this.remove(node);
    return node;
  }
}

class Elimination {
  readonly order: Int32Array;
  entries = 0;
  work = 0;
  private placed = 0;
  /** Nodes with so many neighbours that they would slow every step. They come last. */
  private readonly crowded: number[] = [];
  private readonly queue: DegreeQueue;

  /** Nodes with the same cliques merge: one takes the others' weight, and they follow it in a ring. */
  private readonly weight: Int32Array;
  private readonly follower: Int32Array;
  /** Each node's cliques. A list never grows, since a new clique replaces at least one. */
  private readonly lists: Int32Array;
  private readonly listStart: Int32Array;
  private readonly listEnd: Int32Array;

  private members: Int32Array;
  private readonly memberStart: Uint32Array;
  private cliqueCount = 0;
  /** A clique's weight, or 0 once another has absorbed it. */
  private readonly size: Int32Array;
  /** Its weight outside the newest clique. */
  private readonly outside: Int32Array;

  private readonly nodeMark: Int32Array;
  private readonly cliqueMark: Float64Array;
  private stamp = 0;
  private readonly bucket: Int32Array;
  private readonly nextInBucket: Int32Array;
  private readonly hash: Int32Array;

  constructor(
    private readonly count: number,
    { start, nodes }: Cliques,
  ) {
    const perNode = (value = 0): Int32Array => new Int32Array(count).fill(value);
    [this.order, this.listStart, this.nextInBucket, this.hash] = [perNode(), perNode(), perNode(), perNode()];
    [this.weight, this.nodeMark, this.bucket] = [perNode(1), perNode(NONE), perNode(NONE)];
    this.follower = perNode().map((_, node) => node);
    this.queue = new DegreeQueue(count);
    const mostCliques = start.length + count;
    [this.size, this.outside] = [new Int32Array(mostCliques), new Int32Array(mostCliques)];
    this.cliqueMark = new Float64Array(mostCliques);
    this.memberStart = new Uint32Array(mostCliques + 1);
    this.members = new Int32Array(2 * nodes.length);
    this.lists = new Int32Array(nodes.length);

    const crowd = Math.max(16, 10 * Math.sqrt(count));
    const uses = perNode();
    for (const node of nodes) uses[node]++;
    for (let node = 0, at = 0; node < count; at += uses[node++]) {
      this.listStart[node] = at;
      if (uses[node] <= crowd) continue;
      this.crowded.push(node);
      this.weight[node] = 0;
    }
    this.listEnd = this.listStart.slice();
    for (let c = 0; c + 1 < start.length; c++)
      if (start[c + 1] - start[c] <= crowd) this.addClique(nodes, start[c], start[c + 1]);
    for (let node = 0; node < count; node++) {
      let degree = 0;
      for (let at = this.listStart[node]; at < this.listEnd[node]; at++)
        degree += this.size[this.lists[at]] - 1;
      if (this.weight[node]) this.queue.add(node, Math.min(degree, count - 1));
    }
  }

  run(): void {
    while (this.placed + this.crowded.length < this.count) this.eliminate(this.queue.takeLeast());
    for (const node of this.crowded) this.place(node);
    this.charge(this.crowded.length, 0);
  }

  private addClique(nodes: Uint32Array, from: number, to: number): void {
    const clique = this.cliqueCount++;
    let end = this.memberStart[clique];
    for (let at = from; at < to; at++) {
      if (this.weight[nodes[at]] === 0) continue;
      this.members[end++] = nodes[at];
      this.lists[this.listEnd[nodes[at]]++] = clique;
    }
    this.memberStart[clique + 1] = end;
    this.size[clique] = end - this.memberStart[clique];
  }

  private eliminate(pivot: number): void {
    const before = this.placed;
    this.place(pivot);
    const clique = this.unite(pivot);
    const { weight, queue } = this;
    const neighbours = this.members.subarray(this.memberStart[clique], this.memberStart[clique + 1]);
    this.weighOutside(neighbours);
    for (const node of neighbours) this.relist(node, clique);
    for (const node of neighbours) if (weight[node]) this.mergeTwins(this.hash[node]);

    let size = 0;
    for (const node of neighbours) size += weight[node];
    this.size[clique] = size;
    const left = this.count - this.placed;
    for (const node of neighbours)
      if (weight[node]) queue.add(node, Math.min(queue.degree[node] + size, left) - weight[node]);
    this.charge(this.placed - before, size + this.crowded.length);
  }

  private place(node: number): void {
    let member = node;
    do {
      this.order[this.placed++] = member;
      member = this.follower[member];
    } while (member !== node);
    this.weight[node] = 0;
  }

  private charge(pivots: number, neighbours: number): void {
    for (let below = neighbours; below < neighbours + pivots; below++) {
      this.entries += below + 1;
      this.work += below * below;
    }
  }

  /** Absorbs the pivot's cliques into a new one, whose nodes leave the queue. */
  private unite(pivot: number): number {
    const { lists, memberStart, weight, nodeMark } = this;
    const union = this.cliqueCount++;
    let end = memberStart[union];
    for (let at = this.listStart[pivot]; at < this.listEnd[pivot]; at++) {
      const clique = lists[at];
      this.members = withRoom(this.members, end + this.size[clique]);
      for (let p = memberStart[clique]; p < memberStart[clique + 1]; p++) {
        const node = this.members[p];
        if (weight[node] === 0 || nodeMark[node] === union) continue;
        nodeMark[node] = union;
        this.members[end++] = node;
        this.queue.remove(node);
      }
      this.size[clique] = 0;
    }
    memberStart[union + 1] = end;
    return union;
  }

  private weighOutside(neighbours: Int32Array): void {
    const { lists, cliqueMark, outside } = this;
    const stamp = ++this.stamp;
    for (const node of neighbours) {
      for (let at = this.listStart[node]; at < this.listEnd[node]; at++) {
        const clique = lists[at];
        if (cliqueMark[clique] !== stamp) outside[clique] = this.size[clique];
        cliqueMark[clique] = stamp;
        outside[clique] -= this.weight[node];
      }
    }
  }

  /** Drops the cliques that lie within `union`, and bounds the node's neighbours outside it. */
  private relist(node: number, union: number): void {
    const { lists, outside } = this;
    let end = this.listStart[node];
    let degree = 0;
    let hash = 0;
    for (let at = end; at < this.listEnd[node]; at++) {
      const clique = lists[at];
      if (outside[clique] <= 0) continue;
      lists[end++] = clique;
      degree += outside[clique];
      hash += clique;
    }
    // With no neighbour outside, it adds no fill, and goes with the pivot.
    if (degree === 0) {
      this.place(node);
      return;
    }
    lists[end] = union;
    this.listEnd[node] = end + 1;
    this.queue.degree[node] = Math.min(degree, this.queue.degree[node]);
    this.hash[node] = hash % this.count;
    this.nextInBucket[node] = this.bucket[this.hash[node]];
    this.bucket[this.hash[node]] = node;
  }

  /** Merges the nodes of one bucket that have the same cliques, and empties it. */
  private mergeTwins(hash: number): void {
    const { lists, listStart, listEnd, weight, follower, nextInBucket, cliqueMark } = this;
    for (let node = this.bucket[hash]; node !== NONE; node = nextInBucket[node]) {
      if (weight[node] === 0 || nextInBucket[node] === NONE) continue;
      const stamp = ++this.stamp;
      for (let at = listStart[node]; at < listEnd[node]; at++) cliqueMark[lists[at]] = stamp;
      for (let twin = nextInBucket[node]; twin !== NONE; twin = nextInBucket[twin]) {
        let same = weight[twin] > 0 && listEnd[twin] - listStart[twin] === listEnd[node] - listStart[node];
        for (let at = listStart[twin]; same && at < listEnd[twin]; at++)
          same = cliqueMark[lists[at]] === stamp;
        if (!same) continue;
        weight[node] += weight[twin];
        weight[twin] = 0;
        [follower[node], follower[twin]] = [follower[twin], follower[node]];
      }
    }
    this.bucket[hash] = NONE;
  }
}

export function minimumDegree(count: number, cliques: Cliques): Ordering {
  const elimination = new Elimination(count, cliques);
  elimination.run();
  const { order, entries, work } = elimination;
  return { order, entries, work };
}
