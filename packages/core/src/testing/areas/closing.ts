import assert from 'node:assert/strict';
import { json, service } from '../../index.js';
import { startChild } from '../child.js';
import { range } from '../numbers.js';
import { ALL_MODES, AT_LEAST_ONCE, type Suite } from '../suite.js';
import { comesTrue, statusOf, until, untilState, watch } from '../waiting.js';

export function closing(suite: Suite): void {
  suite.testIn(ALL_MODES, 'sends what was published before it', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(options);
    const heard = await scene.record(listener, numbers);
    const subject = publisher.subject(numbers);
    for (const n of range(0, 200)) subject.next(n);
    await publisher.close();
    await heard.equals(range(0, 200));
  });

  suite.test('waits for a running handler, which may still publish', async (scene) => {
    const [bus, other] = await scene.pair();
    const gate = scene.gate();
    const results = scene.topic('results', json<number>());
    const heard = await scene.record(other, results);
    const started = await scene.record(bus, scene.numbers(), {
      handle: (n) => gate.opened.then(() => bus.publish(results, 2 * n)),
    });
    await bus.publish(scene.numbers(), 21);
    await started.equals([21]);
    const closed = watch(bus.close());
    await other.flush();
    assert.equal(closed.outcome, 'pending');
    gate.open();
    await until(() => closed.outcome === 'resolved');
    await heard.equals([42]);
  });

  suite.test('completes its streams, and refuses later calls', async (scene) => {
    const bus = await scene.bus();
    const numbers = scene.numbers();
    const ended: string[] = [];
    bus.observe(numbers).subscribe({ complete: () => ended.push('observe') });
    bus.subject(numbers).subscribe({ complete: () => ended.push('subject') });
    await Promise.all([bus[Symbol.asyncDispose](), bus.close()]);
    assert.deepEqual(ended.sort(), ['observe', 'subject']);
    assert.equal(statusOf(bus).state, 'closed');
    await assert.rejects(bus.publish(numbers, 1), { code: 'CLOSED' });
    await assert.rejects(scene.record(bus, numbers), { code: 'CLOSED' });
  });

  suite.when('requests').test('rejects a request that is still open at its deadline', async (scene) => {
    const bus = await scene.bus();
    const unserved = service(scene.name('unserved') as 'unserved', json<number>(), json<number>());
    const request = watch(bus.request(unserved, 1, { timeoutMs: 3_600_000 }));
    await bus.close({ timeoutMs: 10 });
    await until(() => request.outcome === 'CLOSED');
  });

  suite.when('network').test('counts and reports what it could not send', async (scene) => {
    const [bus, link] = await scene.linkedBus();
    link.cut();
    await untilState(bus, 'reconnecting');
    for (const n of range(0, 3)) await bus.publish(scene.numbers(), n);
    await bus.close({ timeoutMs: 10 });
    assert.equal(bus.stats().dropped, 3);
    await scene.reported(bus, 'CLOSED');
  });

  suite
    .when('network')
    .test('lets the process exit: connected, offline, connecting or unacknowledged', async (scene) => {
      const [offline, connecting, silent] = [await scene.link(), await scene.link(), await scene.link()];
      const options = JSON.stringify(suite.has('atLeastOnce') ? AT_LEAST_ONCE : {});
      const urls = [scene.broker, offline, connecting, silent].map(({ url }) => url);
      const child = startChild(scene, 'closer', scene.name('numbers'), options, ...urls);
      await until(() => child.output !== '');
      const { connections } = connecting;
      offline.cut();
      connecting.cut();
      connecting.stall();
      silent.stall();
      await until(() => connecting.connections > connections);
      child.process.stdin.end();

      await until(() => child.output.includes('pending') || child.ending !== undefined);
      assert.equal(child.output, 'ready\npending 0\n');
      assert.ok(await comesTrue(() => child.ending !== undefined, 3000), 'something keeps the process alive');
      assert.equal(child.ending, 0);
    });
}
