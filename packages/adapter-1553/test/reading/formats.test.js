import { parseCommandWord, parseStatusWord } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { busPacket, command, join, NOON, readAll, RT_TO_RT, status, TIMED_OUT } from './chapter10-bytes.js';

async function transactionOf(words, blockStatus) {
  const { transactions } = await readAll(join(NOON, busPacket([{ words, status: blockStatus }])));
  return transactions[0];
}

const [S3, S4, BUSY] = [status(3), status(4), status(3, 8)];
const [RECEIVE, TRANSMIT, BROADCAST] = [command(4, 'R', 1, 2), command(3, 'T', 2, 2), command(31, 'R', 1, 2)];

// The name, the words, the block status, and then the kind, statuses, data and errors that they make.
const CASES = [
  ['BC to RT', [RECEIVE, 7, 8, S4], 0, 'bc-to-rt', [S4], [7, 8]],
  ['RT to BC', [TRANSMIT, S3, 7, 8], 0, 'rt-to-bc', [S3], [7, 8]],
  ['RT to RT', [RECEIVE, TRANSMIT, S3, 7, 8, S4], RT_TO_RT, 'rt-to-rt', [S3, S4], [7, 8]],
  ['a mode code with no data', [command(3, 'T', 0, 2), S3], 0, 'mode', [S3], []],
  ['a mode code that transmits', [command(3, 'T', 31, 16), S3, 7], 0, 'mode', [S3], [7]],
  ['a mode code that receives', [command(3, 'R', 0, 17), 7, S3], 0, 'mode', [S3], [7]],
  ['a broadcast from the BC', [BROADCAST, 7, 8], 0, 'bc-to-rt', [], [7, 8]],
  ['a broadcast from an RT', [BROADCAST, TRANSMIT, S3, 7, 8], RT_TO_RT, 'rt-to-rt', [S3], [7, 8]],
  ['a broadcast mode code', [command(31, 'T', 0, 1)], 0, 'mode', [], []],
  ['a broadcast mode code with data', [command(31, 'R', 0, 17), 7], 0, 'mode', [], [7]],
  ['an undefined mode code', [command(3, 'R', 0, 9), S3], 0, 'mode', [S3], []],
  ['a busy terminal that sends its status alone', [TRANSMIT, BUSY], 0, 'rt-to-bc', [BUSY], []],
  ['a receiver that times out', [RECEIVE, 7, S4], TIMED_OUT, 'bc-to-rt', [], [7, S4], ['message', 'timeout']],
  [
    'a sender that times out',
    [RECEIVE, TRANSMIT],
    RT_TO_RT | TIMED_OUT,
    'rt-to-rt',
    [],
    [],
    ['message', 'timeout'],
  ],
  ['a word too few, sent', [TRANSMIT, S3, 7], 0, 'rt-to-bc', [S3], [7], ['length']],
  ['a word too many, sent', [TRANSMIT, S3, 7, 8, 9], 0, 'rt-to-bc', [S3], [7, 8, 9], ['length']],
  ['a word too few, received', [RECEIVE, 7, S4], 0, 'bc-to-rt', [S4], [7], ['length']],
  ['a word too many, received', [RECEIVE, 7, 8, 9, S4], 0, 'bc-to-rt', [S4], [7, 8, 9], ['length']],
  ['a missing status', [RECEIVE, 7, 8], 0, 'bc-to-rt', [], [7, 8], ['length']],
  ['a status with no data and no excuse', [TRANSMIT, S3], 0, 'rt-to-bc', [S3], [], ['length']],
  ['a count that the recorder flagged', [TRANSMIT, S3, 7], 0x20, 'rt-to-bc', [S3], [7], ['word-count']],
];

describe('the words of a 1553 message', () => {
  for (const [name, words, blockStatus, kind, statuses, data, errors = []] of CASES) {
    it(`are split for ${name}`, async () => {
      const commands = words.slice(0, kind === 'rt-to-rt' ? 2 : 1);
      expect(await transactionOf(words, blockStatus)).to.deep.include({
        kind,
        commands,
        statuses,
        data,
        errors,
      });
    });
  }

  it('number 32 where the command says 0', async () => {
    const data = Array(32).fill(5);
    expect(await transactionOf([command(3, 'T', 2, 0), S3, ...data])).to.deep.include({ data, errors: [] });
  });

  it("come with the first command's address, the bus, and the recorder's flags in order", async () => {
    expect(await transactionOf([RECEIVE, TRANSMIT], 0x3e38)).to.deep.include({
      channel: 2,
      bus: 'B',
      rt: 4,
      direction: 'receive',
      subaddress: 1,
      errors: ['message', 'format', 'timeout', 'word-count', 'sync', 'word'],
    });
  });

  it('can be taken apart by name', () => {
    expect(parseCommandWord(0x87a0)).to.deep.equal({
      rt: 16,
      direction: 'transmit',
      subaddress: 29,
      wordCount: 32,
    });
    expect(parseCommandWord(0x0811)).to.include({ rt: 1, direction: 'receive', modeCode: 17, wordCount: 1 });
    expect(parseStatusWord(0x1c08)).to.include({
      rt: 3,
      messageError: true,
      busy: true,
      terminalFlag: false,
    });
  });
});
