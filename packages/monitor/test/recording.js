import { parseIcd, startAdapter } from '@longeron/adapter-1553';

const ICD = `
version: 1
messages:
  air data:
    rt: 5
    direction: transmit
    subaddress: 1
    fields:
      speed: { unit: kt }
      trim: { type: int }
`;

const at = (ms, more) => ({
  time: `2024-02-29T10:00:00.${String(ms).padStart(3, '0')}000000Z`,
  channel: 3,
  bus: 'A',
  errors: [],
  ...more,
});
// The command and status words are worked out from the standard's bit positions.
const airData = { kind: 'rt-to-bc', rt: 5, direction: 'transmit', subaddress: 1, commands: [0x2c22] };
const toNine = { rt: 9, direction: 'receive', subaddress: 2 };
const toSeven = { kind: 'bc-to-rt', rt: 7, direction: 'receive', subaddress: 4, commands: [0x3881] };

const TRANSACTIONS = [
  at(0, { ...airData, statuses: [0x2800], data: [100, 1] }),
  at(20, { ...airData, statuses: [], data: [], errors: ['message', 'timeout'] }),
  at(21, { ...airData, bus: 'B', statuses: [0x2900], data: [0x00fa, 0xfffe] }),
  at(30, {
    ...toNine,
    kind: 'rt-to-rt',
    commands: [0x4841, 0x3461],
    statuses: [0x3000, 0x4800],
    data: [0xbeef],
  }),
  at(40, { ...toSeven, statuses: [], data: [1], errors: ['message', 'timeout'] }),
];

/** Has the real adapter publish five transactions: RT 5 answers on its second try, RT 6 sends to RT 9, RT 7 is dead. */
export async function playRecording(bus) {
  const source = {
    name: 'recording',
    live: false,
    channels: new Map([[3, ['NAV BUS']]]),
    async *[Symbol.asyncIterator]() {
      yield TRANSACTIONS;
    },
    close: async () => {},
  };
  const adapter = await startAdapter(bus, { source, icd: parseIcd(ICD), speed: 'max' });
  await adapter.done;
}
