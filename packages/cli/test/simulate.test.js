import { openSource } from '@longeron/adapter-1553';
import { expect } from 'chai';
import { readFile } from 'node:fs/promises';
import { runCommand, startCommand, stopCommands } from '../../../test/support/command.js';
import { useScratch } from './scratch.js';

const ICD = `version: 1
messages:
  speed: { rt: 5, direction: transmit, subaddress: 1, channels: [Left], rate: 200, words: 32, fields: { knots: {} } }
`;

/** Reads a source to its end, or to `count` transactions. */
async function transactionsOf(source, count = Infinity) {
  const all = [];
  for await (const transactions of source) if (all.push(...transactions) >= count) break;
  return all.slice(0, count);
}

describe('longeron simulate', () => {
  const scratch = useScratch();
  afterEach(stopCommands);

  it("writes an ICD's traffic as Chapter 10, with its channel names, and the same bytes to a pipe", async () => {
    const out = scratch.path('flight.c10');
    const flags = [
      '--icd',
      await scratch.write('icd.yaml', ICD),
      '--duration',
      '2',
      '--set',
      'modeCodes=false',
    ];
    const [toFile, toPipe] = await Promise.all([
      runCommand(['simulate', ...flags, '--out', out]),
      runCommand(['simulate', ...flags, '--out', '-'], { encoding: 'hex' }),
    ]);
    expect(toFile).to.include({ status: 0, stdout: '', stderr: 'wrote 400 transactions on channel 1\n' });
    expect(toPipe.stdout).to.equal(await readFile(out, 'hex'));
    const source = await openSource(out, { onWarning: expect.fail });
    expect(await transactionsOf(source)).to.have.length(400);
    expect([...source.channels]).to.eql([[1, ['Left']]]);
  });

  it('overwrites a file only with --force, and then only if the rest is right', async () => {
    const out = await scratch.write('flight.c10', 'precious');
    const [unasked, wrong] = await Promise.all([
      runCommand(['simulate', '--out', out]),
      runCommand(['simulate', '--out', out, '--force', '--set', 'busy=2']),
    ]);
    expect([unasked.status, wrong.status]).to.eql([1, 2]);
    expect(unasked.stderr).to.include('already exists');
    expect(wrong.stderr).to.include('busy must be a chance from 0 to 1');
    expect(await readFile(out, 'utf8')).to.equal('precious');
    expect(await runCommand(['simulate', '--out', out, '--force', '--duration', '10ms'])).to.include({
      status: 0,
    });
    expect((await readFile(out, 'hex')).slice(0, 4)).to.equal('25eb');
  });

  for (const format of ['1', '3']) {
    it(`streams in UDP transfer format ${format} until it is stopped`, async () => {
      const source = await openSource('udp://127.0.0.1:0', { onWarning: expect.fail });
      const flags = ['--out', source.name, '--udp-format', format, '--seed', '5', '--speed', '4'];
      const command = startCommand(['simulate', ...flags]);
      expect(await transactionsOf(source, 150)).to.eql(
        await transactionsOf(await openSource('sim:?seed=5'), 150),
      );
      const { status, stderr } = await command.stop('SIGINT');
      expect(status).to.equal(0);
      expect(stderr).to.match(/sent \d+ transactions on channel 1\n$/);
    });
  }
});
