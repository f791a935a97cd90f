import { parseIcd } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { runCommand } from '../../../../test/support/command.js';
import { NOON } from '../../../adapter-1553/test/reading/chapter10-bytes.js';
import { useFolder } from './flight.js';

describe('longeron inspect', () => {
  const path = useFolder();

  it('shows channels, terminals, rates, errors and the span of time, and keeps names from steering the terminal', async () => {
    const { status, stdout } = await runCommand(['inspect', path('flight.c10')]);
    expect(status).to.equal(0);
    expect(stdout).to.include('2024-05-17T12:00:00.000000000Z to 2024-05-17T12:00:01.000000000Z (1.000 s)');
    expect(stdout).to.include('Channel 2 (Left \\u001b[2J#bus): 6 transactions, 6.0 Hz');
    expect(stdout).to.include('Terminals that never answer: 9');
    expect(stdout)
      .to.match(/5 +transmit +3 +3 +3\.0\n/)
      .and.match(/9 +transmit +1 +1 +1\.0 +message 1, timeout 1\n/);
  });

  it('shows what a recording with no 1553 data holds, also as JSON', async () => {
    const { status, stdout, stderr } = await runCommand(['inspect', '-', '--format', 'json'], {
      input: NOON,
    });
    expect(JSON.parse(stdout)).to.deep.include({ count: 0, packets: { time: 1 }, channels: [] });
    expect(stderr).to.include('no 1553 channel');
    expect(status).to.equal(0);
  });
});

describe('longeron icd draft', () => {
  const path = useFolder();

  it('writes a valid ICD with a message for each address that carries data', async () => {
    const { status, stdout } = await runCommand(['icd', 'draft', path('flight.c10')]);
    expect(status).to.equal(0);
    const icd = parseIcd(stdout);
    expect(icd.messages.map(({ name }) => name)).to.deep.equal([
      'ch2_rt5_rx_mode17',
      'ch2_rt5_tx_sa3',
      'ch2_rt6_rx_sa1',
    ]);
    expect(icd.message('ch2_rt5_tx_sa3')).to.deep.include({
      rt: 5,
      direction: 'transmit',
      subaddress: 3,
      channels: [2],
      rateHz: 2,
      wordCount: 6,
    });
    expect(icd.decode('ch2_rt6_rx_sa1', [1984])).to.deep.equal({ word1: 1984 });
    expect(stdout).to.include('# always 0x07c0');
  });
});
