import { json, topic } from '@longeron/core';
import { startMonitor } from '@longeron/monitor';
import { expect } from 'chai';
import { startMosquitto, startNats } from '../../../test/support/brokers.js';
import { askerOf, endScene, endWithScene, leftEngine, openBus, reading, startScene } from './scene.js';

for (const [name, startBroker] of Object.entries({ Mosquitto: startMosquitto, NATS: startNats })) {
  describe(`the monitor on ${name}`, () => {
    let broker;
    beforeEach(async () => {
      broker = await startBroker();
      endWithScene(() => broker.dispose());
    });
    afterEach(endScene);

    it("shows a later publisher's values by its own schema, who is on the topic, and a lost broker", async () => {
      const { publisher, ask } = await startScene({}, broker.url);
      await (await openBus(broker.url, 'cockpit')).listen(leftEngine, () => {});
      for (const temperature of [20, 650, 850.5]) await publisher.publish(leftEngine, reading(temperature));

      const isWhole = ({ count, listeners }) => count === 3 && listeners.includes('cockpit');
      const answer = await ask('topic', { name: 'engines/left' }, isWhole);
      expect(answer.fields.map(({ name, text, unit }) => [name, text, unit])).to.deep.equal([
        ['temperature', '850.5', '°C'],
        ['mode', 'run', undefined],
        ['turns', '9223372036854775809', undefined],
      ]);
      expect(answer).to.deep.include({ limit: 'warning', expectedRateHz: 10, publishers: ['test rig'] });
      const query = { plot: 'engines/left:temperature', fromMs: -60_000, toMs: 0, width: 1000 };
      expect((await ask('plots', query)).lines[0].values).to.include.members([20, 850.5]);

      await broker.stop();
      await ask('status', {}, ({ connection }) => connection === 'reconnecting');
    });

    it('shows a value that was retained before it started, and says so', async () => {
      const bus = await openBus(broker.url, 'rig');
      await bus.publish(topic('rig/setup', json(), { retain: true }), { flaps: 15 });
      await bus.flush();
      const monitor = await startMonitor(bus, { port: 0 });
      endWithScene(() => monitor.close());

      const answer = await askerOf(monitor.url)('topic', { name: 'rig/setup' });
      expect(answer.retained).to.equal(true);
      expect(answer.fields[0]).to.include({ name: 'flaps', text: '15' });
    });
  });
}
