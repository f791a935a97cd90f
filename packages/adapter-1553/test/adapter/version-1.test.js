import { healthTopic, rawTopic } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';

const time = '2024-05-17T12:00:00.000000700Z';
const subaddress = {
  rt: 5,
  direction: 'transmit',
  subaddress: 3,
  count: 20,
  rateHz: 10,
  errors: { timeout: 3 },
};

// protoc wrote the payloads.
const PAYLOADS = [
  [
    'raw',
    rawTopic(),
    {
      time,
      channel: 2,
      bus: 'B',
      kind: 'rt-to-rt',
      rt: 4,
      direction: 'transmit',
      subaddress: 3,
      commands: [8226, 7234],
      statuses: [6144],
      data: [0, 65535],
      errors: ['message', 'format', 'timeout', 'word-count', 'sync', 'word', 'length'],
    },
  ],
  [
    'health',
    healthTopic(),
    {
      time,
      channel: 2,
      name: 'Left',
      count: 100,
      rateHz: 50,
      errors: { timeout: 3 },
      busLoadPercent: 12.5,
      unmatched: 4,
      silentTerminals: [8, 9],
      staleMessages: ['fuel'],
      gaps: { missingPackets: 1, overflows: 2, damagedPlaces: 3, lostDatagrams: 4, reconnects: 5 },
      subaddresses: [subaddress],
      messages: [{ ...subaddress, name: 'fuel', rejected: 6, expectedRateHz: 16, stale: true }],
    },
  ],
];

describe('version 1 of the payloads', () => {
  for (const [name, { codec }, value] of PAYLOADS) {
    it(`is still read and written on the ${name} topic`, () => {
      const payload = readFileSync(new URL(`../fixtures/v1/${name}.bin`, import.meta.url));
      expect(codec.decode(payload)).to.deep.equal(value);
      expect(Buffer.from(codec.encode(value))).to.deep.equal(payload);
    });
  }
});
