import {
  commandPattern,
  decodedPattern,
  decodedSchema,
  HEALTH_PATTERN,
  HEALTH_SCHEMA,
  RAW_PATTERN,
  RAW_SCHEMA,
  replySchema,
  requestSchema,
} from '@longeron/adapter-1553/internal';
import type { FieldSchema, ProtobufSchema } from '@longeron/core';
import { safeIdentifiers } from '@longeron/core/internal';
import { commentText, describeField, MARK } from './comments.js';
import { capitalize, holdsValues, shortName, type Named } from './names.js';

const PACKAGE = 'longeron.mil1553';

function comment(indent: string, ...parts: (string | undefined)[]): string[] {
  const text = commentText(...parts);
  return text ? [`${indent}// ${text}`] : [];
}

function fieldLines(field: FieldSchema, identifier: string, type: string, indent: string): string[] {
  const { name, number, rule, keyType, labels = {} } = field;
  const prefix = rule === 'optional' || rule === 'repeated' ? `${rule} ` : '';
  // Brackets mark an extension in protobuf's JSON, so such a name cannot be kept.
  const needsJsonName = (identifier !== name || name.includes('_')) && !name.startsWith('[');
  const option = needsJsonName ? ` [json_name = ${JSON.stringify(name)}]` : '';
  const meanings = Object.entries(labels).map(([value, label]) => `${value}: ${label}`);
  return [
    ...comment(indent, ...describeField(field), meanings.join(', ')),
    `${indent}${keyType ? `map<${keyType}, ${type}>` : prefix + type} ${identifier} = ${number}${option};`,
  ];
}

/** One of a schema's types. `values` is the name that its type `Values` has in the file. Layouts nest. */
function messageLines(
  schema: ProtobufSchema,
  type: string,
  name: string,
  values = '',
  indent = '',
): string[] {
  const fields = schema.messages[type] ?? [];
  const isMessage = (field: FieldSchema): boolean => Object.hasOwn(schema.messages, field.type);
  const groups = holdsValues(type) ? fields.filter(isMessage) : [];
  // Fields and nested types share one scope.
  const names = safeIdentifiers([
    ...fields.map((field) => field.name),
    ...groups.map((group) => `${capitalize(group.name)}Group`),
  ]);
  const groupNames = new Map(groups.map((group, at) => [group.type, names[fields.length + at] as string]));
  const typeOf = (field: FieldSchema): string => {
    if (!isMessage(field)) return field.type;
    return groupNames.get(field.type) ?? (field.type === 'Values' ? values : shortName(field.type));
  };
  const inner = `${indent}  `;
  return [
    `${indent}message ${name} {`,
    ...[...groupNames].flatMap(([groupType, groupName]) =>
      messageLines(schema, groupType, groupName, values, inner),
    ),
    ...fields.flatMap((field, at) => fieldLines(field, names[at] as string, typeOf(field), inner)),
    `${indent}}${indent ? '' : '\n'}`,
  ];
}

function decodedTypes({ message, stem }: Named): string[] {
  const schema = decodedSchema(message);
  return [
    ...comment('', message.description, `On ${decodedPattern(message)}`),
    ...messageLines(schema, schema.type, `${stem}Message`, `${stem}Values`),
    ...messageLines(schema, 'Values', `${stem}Values`),
  ];
}

function commandTypes({ message, stem }: Named): string[] {
  const [request, reply] = [requestSchema(message), replySchema(message)];
  return [
    ...comment('', `To ${commandPattern(message)}`),
    ...messageLines(request, request.type, `${stem}Request`, `${stem}Values`),
    ...messageLines(reply, reply.type, `${stem}Reply`, `${stem}Values`),
  ];
}

function adapterTypes(pattern: string, schema: ProtobufSchema): string[] {
  return Object.keys(schema.messages).flatMap((type) => [
    ...(type === schema.type ? comment('', schema.description, `On ${pattern}`) : []),
    ...messageLines(schema, type, shortName(type)),
  ]);
}

/** The types that every message's schemas have in common. */
function sharedTypes({ message }: Named): string[] {
  return [decodedSchema(message), replySchema(message)].flatMap((schema) =>
    Object.keys(schema.messages)
      .filter((type) => type !== schema.type && !holdsValues(type))
      .flatMap((type) => messageLines(schema, type, type)),
  );
}

/** topics.proto: every payload, for other languages. */
export function protoFile(messages: readonly Named[]): string {
  const example = messages[0] ? `${messages[0].stem}Message` : shortName(RAW_SCHEMA.type);
  return [
    MARK,
    `// To read a payload: protoc --decode=${PACKAGE}.${example} topics.proto < payload`,
    'syntax = "proto3";\n',
    `package ${PACKAGE};\n`,
    ...messages.flatMap(decodedTypes),
    ...messages.flatMap(commandTypes),
    ...messages.slice(0, 1).flatMap(sharedTypes),
    ...adapterTypes(RAW_PATTERN, RAW_SCHEMA),
    ...adapterTypes(HEALTH_PATTERN, HEALTH_SCHEMA),
  ].join('\n');
}
