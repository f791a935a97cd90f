import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { json, text } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import { ALL_MODES, batched, plain, UNBATCHED_MODES, type Suite } from '../suite.js';
import { until } from '../waiting.js';

export function listeners(suite: Suite): void {
  suite.testIn(
    UNBATCHED_MODES,
    'ends by unsubscribe, by disposal and by its signal',
    async (scene, options) => {
      const bus = await scene.bus();
      const numbers = scene.numbers(options);
      const controller = new AbortController();
      const [unsubscribed, disposed] = [scene.recording<number>(), scene.recording<number>()];
      const first = await bus.listen(numbers, unsubscribed.handler);
      const second = await bus.listen(numbers, disposed.handler);
      const aborted = await scene.record(bus, numbers, { signal: controller.signal });
      const staying = await scene.record(bus, numbers);
      await bus.publish(numbers, 1);
      for (const heard of [unsubscribed, disposed, aborted]) await heard.equals([1]);

      first.unsubscribe();
      second[Symbol.dispose]();
      controller.abort();
      await bus.publish(numbers, 2);
      await staying.equals([1, 2]);
      for (const heard of [unsubscribed, disposed, aborted]) assert.deepEqual(heard.values, [1]);
    },
  );

  suite.testIn(UNBATCHED_MODES, 'hears again when it listens right after ending', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(options);
    for (const n of range(0, 3)) {
      const heard = scene.recording<number>();
      const subscription = await listener.listen(numbers, heard.handler);
      await publisher.publish(numbers, n);
      await heard.equals([n]);
      subscription.unsubscribe();
    }
  });

  suite.testIn(ALL_MODES, 'harms no other by unsubscribing in its handler', async (scene, options) => {
    const bus = await scene.bus();
    const numbers = scene.numbers(options);
    const seen: number[] = [];
    const quitter = await bus.listen(numbers, (n) => {
      seen.push(n);
      quitter.unsubscribe();
    });
    const other = await scene.record(bus, numbers);
    await publishAll(bus, numbers, [1, 2, 3]);
    await other.equals([1, 2, 3]);
    await until(() => seen.length > 0);
    assert.deepEqual(seen, [1]);
  });

  suite.testIn([plain, batched], 'harms no other by throwing, and goes on itself', async (scene, options) => {
    const bus = await scene.bus();
    const numbers = scene.numbers(options);
    const cause = new Error('a fault in the handler');
    const thrower = await scene.record(bus, numbers, {
      handle(n) {
        if (n === 1) throw cause;
        return n === 2 ? Promise.reject(cause) : undefined;
      },
    });
    const other = await scene.record(bus, numbers);
    await publishAll(bus, numbers, [1, 2, 3]);
    await thrower.equals([1, 2, 3]);
    await other.equals([1, 2, 3]);

    const error = await scene.reported(bus, 'HANDLER_FAILED');
    assert.equal(error.cause, cause);
    assert.equal(error.topic, scene.name('numbers'));
    assert.equal(bus.stats().failed, 2);
  });

  suite.testIn(ALL_MODES, 'blocks no other by stalling', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(options);
    const gate = scene.gate();
    const stalled = await scene.record(listener, numbers, { handle: () => gate.opened });
    const other = await scene.record(listener, numbers);
    await publishAll(publisher, numbers, range(0, 100));
    await other.equals(range(0, 100));
    await stalled.equals([0]);
    gate.open();
    await stalled.equals(range(0, 100));
  });

  suite.test("cannot change another listener's value", async (scene) => {
    const bus = await scene.bus();
    const lists = scene.topic('lists', json<number[]>());
    await bus.listen(lists, (list) => list.push(99));
    const other = await scene.record(bus, lists);
    await bus.publish(lists, [1]);
    await other.equals([[1]]);
  });

  suite.testIn(ALL_MODES, 'runs as many handlers at once as its concurrency', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(options);
    const gate = scene.gate();
    let [running, most] = [0, 0];
    const heard = await scene.record(listener, numbers, {
      concurrency: 4,
      async handle() {
        most = Math.max(most, ++running);
        await gate.opened;
        await nextTurn();
        running--;
      },
    });
    await publishAll(publisher, numbers, range(0, 20));
    await heard.equals(range(0, 4));
    gate.open();
    await heard.equals(range(0, 20));
    assert.equal(most, 4);
  });

  suite.testIn(ALL_MODES, 'may await a publish in its handler', async (scene, options) => {
    const bus = await scene.bus();
    const numbers = scene.numbers(options);
    const echoes = scene.topic('echoes', text(), options);
    const heard = await scene.record(bus, echoes);
    await bus.listen(numbers, async (n) => {
      await bus.publish(echoes, `${n}`);
      await bus.flush();
    });
    await publishAll(bus, numbers, range(0, 30));
    await heard.equals(range(0, 30).map(String));
  });
}
