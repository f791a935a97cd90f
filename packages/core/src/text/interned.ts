/** V8's own copy of a string. With any other as the key, generated code takes a slow path for each property. */
export function interned(value: unknown): unknown {
  return typeof value === 'string' ? Object.keys({ [value]: null })[0] : value;
}
