interface Node<T> {
  readonly children: Map<string, Node<T>>;
  readonly values: Set<T>;
}

const emptyNode = <T>(): Node<T> => ({ children: new Map(), values: new Set() });
const MAX_CACHED_TOPICS = 10_000;

/** Finds the values whose filters match a topic, in time that depends on the topic's depth alone. */
export class FilterTree<T> {
  readonly #root = emptyNode<T>();
  readonly #matches = new Map<string, readonly T[]>();

  /** Files a value under a filter. */
  add(filter: string, value: T): void {
    let node = this.#root;
    for (const level of filter.split('/')) {
      let child = node.children.get(level);
      if (!child) node.children.set(level, (child = emptyNode()));
      node = child;
    }
    node.values.add(value);
    this.#matches.clear();
  }

  /** Undoes `add`. */
  delete(filter: string, value: T): void {
    prune(this.#root, filter.split('/'), value);
    this.#matches.clear();
  }

  /** The matching values. Later changes to the tree leave the returned array as it is. */
  match(topic: string): readonly T[] {
    let found = this.#matches.get(topic);
    if (!found) {
      found = collect(this.#root, topic.split('/'), 0, []);
      if (this.#matches.size >= MAX_CACHED_TOPICS) this.#matches.clear();
      this.#matches.set(topic, found);
    }
    return found;
  }
}

function collect<T>(node: Node<T> | undefined, levels: string[], depth: number, found: T[]): T[] {
  if (!node) return found;
  const level = levels[depth];
  const ending = level === undefined ? node : node.children.get('#');
  for (const value of ending?.values ?? []) found.push(value);
  if (level === undefined) return found;
  collect(node.children.get(level), levels, depth + 1, found);
  return collect(node.children.get('+'), levels, depth + 1, found);
}

function prune<T>(node: Node<T>, [level, ...rest]: string[], value: T): void {
  if (level === undefined) return void node.values.delete(value);
  const child = node.children.get(level);
  if (!child) return;
  prune(child, rest, value);
  if (child.values.size === 0 && child.children.size === 0) node.children.delete(level);
}
