import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { describeWithShared, sharedPath } from '../../../../test/support/shared.js';
import { chunked, failureOf, readAll } from './chapter10-bytes.js';

const path = (name) => sharedPath('recordings', name);
const expected = (name) =>
  readFileSync(path(name.replace(/\..*/, '.expected.ndjson')), 'utf8')
    .trim()
    .split('\n');

describeWithShared('real recordings', () => {
  for (const name of ['kc135.c10', 'eight-buses.c10', 'dated.c10', 'udp-stream.pcap']) {
    it(`reads ${name} as its expected file has it, from a path or in odd chunks`, async () => {
      for (const from of [path(name), chunked(readFileSync(path(name)), 997)]) {
        const { transactions } = await readAll(from);
        expect(transactions.map((transaction) => JSON.stringify(transaction))).to.deep.equal(expected(name));
      }
    });
  }

  it('reports the cut last packet of kc135.c10, and names its channels', async () => {
    const { stats, channels } = await readAll(path('kc135.c10'));
    expect(stats.damage).to.deep.equal({ cut: { count: 1, offsets: [1_042_864] } });
    expect(channels.get(4)).to.deep.equal(['UAR40-1-3']);
  });

  it('has nothing to say of a sound, dated recording', async () => {
    expect((await readAll(path('dated.c10'))).warnings).to.deep.equal([]);
  });

  it('says what a recording with no 1553 data does hold', async () => {
    const error = await failureOf(readAll(path('no-1553.c10')));
    expect(error.code).to.equal('NO_1553_DATA');
    expect(error.message).to.include('no 1553 channel').and.include('time (61)').and.include('discrete (2)');
  });
});
