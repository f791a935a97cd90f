import { readFileSync } from 'node:fs';

/** Counts the numbers that handlers have written to a file, one a line, against those from 0 up to `sent`. */
export function tally(path, sent) {
  const lines = readFileSync(path, 'latin1').split('\n').slice(0, -1);
  const distinct = new Set(lines);
  let lost = 0;
  for (let number = 0; number < sent; number++) if (!distinct.has(String(number))) lost++;
  return { received: distinct.size, duplicated: lines.length - distinct.size, lost };
}
