// A path names a field by its keys, with dots between them. Keys may be any text, so they are escaped.

export function childPath(parent: string, key: string): string {
  const escape = (character: string): string => `~${character.charCodeAt(0).toString(16)}`;
  const step = key === '' ? '~' : key.replace(/[~.:]/g, escape);
  return parent === '' ? step : `${parent}.${step}`;
}

export function keysOf(path: string): string[] {
  const unescape = (_: string, hex?: string): string => (hex ? String.fromCharCode(parseInt(hex, 16)) : '');
  return path === '' ? [] : path.split('.').map((step) => step.replace(/~([\da-f]{2})?/g, unescape));
}

/** A property of a value of unknown shape. It never finds what every object inherits, such as `constructor`. */
export function own(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
  return (value as Record<string, unknown>)[key];
}
