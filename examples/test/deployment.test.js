import { expect } from 'chai';
import { fileURLToPath } from 'node:url';
import { startMosquitto, startNats } from '../../test/support/brokers.js';
import { runCommand, startCommand, stopCommands } from '../../test/support/command.js';

const file = (name) => fileURLToPath(new URL(`../deployment/${name}`, import.meta.url));
const linesOf = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const SOURCE = 'sim:?duration=2';

describe('the deployment example', () => {
  let brokers;
  before(async () => (brokers = await Promise.all([startMosquitto(), startNats()])));
  after(async () => {
    await stopCommands();
    await Promise.all(brokers.map((broker) => broker.dispose()));
  });

  it('brings each decoded message from the adapter, over the bridge, to one member of the group', async () => {
    const env = { AIRCRAFT_URL: brokers[0].url, GROUND_URL: brokers[1].url, SOURCE, HTTP_PORT: '0' };
    const start = (config) => startCommand(['run', file(config)], { env });
    const [bridge, ...consumers] = ['bridge.yaml', 'consumer.yaml', 'consumer.yaml'].map(start);
    const decoded = await runCommand(['decode', SOURCE, '--icd', file('aircraft.yaml')]);
    const expected = linesOf(decoded.stdout).map(({ time, values }) => ({ time, ...values }));
    expect(expected).to.have.length.within(30, 40);
    await Promise.all([bridge, ...consumers].map((node) => node.listening()));

    const adapter = start('adapter.yaml');
    const archived = () => consumers.flatMap(({ stdout }) => linesOf(stdout));
    await new Promise((resolve) => {
      for (const { child } of consumers)
        child.stdout.on('data', () => archived().length >= expected.length && resolve());
    });
    const results = await Promise.all([adapter, bridge, ...consumers].map((node) => node.stop()));
    expect(results.map(({ status }) => status)).to.deep.equal([0, 0, 0, 0]);
    expect(archived()).to.have.deep.members(expected);
  });
});
