const MAX_CHARACTERS = 60;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/i;

/** A name for each message's file that stays in its folder, and is distinct on any file system. */
export function fileNamesOf(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const characters = name.normalize('NFC').replace(/[^\p{L}\p{N}_@ -]|^[ -]| $/gu, '_');
    let base = [...characters].slice(0, MAX_CHARACTERS).join('');
    if (WINDOWS_DEVICE.test(base)) base += '_';
    let safe = base;
    for (let copy = 2; taken.has(safe.toLowerCase()); copy++) safe = `${base}_${copy}`;
    taken.add(safe.toLowerCase());
    return safe;
  });
}
