import assert from 'node:assert/strict';
import { bytes, json, protobuf, service, text, topic } from '../../index.js';
import { discover } from '../../internal.js';
import { READING, type Reading } from '../reading.js';
import type { Suite } from '../suite.js';
import { until } from '../waiting.js';

export function discovery(suite: Suite): void {
  suite.test(
    'tells who publishes, listens and serves, and the type of a later publisher in time',
    async (scene) => {
      const [known, hidden] = [
        await scene.bus({ name: 'known' }),
        await scene.bus({ name: 'hidden', discovery: false }),
      ];
      const expected = [`listens ${scene.name('orders/{id}')}`, `publishes ${scene.name('numbers')}`];
      for (const bus of [known, hidden]) {
        await bus.listen(scene.topic('orders/{id}', text()), () => {});
        await bus.publish(scene.numbers(), 1);
      }
      if (suite.has('requests') && suite.has('groups')) {
        await known.serve(service(scene.name('double'), json<number>(), json<number>()), (n) => 2 * n);
        expected.push(`serves ${scene.name('double')}`);
      }

      const watcher = await scene.bus();
      const directory = await discover(watcher);
      scene.atEnd(() => directory.close());
      const entriesOf = (name: string): string[] | undefined =>
        directory
          .buses()
          .find((bus) => bus.name === name)
          ?.entries.map(({ role, pattern }) => `${role} ${pattern}`);
      await until(() => entriesOf('known'));
      assert.deepEqual(entriesOf('known')!.sort(), expected);
      assert.equal(entriesOf('hidden'), undefined);

      const decoded: unknown[] = [];
      await watcher.listen(scene.topic('readings', bytes()), (payload, { topic }) => {
        decoded.push(
          directory.entryFor(topic, 'publishes')?.schema,
          directory.codecFor(topic)?.decode(payload),
        );
      });
      const later = await scene.bus();
      await later.publish(scene.topic('readings', protobuf<Reading>(READING)), { count: 3, label: 'first' });
      await until(() => decoded.length > 0);
      assert.deepEqual(decoded, [READING, { count: 3, label: 'first' }]);
    },
  );

  suite.test('costs nothing for each message', async (scene) => {
    const bus = await scene.bus();
    const numbers = scene.numbers();
    const heard = await scene.record(bus, numbers);
    await bus.publish(numbers, 0);
    await heard.equals([0]);

    const client = await scene.plainClient();
    const seen: string[] = [];
    for (const name of ['_longeron/announce', scene.name('numbers')]) {
      await client.subscribe(name, () => seen.push(name));
    }
    for (const n of [1, 2, 3]) await bus.publish(numbers, n);
    await until(() => seen.length >= 3);
    assert.deepEqual(seen, Array(3).fill(scene.name('numbers')));
  });

  suite.when('restrictions').test('does not break a bus on a broker that forbids it', async (scene) => {
    const url = await scene.restrictedUrl();
    const [publisher, listener] = await scene.pair({ url });
    const allowed = topic('allowed/numbers', json<number>());
    const heard = await scene.record(listener, allowed);
    for (const n of [1, 2]) await publisher.publish(allowed, n);
    await heard.equals([1, 2]);
    assert.equal(publisher.stats().reconnects + listener.stats().reconnects, 0);
  });
}
