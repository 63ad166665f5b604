/** Connected components of the numbers 0 to size - 1, by union-find. */
export class DisjointSets {
  private readonly parent: number[] = [];

  constructor(size: number) {
    for (let item = 0; item < size; item++) this.parent.push(item);
  }

  /** The least member of the item's set. */
  find(item: number): number {
    const { parent } = this;
    while (parent[item] !== item) item = parent[item] = parent[parent[item]];
    return item;
  }

  join(a: number, b: number): void {
    const first = this.find(a);
    const second = this.find(b);
    this.parent[Math.max(first, second)] = Math.min(first, second);
  }

  /** In order of their least members, each rising. */
  sets(): number[][] {
    const sets: number[][] = [];
    const place: number[] = [];
    for (let item = 0; item < this.parent.length; item++) {
      const root = this.find(item);
      place.push(root === item ? sets.push([]) - 1 : place[root]);
      sets[place[item]].push(item);
    }
    return sets;
  }
}
