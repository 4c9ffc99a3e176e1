/**
 * A cache of bounded size. What is used moves to the young half. When that is full it becomes the
 * old half, and the old one is dropped.
 */
export class Recent<Key, Value> {
  private young = new Map<Key, Value>();
  private old = new Map<Key, Value>();
  private youngSize = 0;

  constructor(
    private readonly capacity: number,
    private readonly sizeOf: (value: Value) => number,
  ) {}

  get(key: Key): Value | undefined {
    const young = this.young.get(key);
    if (young !== undefined) return young;
    const old = this.old.get(key);
    return old === undefined ? undefined : this.keep(key, old);
  }

  keep(key: Key, value: Value): Value {
    this.youngSize += this.sizeOf(value);
    this.young.set(key, value);
    if (this.youngSize > this.capacity / 2) {
      [this.old, this.young, this.youngSize] = [this.young, new Map<Key, Value>(), 0];
    }
    return value;
  }
}
