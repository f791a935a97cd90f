/** A reversible way to keep some characters out of a text. */
export interface Escape {
  readonly escape: (text: string) => string;
  readonly unescape: (text: string) => string;
}

const TAIL = '%[89AB][0-9A-F]';
const CODE = `[0-7][0-9A-F]|[CD][0-9A-F]${TAIL}|E[0-9A-F]${TAIL}${TAIL}|F[0-4]${TAIL}${TAIL}${TAIL}`;

/** UTF-8, extended to lone surrogates, which `encodeURIComponent` refuses. */
function codeOf(character: string): string {
  const point = character.codePointAt(0)!;
  const bytes =
    point >= 0xd800 && point <= 0xdfff
      ? [0xe0 | (point >> 12), 0x80 | ((point >> 6) & 63), 0x80 | (point & 63)]
      : [...Buffer.from(character)];
  return bytes.map((byte) => byte.toString(16).toUpperCase().padStart(2, '0')).join('%');
}

function characterOf(code: string): string | undefined {
  const [first = 0, ...rest] = code.split('%').map((byte) => parseInt(byte, 16));
  const lead = rest.length === 0 ? first : first & (0x3f >> rest.length);
  const point = rest.reduce((sum, byte) => (sum << 6) | (byte & 63), lead);
  if (point > 0x10ffff) return undefined;
  const character = String.fromCodePoint(point);
  return codeOf(character) === code ? character : undefined;
}

/**
 * Percent-escapes the characters of one character class, and nothing else. A `%` becomes `%25` only where it
 * would be read as such an escape, so foreign texts such as `100%` and `a%20b` mean themselves.
 *
 * @example percentEscape(/[.]/).escape('10.0%') // '10%2E0%'
 */
export function percentEscape(forbidden: RegExp, where: 'anywhere' | 'start' | 'end' = 'anywhere'): Escape {
  const [before, after] = [where === 'start' ? '^' : '', where === 'end' ? '$' : ''];
  const isForbidden = new RegExp(`^${forbidden.source}$`, 'u');
  const sequence = `%((?:25)*)(${CODE})`;
  const escapable = new RegExp(`${before}(?:${sequence}|${forbidden.source})${after}`, 'gu');
  const escaped = new RegExp(`${before}${sequence}${after}`, 'gu');
  const suspect = new RegExp(`%|${forbidden.source}`, 'u');
  const isOurs = (code: string): boolean => isForbidden.test(characterOf(code) ?? '');

  return {
    escape: (text) =>
      suspect.test(text)
        ? text.replace(escapable, (match, _percents: string | undefined, code: string | undefined) => {
            if (code === undefined) return `%${codeOf(match)}`;
            return isOurs(code) ? `%25${match.slice(1)}` : match;
          })
        : text,
    unescape: (text) =>
      text.includes('%')
        ? text.replace(escaped, (match, percents: string, code: string) => {
            if (!isOurs(code)) return match;
            return percents === '' ? characterOf(code)! : `%${match.slice(3)}`;
          })
        : text,
  };
}
