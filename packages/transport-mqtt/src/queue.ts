interface Node<T> {
  readonly item: T;
  next: Node<T> | undefined;
}

/** First in, first out, in constant time: `Array.shift` copies the whole of a long array. */
export class Queue<T> {
  #head: Node<T> | undefined;
  #tail: Node<T> | undefined;

  get first(): T | undefined {
    return this.#head?.item;
  }

  push(item: T): void {
    const node = { item, next: undefined };
    if (this.#tail) this.#tail.next = node;
    else this.#head = node;
    this.#tail = node;
  }

  shift(): T | undefined {
    const node = this.#head;
    if (!node) return undefined;
    this.#head = node.next;
    if (!this.#head) this.#tail = undefined;
    // A dead node in the old generation would keep all later ones alive until a full collection.
    node.next = undefined;
    return node.item;
  }
}
