const KEYWORDS =
  `arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof undefined var void while with
  yield`.split(/\s+/);

/**
 * An identifier for each name, valid in TypeScript and in a .proto file. They differ by more than case and
 * underscores, as protoc demands, and a name that is already an identifier keeps it.
 */
export function safeIdentifiers(names: readonly string[], reserved: Iterable<string> = []): string[] {
  const fold = (name: string): string => name.replaceAll('_', '').toLowerCase();
  const forbidden = new Set([...KEYWORDS, ...reserved]);
  const nextSuffix = new Map<string, number>();
  const taken = new Set<string>();
  const bases = names.map(baseOf);
  const identifiers = [...bases];

  const isUnchanged = (index: number): number => Number(bases[index] === names[index]);
  for (const index of [...names.keys()].sort((a, b) => isUnchanged(b) - isUnchanged(a))) {
    const base = bases[index]!;
    let candidate = forbidden.has(base) ? `${base}_` : base;
    while (taken.has(fold(candidate)) || forbidden.has(candidate)) {
      const suffix = nextSuffix.get(fold(base)) ?? 2;
      nextSuffix.set(fold(base), suffix + 1);
      candidate = `${base}_${suffix}`;
    }
    taken.add(fold(candidate));
    identifiers[index] = candidate;
  }
  return identifiers;
}

function baseOf(name: string): string {
  const unaccented = name.replaceAll('ß', 'ss').normalize('NFKD').replace(/\p{M}/gu, '');
  const base = unaccented
    .split(/[^A-Za-z0-9]+/)
    .filter(Boolean)
    .join('_');
  return /^[A-Za-z]/.test(base) ? base : `n${base}`;
}
