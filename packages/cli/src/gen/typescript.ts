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
  suitsTerminal,
  terminalPattern,
  terminalSchema,
} from '@longeron/adapter-1553/internal';
import type { ProtobufSchema } from '@longeron/core';
import { MARK } from './comments.js';
import { shortName, type Named } from './names.js';
import { codecCall, docComment, literal, objectType } from './typescript-types.js';

function definition(
  constant: string,
  maker: 'topic' | 'service',
  pattern: string,
  ...codecs: string[]
): string[] {
  return [`export const ${constant} = ${maker}(`, `  ${literal(pattern)},`, ...codecs, ');', ''];
}

function decodedTopic({ message, constant, stem }: Named): string[] {
  const schema = decodedSchema(message);
  const options = {
    declared: { Values: `${stem}Values` },
    exact: new Map([['message', literal(message.name)]]),
  };
  return [
    '/** A field past the words that were sent is absent. */',
    `export interface ${stem}Values ${objectType(schema, 'Values')}\n`,
    `export interface ${stem}Message ${objectType(schema, schema.type, options)}\n`,
    ...docComment('', message.description, message.rateHz ? `Expected at ${message.rateHz} Hz` : undefined),
    ...definition(constant, 'topic', decodedPattern(message), codecCall(`${stem}Message`, schema)),
  ];
}

function adapterTopic(constant: string, pattern: string, schema: ProtobufSchema): string[] {
  const type = shortName(schema.type);
  return [
    `export interface ${type} ${objectType(schema, schema.type)}\n`,
    ...docComment('', schema.description),
    ...definition(constant, 'topic', pattern, codecCall(type, schema)),
  ];
}

/** topics.ts: all that the adapter publishes. */
export function topicsModule(messages: readonly Named[], core: string): string {
  return [
    MARK,
    `import { protobuf, topic } from ${literal(core)};\n`,
    ...messages.flatMap(decodedTopic),
    ...adapterTopic('rawTopic', RAW_PATTERN, RAW_SCHEMA),
    ...adapterTopic('healthTopic', HEALTH_PATTERN, HEALTH_SCHEMA),
  ].join('\n');
}

const hasTerminalTopic = ({ message }: Named): boolean =>
  message.direction === 'transmit' && suitsTerminal(message);

function commanding(named: Named): string[] {
  const { message, constant, stem } = named;
  const [request, reply] = [requestSchema(message), replySchema(message)];
  const values = `topics.${stem}Values`;
  const codecs = [codecCall(`${stem}Request`, request), codecCall(`${stem}Reply`, reply)];
  const lines = [
    `export interface ${stem}Request ${objectType(request, request.type, { exact: new Map([['values', values]]) })}\n`,
    `export interface ${stem}Reply ${objectType(reply, reply.type, { declared: { Values: values } })}\n`,
    `/** Has the bus controller ${message.direction === 'receive' ? 'send' : 'ask for'} this message. */`,
    ...definition(`${constant}Command`, 'service', commandPattern(message), ...codecs),
  ];
  if (!hasTerminalTopic(named)) return lines;
  return [
    ...lines,
    '/** The values with which the adapter answers, as the remote terminal. */',
    ...definition(
      `${constant}Terminal`,
      'topic',
      terminalPattern(message),
      codecCall(values, terminalSchema(message)),
    ),
  ];
}

/** commands.ts: apart from the topics, so that a subscriber does not carry it. */
export function commandsModule(messages: readonly Named[], core: string): string {
  // An unused import is an error in a strict project.
  if (messages.length === 0) return `${MARK}\nexport {};\n`;
  return [
    MARK,
    `import { protobuf, service${messages.some(hasTerminalTopic) ? ', topic' : ''} } from ${literal(core)};`,
    'import type * as topics from "./topics.js";\n',
    ...messages.flatMap(commanding),
  ].join('\n');
}
