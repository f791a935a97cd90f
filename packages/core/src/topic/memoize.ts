const MAX_ENTRIES = 10_000;

/** Remembers a function of a topic name. It starts afresh when full, so endless names cost bounded memory. */
export function memoize<T>(compute: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  let lastName: string | undefined;
  let last: T;
  return (name) => {
    // A name fresh from a socket has no hash yet, and comparing it is cheaper than hashing it.
    if (name === lastName) return last;
    let value = known.get(name);
    if (value === undefined && !known.has(name)) {
      value = compute(name);
      if (known.size >= MAX_ENTRIES) known.clear();
      known.set(name, value);
    }
    lastName = name;
    return (last = value as T);
  };
}
