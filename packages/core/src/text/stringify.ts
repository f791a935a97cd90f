/**
 * JSON for any decoded value, with nothing lost: a bigint is a number when that is exact and else a decimal
 * string, bytes are base64, and NaN and the infinities are strings.
 */
export function stringify(value: unknown): string {
  // A replacer costs several times as much as the look that usually shows it to be needless.
  return (isPlain(value) ? JSON.stringify(value) : JSON.stringify(value, replace)) ?? 'null';
}

function isPlain(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  if (Array.isArray(value)) return value.every(isPlain);
  return !(value instanceof Uint8Array) && Object.values(value).every(isPlain);
}

function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // By now `value` is what a Buffer's toJSON made of it.
  const original = this[key];
  if (original instanceof Uint8Array) return Buffer.from(original).toString('base64');
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
}
