import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, json, type Status } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import { ALL_MODES, AT_LEAST_ONCE, UNBATCHED_MODES, type Suite } from '../suite.js';
import { statusOf, until, untilState, watch } from '../waiting.js';

const LINK_TIMEOUT_MS = 600;

export function outages(whole: Suite): void {
  const suite = whole.when('network');

  suite.test('says so when the first connection fails', async (scene) => {
    const link = await scene.link();
    await link.dispose();
    await assert.rejects(connect(link.url), { code: 'CONNECT_FAILED', message: new RegExp(`:${link.port}`) });
  });

  suite.test('comes back after more than ten failed attempts, and shows its state', async (scene) => {
    const [bus, link] = await scene.linkedBus();
    const states: Status['state'][] = [];
    bus.status$.subscribe(({ state }) => state !== states.at(-1) && states.push(state));
    const heard = await scene.record(bus, scene.numbers());
    link.cut();
    await until(() => (statusOf(bus).attempts ?? 0) > 11);
    assert.ok(statusOf(bus).error instanceof Error);
    link.resume();
    await untilState(bus, 'connected');
    await bus.publish(scene.numbers(), 1);
    await heard.equals([1]);
    assert.equal(bus.stats().reconnects, 1);
    await bus.close();
    assert.deepEqual(states, ['connected', 'reconnecting', 'connected', 'closed']);
  });

  suite.testIn(ALL_MODES, 'subscribes again before it sends what it buffered', async (scene, options) => {
    const [bus, link] = await scene.linkedBus();
    const numbers = scene.numbers(options);
    const heard = await scene.record(bus, numbers);
    link.cut();
    await untilState(bus, 'reconnecting');
    const published = publishAll(bus, numbers, range(0, 20));
    const flush = watch(bus.flush());
    await until(() => (statusOf(bus).attempts ?? 0) > 0);
    assert.equal(flush.outcome, 'pending');
    link.resume();
    await published;
    await until(() => flush.outcome === 'resolved');
    await heard.equals(range(0, 20));
  });

  suite.testIn(
    UNBATCHED_MODES,
    'has no listener ready before the broker confirms, even across a cut',
    async (scene, options) => {
      const [listener, link] = await scene.linkedBus();
      const publisher = await scene.bus();
      const numbers = scene.numbers(options);
      link.stall();
      const listening = Promise.all([scene.record(listener, numbers), scene.record(listener, numbers)]);
      const ready = watch(listening);
      await publisher.flush();
      link.cut();
      await until(() => (statusOf(listener).attempts ?? 0) > 0);
      assert.equal(ready.outcome, 'pending');

      link.resume();
      const recordings = await listening;
      await publisher.publish(numbers, 1);
      for (const heard of recordings) await heard.equals([1]);
    },
  );

  suite.test('counts what was on its way when the link broke', async (scene) => {
    const [bus, link] = await scene.linkedBus();
    link.stall();
    await publishAll(bus, scene.numbers(), [1, 2, 3]);
    link.cut();
    await untilState(bus, 'reconnecting');
    assert.equal(bus.stats().unconfirmed, 3);
    await scene.reported(bus, 'CONNECTION_LOST');
  });

  suite.test(
    'notices a dead link that stays open, but lets a handler outlast the keep-alive',
    async (scene) => {
      const [dead, link] = await scene.linkedBus({ linkTimeoutMs: LINK_TIMEOUT_MS });
      const busy = await scene.bus({ linkTimeoutMs: LINK_TIMEOUT_MS });
      const numbers = scene.numbers(suite.has('atLeastOnce') ? AT_LEAST_ONCE : {});
      const slow = await scene.record(busy, numbers, {
        handle: (n) => n === 1 && sleep(1.5 * LINK_TIMEOUT_MS),
      });
      link.stall();
      await publishAll(busy, numbers, [1, 2]);

      await untilState(dead, 'reconnecting');
      link.resume();
      await untilState(dead, 'connected');
      await slow.equals([1, 2]);
      assert.equal(busy.stats().reconnects, 0);
    },
  );

  whole
    .when('restart')
    .test('carries on after a restart of the broker, with all that it had stored', async (scene) => {
      const [bus, away] = await scene.pair();
      scene.allow(bus, 'CONNECTION_LOST');
      const live = await scene.record(bus, scene.numbers());
      const jobs = scene.topic('jobs', json<number>(), AT_LEAST_ONCE);
      const state = scene.topic('state', json<number>(), { retain: true });
      const keepsJobs = suite.has('atLeastOnce') && suite.has('groups');
      if (keepsJobs) await away.listen(jobs, () => {}, { group: 'workers' });
      await away.close();
      if (keepsJobs) await publishAll(bus, jobs, [1, 2]);
      if (suite.has('retain')) await bus.publish(state, 3);
      await bus.flush();

      await scene.target.restart!(scene.broker);
      await until(() => bus.stats().reconnects > 0);
      await bus.publish(scene.numbers(), 4);
      await live.equals([4]);
      if (keepsJobs) await (await scene.record(await scene.bus(), jobs, { group: 'workers' })).equals([1, 2]);
      if (suite.has('retain')) await (await scene.record(bus, state)).equals([3]);
    });
}
