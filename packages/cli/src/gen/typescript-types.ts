import type { FieldSchema, ProtobufSchema } from '@longeron/core';
import { commentText, describeField } from './comments.js';
import { holdsValues } from './names.js';

/** What differs from a schema's plain reading. */
export interface TypeOptions {
  /** Types that are declared elsewhere, by their name in the schema. All others are written in place. */
  readonly declared?: Readonly<Record<string, string>>;
  /** Exact types for fields of the outermost type, which are then required. */
  readonly exact?: ReadonlyMap<string, string>;
}

export const literal = (text: string): string => JSON.stringify(text);

export function docComment(indent: string, ...parts: (string | undefined)[]): string[] {
  const text = commentText(...parts);
  return text ? [`${indent}/** ${text} */`] : [];
}

function scalarType({ type, labels }: FieldSchema, owner: string): string {
  if (labels) {
    // An ICD's enum need not name every value, while Longeron's own do.
    return [...Object.values(labels).map(literal), ...(holdsValues(owner) ? ['number'] : [])].join(' | ');
  }
  if (type === 'bool') return 'boolean';
  if (type === 'string') return 'string';
  return type.endsWith('64') ? 'bigint' : 'number';
}

/** The body of an interface for one of a schema's types. */
export function objectType(
  schema: ProtobufSchema,
  type: string,
  options: TypeOptions = {},
  indent = '',
): string {
  const { declared = {}, exact } = options;
  const inner = `${indent}  `;
  const lines = (schema.messages[type] ?? []).flatMap((field) => {
    const { name, rule, keyType } = field;
    const isMessage = Object.hasOwn(schema.messages, field.type);
    let written = isMessage
      ? (declared[field.type] ?? objectType(schema, field.type, { declared }, inner))
      : scalarType(field, type);
    if (keyType) written = `{ readonly [key: string]: ${written} | undefined }`;
    else if (rule === 'repeated') written = `readonly ${field.labels ? `(${written})` : written}[]`;
    const mayBeAbsent =
      rule === 'optional' || field.omitEmpty || (isMessage && rule === undefined && !keyType);
    const key = /^[A-Za-z]\w*$/.test(name) ? name : literal(name);
    const declaration = exact?.has(name)
      ? `${key}: ${exact.get(name)}`
      : `${key}${mayBeAbsent ? '?' : ''}: ${written}`;
    return [...docComment(inner, ...describeField(field)), `${inner}readonly ${declaration};`];
  });
  return ['{', ...lines, `${indent}}`].join('\n');
}

/** A call of `protobuf` with the schema as data, one field a line. */
export function codecCall(typeName: string, { messages, ...rest }: ProtobufSchema): string {
  const types = Object.entries(messages).flatMap(([type, fields]) => [
    `      ${literal(type)}: [`,
    ...fields.map((field) => `        ${JSON.stringify(field)},`),
    '      ],',
  ]);
  const settings = Object.entries(rest).map(([key, value]) => `    ${key}: ${JSON.stringify(value)},`);
  return [`  protobuf<${typeName}>({`, ...settings, '    messages: {', ...types, '    },', '  }),'].join(
    '\n',
  );
}
