import { protobuf, service, topic } from '@longeron/core';
import type { FieldSchema, ProtobufSchema, Service, Topic } from '@longeron/core';
import { literalLevel } from '@longeron/core/internal';
import { valuesSchema } from '../icd/wire/schema.js';
import type { MessageDefinition, Values } from '../icd/model.js';
import { BROADCAST_RT } from '../protocol/command-word.js';
import type { StatusWord } from '../protocol/status-word.js';
import type { TransactionError } from '../protocol/transaction.js';

/** Asks the bus controller to send a `receive` message, or to fetch a `transmit` message. */
export interface CommandRequest<V = Values> {
  /** In milliseconds since 1970, at most an hour ahead. After it, the command is never transmitted. */
  readonly expiresAtMs: number;
  /** Default A. */
  readonly bus?: 'A' | 'B';
  /** What a `receive` message sends. */
  readonly values?: V;
}

/** What came of a command that was transmitted. */
export interface CommandReply<V = Values> {
  /**
   * `busy` and `message-error` are the terminal's word, `timeout` is its silence, and `bus-error` is any other
   * of the `errors`. A `rejected` answer meets the message's `rejectWhen`, and an `unmatched` one fails its `when`.
   */
  readonly outcome: (typeof OUTCOMES)[number];
  /** ISO 8601 in UTC, with nine decimals. */
  readonly time: string;
  /** Which of the channel's two redundant wires carried it. */
  readonly bus: 'A' | 'B';
  /** Absent after a broadcast, and when the terminal did not answer. */
  readonly status?: StatusWord;
  /** What went wrong on the bus, as in a transaction. */
  readonly errors: readonly TransactionError[];
  /** The data words on the bus. */
  readonly data: readonly number[];
  /** What a `transmit` message held, when the outcome is `ok`. */
  readonly values?: V;
}

// A name's place in each of these lists is its number on the wire, so new ones go last.
export const OUTCOMES = [
  'timeout',
  'ok',
  'busy',
  'message-error',
  'bus-error',
  'rejected',
  'unmatched',
] as const;
export const STATUS_FLAGS = [
  'messageError',
  'instrumentation',
  'serviceRequest',
  'broadcastReceived',
  'busy',
  'subsystemFlag',
  'busControlAccepted',
  'terminalFlag',
] as const;
export const ERRORS = ['message', 'format', 'timeout', 'word-count', 'sync', 'word', 'length'] as const;

const labelsOf = (names: readonly string[]): Record<string, string> => Object.fromEntries(names.entries());
const BUS_LABELS = labelsOf(['A', 'B']);

export const commandPattern = ({ name }: MessageDefinition): string =>
  `1553/command/{channel}/${literalLevel(name)}`;

export const terminalPattern = ({ name }: MessageDefinition): string =>
  `1553/terminal/{channel}/${literalLevel(name)}`;

/** Whether the adapter can play the terminal in this message. */
export const suitsTerminal = ({ rt, modeCode }: MessageDefinition): boolean =>
  rt !== BROADCAST_RT && modeCode === undefined;

/** A schema of these messages, in which the first also holds the ICD message's values if they travel that way. */
function schemaOf(
  message: MessageDefinition,
  valuesTravel: boolean,
  type: string,
  fields: readonly FieldSchema[],
  others: ProtobufSchema['messages'] = {},
): ProtobufSchema {
  if (!valuesTravel) return { encoding: 'protobuf', type, messages: { [type]: fields, ...others } };
  const values = valuesSchema(message);
  const all = [...fields, { name: 'values', number: 15, type: values.type }];
  return { encoding: 'protobuf', type, messages: { [type]: all, ...others, ...values.messages } };
}

export function requestSchema(message: MessageDefinition): ProtobufSchema {
  return schemaOf(message, message.direction === 'receive', 'CommandRequest', [
    { name: 'expiresAtMs', number: 1, type: 'double', unit: 'ms', description: 'Since 1970' },
    { name: 'bus', number: 2, type: 'uint32', rule: 'optional', labels: BUS_LABELS },
  ]);
}

export function replySchema(message: MessageDefinition): ProtobufSchema {
  const flags = STATUS_FLAGS.map((name, index) => ({ name, number: index + 2, type: 'bool' }));
  const fields: FieldSchema[] = [
    { name: 'outcome', number: 1, type: 'uint32', labels: labelsOf(OUTCOMES) },
    { name: 'time', number: 2, type: 'string' },
    { name: 'bus', number: 3, type: 'uint32', labels: BUS_LABELS },
    { name: 'status', number: 4, type: 'Status' },
    { name: 'errors', number: 5, type: 'uint32', rule: 'repeated', labels: labelsOf(ERRORS) },
    { name: 'data', number: 6, type: 'uint32', rule: 'repeated' },
  ];
  return schemaOf(message, message.direction === 'transmit', 'CommandReply', fields, {
    Status: [{ name: 'rt', number: 1, type: 'uint32' }, ...flags],
  });
}

/** A publisher may be slower or faster than the bus, so the message's rate is left out. */
export function terminalSchema(message: MessageDefinition): ProtobufSchema {
  const { type, messages } = valuesSchema(message);
  return { encoding: 'protobuf', type, messages };
}

/** The bus controller's service for one ICD message, `1553/command/{channel}/<message>`. `longeron gen` writes it with exact types. */
export function commandService(message: MessageDefinition): Service<CommandRequest, CommandReply, 'channel'> {
  const pattern = commandPattern(message) as '1553/command/{channel}';
  return service(
    pattern,
    protobuf<CommandRequest>(requestSchema(message)),
    protobuf<CommandReply>(replySchema(message)),
  );
}

/** The values with which the adapter answers a `transmit` message, `1553/terminal/{channel}/<message>`. */
export function terminalTopic(message: MessageDefinition): Topic<Values, 'channel'> {
  return topic(
    terminalPattern(message) as '1553/terminal/{channel}',
    protobuf<Values>(terminalSchema(message)),
  );
}
