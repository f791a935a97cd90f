import { protobuf, topic, type ProtobufSchema, type Topic, type TopicOptions } from '@longeron/core';
import type { Transaction } from '../protocol/transaction.js';

export const RAW_PATTERN = '1553/raw/{channel}/{rt}/{direction}/{subaddress}';

export const DIRECTION_LABELS = { 0: 'receive', 1: 'transmit' };

/** A `Transaction` on the wire. */
export const RAW_SCHEMA: ProtobufSchema = {
  encoding: 'protobuf',
  type: 'longeron.mil1553.Transaction',
  description: 'One exchange on a 1553 bus. Words are in bus order, and none is lost.',
  messages: {
    'longeron.mil1553.Transaction': [
      { name: 'time', number: 1, type: 'string', description: 'ISO 8601 in UTC, with nine decimals' },
      { name: 'channel', number: 2, type: 'uint32' },
      { name: 'bus', number: 3, type: 'uint32', labels: { 0: 'A', 1: 'B' } },
      {
        name: 'kind',
        number: 4,
        type: 'uint32',
        labels: { 0: 'bc-to-rt', 1: 'rt-to-bc', 2: 'rt-to-rt', 3: 'mode' },
      },
      { name: 'rt', number: 5, type: 'uint32', description: 'Of the first command word: 31 for a broadcast' },
      { name: 'direction', number: 6, type: 'uint32', labels: DIRECTION_LABELS },
      { name: 'subaddress', number: 7, type: 'uint32' },
      { name: 'commands', number: 8, type: 'uint32', rule: 'repeated' },
      { name: 'statuses', number: 9, type: 'uint32', rule: 'repeated' },
      { name: 'data', number: 10, type: 'uint32', rule: 'repeated' },
      {
        name: 'errors',
        number: 11,
        type: 'uint32',
        rule: 'repeated',
        labels: {
          0: 'message',
          1: 'format',
          2: 'timeout',
          3: 'word-count',
          4: 'sync',
          5: 'word',
          6: 'length',
        },
      },
    ],
  },
};

/** The topic on which the adapter publishes every transaction. `longeron gen` writes the same. */
export function rawTopic(
  options?: TopicOptions,
): Topic<Transaction, 'channel' | 'rt' | 'direction' | 'subaddress'> {
  return topic(RAW_PATTERN, protobuf<Transaction>(RAW_SCHEMA), options);
}
