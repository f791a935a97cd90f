const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const PREFIXED = /^([+-]?)(0x[\da-f]+|0b[01]+|0o[0-7]+|\d+)(\.0*)?$/i;
const SUFFIXED_HEX = /^([\da-f]+)h$/i;
const MAX_LENGTH = 100;

/** Word processors and spreadsheets swap the minus sign for a dash, and raise a power. */
function plain(text: string): string {
  return text
    .trim()
    .replace(/[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+/g, (power) => `^${power.normalize('NFKC')}`)
    .replace(/[\u2212\u2010-\u2013]/g, '-');
}

/** A whole number, exactly: decimal, `0x1F`, `1Fh`, `0b101` or `0o17`. */
export function parseInteger(written: string): bigint | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const text = plain(written);
  const [, sign, digits] = PREFIXED.exec(text.replace(SUFFIXED_HEX, '0x$1')) ?? [];
  if (digits !== undefined) return sign === '-' ? -BigInt(digits) : BigInt(digits);
  return DECIMAL.test(text) && Number.isSafeInteger(Number(text)) ? BigInt(Number(text)) : undefined;
}

function parseOperand(text: string): number {
  if (/^(pi|π)$/i.test(text)) return Math.PI;
  return DECIMAL.test(text) ? Number(text) : Number(parseInteger(text));
}

function parseFactor(text: string): number {
  const [, sign, base = '', exponent] = /^([+-]?)([^^]+)(?:\^(.+))?$/.exec(text.trim()) ?? [];
  const power = exponent === undefined ? 1 : parseOperand(exponent.trim().replace(/^\((.*)\)$/, '$1'));
  // NaN ** 0 is 1, which would let any text pass as a base.
  const value = Number.isNaN(parseOperand(base.trim())) ? NaN : raise(parseOperand(base.trim()), power);
  return sign === '-' ? -value : value;
}

/** `10 ** -5` is not the number that `1e-5` is, and both spellings must give one scale. */
function raise(base: number, power: number): number {
  return base === 10 && Number.isInteger(power) ? Number(`1e${power}`) : base ** power;
}

/** A finite number, or a product or ratio of powers such as `180/2^31`. It is parsed, never evaluated as code. */
export function parseNumber(written: string): number | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const [first = '', ...rest] = plain(written)
    .replaceAll('**', '^')
    .split(/([*×/])/);
  let value = parseFactor(first);
  for (let at = 0; at < rest.length; at += 2) {
    const factor = parseFactor((rest[at + 1] ?? '').replace(/^\s*\((.*)\)\s*$/, '$1'));
    value = rest[at] === '/' ? value / factor : value * factor;
  }
  return Number.isFinite(value) ? value : undefined;
}

/** The two ends of `3-4`, `15..11`, `15:11` or `3 to 4`, or a lone number. */
export function parseRange(written: string): [number] | [number, number] | undefined {
  if (written.length > MAX_LENGTH) return undefined;
  const ends = plain(written)
    .split(/-|\.\.\.?|…|:|\bto\b/i)
    .map(parseInteger);
  if (ends.length > 2 || ends.includes(undefined)) return undefined;
  return ends.map(Number) as [number] | [number, number];
}

export function isRange(text = ''): boolean {
  return parseRange(text)?.length === 2;
}

export function parseBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : undefined;
}
