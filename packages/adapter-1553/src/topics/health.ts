import { protobuf, topic, type FieldSchema, type ProtobufSchema, type Topic } from '@longeron/core';
import type { Health } from '../health/health.js';
import { DIRECTION_LABELS } from './raw.js';

export const HEALTH_PATTERN = '1553/health/{channel}';

// A double counts exactly to 2^53, and reaches subscribers as a number where a uint64 would be a bigint.
const count = (name: string, number: number, description: string): FieldSchema => ({
  name,
  number,
  type: 'double',
  description,
});

const rate = (number: number): FieldSchema => ({
  name: 'rateHz',
  number,
  type: 'double',
  unit: 'Hz',
  description: 'Since the last report, in recorded time',
});

const errors = (number: number): FieldSchema => ({
  ...count('errors', number, 'Transactions with each kind of error'),
  keyType: 'string',
});

const address: FieldSchema[] = [
  { name: 'rt', number: 1, type: 'uint32' },
  { name: 'direction', number: 2, type: 'uint32', labels: DIRECTION_LABELS },
  { name: 'subaddress', number: 3, type: 'uint32' },
];

/** A `Health` report on the wire. */
export const HEALTH_SCHEMA: ProtobufSchema = {
  encoding: 'protobuf',
  type: 'longeron.mil1553.Health',
  description: 'The state of one 1553 channel. Counts run from the start of the adapter.',
  rateHz: 1,
  messages: {
    'longeron.mil1553.Health': [
      { name: 'time', number: 1, type: 'string', rule: 'optional', description: 'Of the latest transaction' },
      { name: 'channel', number: 2, type: 'uint32' },
      { name: 'name', number: 3, type: 'string', rule: 'optional', description: 'From the setup record' },
      count('count', 4, 'Transactions'),
      rate(5),
      errors(6),
      {
        name: 'busLoadPercent',
        number: 7,
        type: 'double',
        unit: '%',
        description: 'The share of time with a word on the bus, since the last report',
      },
      count('unmatched', 8, 'Sound transactions that no message of the ICD describes'),
      {
        name: 'silentTerminals',
        number: 9,
        type: 'uint32',
        rule: 'repeated',
        description: 'Terminals that never answered in the last interval in which they were commanded',
      },
      {
        name: 'staleMessages',
        number: 10,
        type: 'string',
        rule: 'repeated',
        description: 'Messages that are overdue by their ICD rate',
      },
      { name: 'gaps', number: 11, type: 'longeron.mil1553.InputGaps', rule: 'required' },
      { name: 'subaddresses', number: 12, type: 'longeron.mil1553.SubaddressHealth', rule: 'repeated' },
      { name: 'messages', number: 13, type: 'longeron.mil1553.MessageHealth', rule: 'repeated' },
    ],
    'longeron.mil1553.InputGaps': [
      count('missingPackets', 1, 'Of this channel, by their sequence numbers'),
      count('overflows', 2, 'Packets of this channel that say that the recorder lost data'),
      count('damagedPlaces', 3, 'In the whole source'),
      count('lostDatagrams', 4, 'In the whole source'),
      count('reconnects', 5, 'Of the whole source'),
    ],
    'longeron.mil1553.SubaddressHealth': [
      ...address,
      count('count', 4, 'Transactions. An RT-to-RT transfer counts at both ends'),
      rate(5),
      errors(6),
    ],
    'longeron.mil1553.MessageHealth': [
      ...address,
      count('count', 4, 'Decoded messages'),
      rate(5),
      errors(6),
      { name: 'name', number: 7, type: 'string' },
      count('rejected', 8, 'Messages that rejectWhen turned away'),
      { name: 'expectedRateHz', number: 9, type: 'double', rule: 'optional', unit: 'Hz' },
      { name: 'stale', number: 10, type: 'bool' },
    ],
  },
};

/** The topic on which the adapter reports each channel's state, once a second. `longeron gen` writes the same. */
export function healthTopic(): Topic<Health, 'channel'> {
  return topic(HEALTH_PATTERN, protobuf<Health>(HEALTH_SCHEMA));
}
