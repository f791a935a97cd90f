import type { FieldRow, LimitState } from '../api.js';
import { hexOf } from './reader.js';
import { childPath, own } from './path.js';
import { violationOf, type Shape } from './shape.js';

export const MAX_ROWS = 2000;
const MAX_DEPTH = 16;
const MAX_TEXT_LENGTH = 2000;
const MAX_NAME_LENGTH = 200;

/** A value as lines of a table, up to `MAX_ROWS` of them. */
export function fieldRows(root: unknown, rootShape: Shape): FieldRow[] {
  const rows: FieldRow[] = [];

  function visit(value: unknown, shape: Shape, place: Pick<FieldRow, 'path' | 'name' | 'depth'>): void {
    const { description } = shape;
    const keys = keysIn(value);
    if (keys.length === 0 || place.depth >= MAX_DEPTH) {
      rows.push({ ...place, depth: Math.max(place.depth, 0), description, ...present(value, shape) });
      return;
    }
    if (place.depth >= 0) rows.push({ ...place, description });
    for (const key of keys) {
      if (rows.length >= MAX_ROWS) return;
      const name = shorten(key, MAX_NAME_LENGTH);
      const path = childPath(place.path, name);
      visit(own(value, key), shape.child(key), { path, name, depth: place.depth + 1 });
    }
  }

  visit(root, rootShape, { path: '', name: 'value', depth: -1 });
  return rows;
}

/** The worst standing of any field in a value. */
export function worstLimit(value: unknown, shape: Shape): LimitState | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return violationOf(value, shape.limits)?.state;
  let worst: LimitState | undefined;
  for (const key of keysIn(value)) {
    worst = worstLimit(own(value, key), shape.child(key)) ?? worst;
    if (worst === 'alarm') break;
  }
  return worst;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

function keysIn(value: unknown): string[] {
  return typeof value === 'object' && value !== null && !(value instanceof Uint8Array)
    ? Object.keys(value)
    : [];
}

function present(value: unknown, shape: Shape): Partial<FieldRow> {
  if (typeof value === 'boolean') return { kind: 'label', text: String(value) };
  if (typeof value !== 'number' && typeof value !== 'bigint') {
    return { kind: 'text', text: shorten(textOf(value), MAX_TEXT_LENGTH) };
  }
  const { unit, limits } = shape;
  const violation = violationOf(value, limits);
  const label = own(shape.labels, String(value));
  if (typeof label === 'string')
    return { kind: 'label', text: shorten(label, MAX_NAME_LENGTH), limits, violation };
  return { kind: 'number', text: numberText(value, shape), unit, limits, violation };
}

function numberText(value: number | bigint, { isFloat32 }: Shape): string {
  if (typeof value === 'bigint') return String(value);
  for (let digits = 1; isFloat32 && digits <= 9; digits++) {
    const shortest = Number(value.toPrecision(digits));
    if (Math.fround(shortest) === value) return String(shortest);
  }
  // Reading JSON rounds a long integer. An exponent keeps it from passing for exact.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential(14) : String(value);
}

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof Uint8Array) return hexOf(value.subarray(0, MAX_TEXT_LENGTH));
  if (value === null || value === undefined) return 'null';
  const inside = keysIn(value).length > 0 ? '…' : '';
  return Array.isArray(value) ? `[${inside}]` : `{${inside}}`;
}
