import type { FieldSchema, ProtobufSchema, Schema } from '@longeron/core';
import type { Limits, Violation } from '../api.js';
import { own } from './path.js';

/** What a schema says about one place in a value. */
export interface Shape {
  readonly unit?: string;
  readonly description?: string;
  readonly limits?: Limits;
  readonly labels?: Readonly<Record<string, string>>;
  /** The value is a 32-bit float, whose digits past the ninth mean nothing. */
  readonly isFloat32?: boolean;
  child(key: string): Shape;
}

const UNKNOWN: Shape = { child: () => UNKNOWN };

export function shapeOf(schema: Schema | undefined): Shape {
  if (schema?.encoding === 'protobuf') return messageShape(schema, schema.type);
  return schema?.encoding === 'json' ? jsonShape(schema.jsonSchema) : UNKNOWN;
}

/** The worse of the limits that a value breaks. */
export function violationOf(value: number | bigint, limits: Limits | undefined): Violation | undefined {
  for (const state of ['alarm', 'warning'] as const) {
    const range = limits?.[state];
    if (!range) continue;
    if (Number.isNaN(value)) return { state, side: 'not a number' };
    if (value < (range.min ?? -Infinity)) return { state, side: 'low' };
    if (value > (range.max ?? Infinity)) return { state, side: 'high' };
  }
  return undefined;
}

function messageShape(schema: ProtobufSchema, type: string): Shape {
  const fields = own(schema.messages, type) as readonly FieldSchema[] | undefined;
  // Made on first use, because a type may contain itself.
  let children: Map<string, Shape> | undefined;
  return {
    child(key) {
      children ??= new Map(fields?.map((field) => [field.name, fieldShape(schema, field)]));
      return children.get(key) ?? UNKNOWN;
    },
  };
}

function fieldShape(schema: ProtobufSchema, field: FieldSchema): Shape {
  const { unit, description, limits, type } = field;
  const numbers = own(schema.enums, type) as Record<string, number> | undefined;
  const names =
    numbers && Object.fromEntries(Object.entries(numbers).map(([name, number]) => [number, name]));
  const labels = field.labels ?? names;
  const item = { ...messageShape(schema, type), unit, limits, labels, isFloat32: type === 'float' };
  const isCollection = field.rule === 'repeated' || field.keyType !== undefined;
  return isCollection ? { description, child: () => item } : { ...item, description };
}

function jsonShape(schema: unknown): Shape {
  if (schema === undefined) return UNKNOWN;
  const text = (key: string): string | undefined => {
    const value = own(schema, key);
    return typeof value === 'string' ? value : undefined;
  };
  return {
    unit: text('unit'),
    description: text('description'),
    child: (key) => jsonShape(own(own(schema, 'properties'), key) ?? own(schema, 'items')),
  };
}
