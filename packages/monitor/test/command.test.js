import { expect } from 'chai';
import { runCommand, startCommand, stopCommands } from '../../../test/support/command.js';
import { askerOf } from './scene.js';

describe('longeron monitor', () => {
  afterEach(stopCommands);

  it('shows a source with no broker, stays up when it ends, and exits 0 on SIGINT', async () => {
    const env = { LONGERON_URL: 'unused://' };
    const command = startCommand(['monitor', 'sim:?duration=2', '--speed', 'max', '--port', '0'], { env });
    const ask = askerOf(/http:\S+/.exec(await command.listening())[0]);
    await ask('status', {}, ({ source }) => source.state === 'ended');

    const { name } = (await ask('topics')).find(({ name }) => name.endsWith('/airData'));
    const { fields, publishers } = await ask('topic', { name });
    expect(fields.find((field) => field.name === 'altitude').unit).to.equal('ft');
    expect(publishers).to.deep.equal(['longeron feed']);
    const { lines, fromMs } = await ask(
      'plots',
      { plot: `${name}:values.altitude`, fromMs: -30_000, toMs: 0, width: 500 },
      ({ behind }) => !behind,
    );
    expect(lines[0].clock).to.equal('message');
    expect(fromMs).to.be.within(-2000, -1500);
    expect(await command.stop('SIGINT')).to.include({ status: 0, stdout: '' });
  });

  for (const [mistake, args, status, advice] of [
    ['neither a source nor a broker', [], 2, 'such as sim:'],
    ['both a source and a broker', ['sim:', '--url', 'memory://'], 2, 'longeron feed'],
    ['an open address with no token', ['sim:', '--host', '0.0.0.0'], 2, 'LONGERON_MONITOR_TOKEN'],
    ['a file that is no recording', ['package.json', '--port', '0'], 1, 'package.json'],
  ]) {
    it(`refuses ${mistake}`, async () => {
      const result = await runCommand(['monitor', ...args]);
      expect(result.stderr).to.include(advice);
      expect(result.status).to.equal(status);
    });
  }
});
