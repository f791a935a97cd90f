import assert from 'node:assert/strict';
import { json } from '../../index.js';
import { startChild } from '../child.js';
import { publishAll, range } from '../numbers.js';
import { AT_LEAST_ONCE, DURABLE_MODES, type Suite } from '../suite.js';
import { until, untilState, watch } from '../waiting.js';

const WORKERS = { group: 'workers' };

export function atLeastOnce(suite: Suite): void {
  const withGroups = suite.when('atLeastOnce', 'groups');

  suite
    .when('headers')
    .testIn(DURABLE_MODES, 'gives each message one id of its own', async (scene, options) => {
      const [first, second] = await scene.pair();
      const numbers = scene.numbers(options);
      const recordings = [await scene.record(first, numbers), await scene.record(second, numbers)];
      for (const bus of [first, second]) await publishAll(bus, numbers, [7, 7, 7]);
      const ids = [];
      for (const heard of recordings) ids.push(new Set((await heard.count(6)).map(({ id }) => id)));
      assert.equal(ids[0]!.size, 6);
      assert.ok(!ids[0]!.has(undefined));
      assert.deepEqual(ids[0], ids[1]);
    });

  suite
    .when('network')
    .testIn(DURABLE_MODES, 'resolves a publish only when the broker has it', async (scene, options) => {
      const [publisher, link] = await scene.linkedBus();
      const listener = await scene.bus();
      const numbers = scene.numbers(options);
      const heard = await scene.record(listener, numbers);
      await publisher.publish(numbers, 1);
      link.stall();
      const call = watch(publisher.publish(numbers, 2));
      await listener.publish(numbers, 3);
      await until(() => heard.values.includes(3));
      assert.equal(call.outcome, 'pending');
      link.resume();
      await until(() => call.outcome === 'resolved');
      await heard.equals([1, 3, 2]);
    });

  withGroups.testIn(
    DURABLE_MODES,
    'keeps for a group what comes while it is away',
    async (scene, options) => {
      const [publisher, before] = await scene.pair();
      const numbers = scene.numbers(options);
      const early = await scene.record(before, numbers, WORKERS);
      await publishAll(publisher, numbers, [1, 2]);
      await early.equals([1, 2]);
      await before.close();

      await publishAll(publisher, numbers, [3, 4]);
      const late = await scene.record(await scene.bus(), numbers, WORKERS);
      await publisher.publish(numbers, 5);
      await late.equals([3, 4, 5]);
    },
  );

  withGroups.testIn(
    DURABLE_MODES,
    'acknowledges only what a handler has finished',
    async (scene, options) => {
      const [publisher, before] = await scene.pair();
      const numbers = scene.numbers(options);
      const gate = scene.gate();
      const early = await scene.record(before, numbers, {
        ...WORKERS,
        concurrency: 3,
        handle: (n) => (n === 1 ? gate.opened : undefined),
      });
      await publishAll(publisher, numbers, [1, 2, 3]);
      await early.equals([1, 2, 3]);
      scene.allow(before, 'CLOSED');
      await before.close({ timeoutMs: 10 });

      const late = await scene.record(await scene.bus(), numbers, WORKERS);
      await until(() => late.values.includes(1));
      assert.equal(late.messages.find(({ value }) => value === 1)!.id, early.messages[0]!.id);
    },
  );

  withGroups
    .when('network')
    .test('delivers again to the successor of a consumer killed in its handler', async (scene) => {
      const publisher = await scene.bus();
      const numbers = scene.numbers(AT_LEAST_ONCE);
      const child = startChild(
        scene,
        'stuck-consumer',
        numbers.pattern,
        JSON.stringify(AT_LEAST_ONCE),
        scene.broker.url,
      );
      await until(() => child.output.includes('ready'));
      await publisher.publish(numbers, 1);
      await until(() => /handling .*\n/.test(child.output));
      child.process.kill('SIGKILL');
      await until(() => child.ending);

      const heard = await scene.record(await scene.bus(), numbers, WORKERS);
      await heard.equals([1]);
      assert.equal(child.output, `ready\nhandling ${heard.messages[0]!.id}\n`);
    });

  suite
    .when('network')
    .testIn(DURABLE_MODES, 'gives a listener what it missed during a cut', async (scene, options) => {
      const [listener, link] = await scene.linkedBus();
      const publisher = await scene.bus();
      const numbers = scene.numbers(options);
      const heard = await scene.record(listener, numbers);
      link.stall();
      await publishAll(publisher, numbers, range(0, 10));
      link.cut();
      await untilState(listener, 'reconnecting');
      await publishAll(publisher, numbers, range(10, 20));
      link.resume();
      await until(() => new Set(heard.values).size >= 20);
      assert.deepEqual([...new Set(heard.values)], range(0, 20));
    });

  suite
    .when('network')
    .testIn(DURABLE_MODES, 'sends again, in order, what a cut swallowed', async (scene, options) => {
      const [publisher, link] = await scene.linkedBus();
      const listener = await scene.bus();
      const numbers = scene.numbers(options);
      const heard = await scene.record(listener, numbers);
      await publisher.publish(numbers, 0);
      link.stall();
      const swallowed = publishAll(publisher, numbers, range(1, 50));
      await listener.flush();
      link.cut();
      await untilState(publisher, 'reconnecting');
      const buffered = publishAll(publisher, numbers, range(50, 60));
      link.resume();
      await Promise.all([swallowed, buffered]);
      await heard.equals(range(0, 60));
    });

  suite.when('atLeastOnce').test('settles a burst of 70,000 publishes on one connection', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const lanes = scene.topic('lanes/{lane}', json<number>(), AT_LEAST_ONCE);
    const [sampled, unheard] = [lanes.with({ lane: 'sampled' }), lanes.with({ lane: 'unheard' })];
    const heard = await scene.record(listener, sampled);
    const all = range(0, 70_000);
    const isSample = (n: number): boolean => n % 100 === 99;
    await Promise.all(all.map((n) => publisher.publish(isSample(n) ? sampled : unheard, n)));
    await heard.equals(all.filter(isSample));
    const { published, buffered, reconnects } = publisher.stats();
    assert.deepEqual({ published, buffered, reconnects }, { published: 70_000, buffered: 0, reconnects: 0 });
  });
}
