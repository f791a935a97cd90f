import { connect, encryption, json, topic } from '@longeron/core';
import { expect } from 'chai';
import { firstValueFrom } from 'rxjs';
import { startNats } from '../../../test/support/brokers.js';
import { runCommand, startCommand, stopCommands } from '../../../test/support/command.js';
import { useScratch } from './scratch.js';

const PRELUDE = `import { json, topic } from '${import.meta.resolve('@longeron/core')}';
const numbers = topic('numbers/{n}', json());`;
const MODULES = {
  'source.mjs': `export default (bus, { count }) => ({
    async start() { for (let n = 1; n <= count; n++) await bus.publish(numbers.with({ n: String(n) }), n); },
  });`,
  'sum.mjs': `export default async (bus) => {
    let sum = 0;
    await new Promise((resolve) => setTimeout(resolve, 20));
    await bus.listen(numbers, (n) => (sum += n));
    return { stop: () => console.log('sum', sum) };
  };`,
  'broken.mjs': `export default (bus, { when }) => ({
    start() {
      const fail = () => { throw new Error('no card at nats://me:hunter2@host'); };
      if (when === 'later') setImmediate(fail); else fail();
    },
  });`,
};
const logOf = ({ stderr }) =>
  stderr
    .split('\n')
    .filter((line) => line && !line.startsWith('listening'))
    .map((line) => JSON.parse(line));

describe('longeron run', () => {
  const scratch = useScratch();
  beforeEach(() =>
    Promise.all(Object.entries(MODULES).map(([name, code]) => scratch.write(name, PRELUDE + code))),
  );
  afterEach(stopCommands);
  const config = (settings) => scratch.write('node.yaml', JSON.stringify({ version: 1, ...settings }));

  it('has every listener ready before any source starts, and drains before it stops them', async () => {
    const path = await config({ components: [{ use: './source.mjs', count: 100 }, { use: './sum.mjs' }] });
    expect(await runCommand(['run', path, '--exit-when-done'])).to.include({
      status: 0,
      stdout: 'sum 5050\n',
    });
  });

  it('starts nothing with --check', async () => {
    const path = await config({ components: [{ use: './sum.mjs' }, { use: './broken.mjs' }] });
    expect(await runCommand(['run', path, '--check'])).to.include({ status: 0, stdout: '' });
  });

  for (const [when, how] of Object.entries({
    now: 'whose source throws',
    later: 'that throws from a callback',
  })) {
    it(`stops the others and ends with status 1 for a component ${how}`, async () => {
      const path = await config({ components: [{ use: './sum.mjs' }, { use: './broken.mjs', when }] });
      const result = await runCommand(['run', path]);
      expect(result).to.include({ status: 1, stdout: 'sum 0\n' });
      expect(logOf(result).find(({ level }) => level === 'error')).to.include({
        component: './broken.mjs',
        msg: 'component ./broken.mjs failed: no card at nats://***@host',
      });
    });
  }

  it('serves metrics and health on loopback, encrypts by config, and runs until SIGTERM', async () => {
    const broker = await startNats({ jetstream: false });
    const key = Buffer.alloc(32, 7);
    const bus = await connect({
      url: broker.url,
      middleware: [encryption({ keys: { k: key }, keyId: 'k' })],
    });
    try {
      const heard = firstValueFrom(bus.observe(topic('numbers/3', json())));
      await bus.flush();
      const path = await config({
        transport: '${LONGERON_URL}',
        http: { port: 0 },
        middleware: [{ use: 'encryption', keyId: 'k', keys: { k: '${KEY}' } }],
        components: [{ use: './source.mjs', count: 3 }],
      });
      const node = startCommand(['run', path], {
        env: { LONGERON_URL: broker.url, KEY: key.toString('base64') },
      });
      const [http] = /http:\/\/127\.0\.0\.1:\d+/.exec(await node.listening());
      const get = async (route) => {
        const response = await fetch(http + route);
        return `${response.status} ${await response.text()}`;
      };
      expect((await heard).value).to.equal(3);
      expect(await get('/metrics')).to.include(
        'longeron_messages_published_total{bus="main",pattern="numbers/{n}"} 3\n',
      );
      expect(await get('/readyz')).to.equal('200 ready\n');

      await bus.close();
      await broker.stop();
      await node.waitFor(/connection lost/);
      expect(await get('/readyz')).to.equal('503 bus main is not connected\n');
      expect(await get('/healthz')).to.equal('200 ok\n');
      const result = await node.stop();
      expect(result.status).to.equal(0);
      expect(logOf(result).at(-1)).to.include({ level: 'info', name: 'node', msg: 'stopped' });
    } finally {
      await bus.close();
      await broker.dispose();
    }
  });
});
