import type { MessageDefinition } from '../icd/model.js';
import { judgeOf } from '../icd/values/conditions.js';
import { decodeValues } from '../icd/values/decoder.js';
import { BROADCAST_RT, rtOf } from '../protocol/command-word.js';
import { parseStatusWord } from '../protocol/status-word.js';
import type { Transaction } from '../protocol/transaction.js';
import type { CommandReply } from './definitions.js';

/** Tells the caller what its command came to. Only a sound answer yields values. */
export function replyOf(message: MessageDefinition, transaction: Transaction): CommandReply {
  const { time, bus, errors, data, statuses } = transaction;
  const outcome = outcomeOf(message, transaction);
  return {
    outcome,
    time,
    bus,
    ...(statuses.length > 0 && { status: parseStatusWord(statuses[0]!) }),
    errors,
    data,
    ...(outcome === 'ok' && message.direction === 'transmit' && { values: decodeValues(message, data) }),
  };
}

function outcomeOf(message: MessageDefinition, transaction: Transaction): CommandReply['outcome'] {
  const { errors, commands, data } = transaction;
  const statuses = transaction.statuses.map(parseStatusWord);
  // In an RT-to-RT transfer the receiver is commanded first, and answers last.
  const addressed = commands
    .map(rtOf)
    .filter((rt) => rt !== BROADCAST_RT)
    .reverse();
  const garbled = errors.some((error) => error !== 'timeout' && error !== 'message');
  if (garbled || statuses.some(({ rt }, index) => rt !== addressed[index])) return 'bus-error';
  if (statuses.some((status) => status.messageError)) return 'message-error';
  if (statuses.some((status) => status.busy)) return 'busy';
  if (errors.includes('timeout')) return 'timeout';
  if (errors.length > 0) return 'bus-error';
  if (message.direction === 'receive') return 'ok';
  return ({ accepted: 'ok', rejected: 'rejected', 'other-layout': 'unmatched' } as const)[
    judgeOf(message)(data)
  ];
}
