import assert from 'node:assert/strict';
import type { BufferOptions } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import { batched, DURABLE_MODES, plain, type Suite } from '../suite.js';
import { until, untilState, watch } from '../waiting.js';

/** Of the numbers 100 to 149, three bytes each, which ten a full queue keeps. */
const CASES: [title: string, buffer: BufferOptions, kept: number[]][] = [
  ['messages, dropping the oldest', { maxMessages: 10, drop: 'oldest' }, range(140, 150)],
  ['messages, dropping the newest', { maxMessages: 10, drop: 'newest' }, range(100, 110)],
  ['bytes, dropping the oldest', { maxBytes: 30, drop: 'oldest' }, range(140, 150)],
  ['bytes, dropping the newest', { maxBytes: 30, drop: 'newest' }, range(100, 110)],
];

export function bounds(suite: Suite): void {
  for (const [title, buffer, kept] of CASES) {
    suite.testIn(
      [plain, batched],
      `bounds a stalled listener's queue in ${title}`,
      async (scene, options) => {
        const [publisher, listener] = await scene.pair();
        const numbers = scene.numbers(options);
        const gate = scene.gate();
        const stalled = await scene.record(listener, numbers, { buffer, handle: () => gate.opened });
        const other = await scene.record(listener, numbers);
        await publisher.publish(numbers, 0);
        await stalled.equals([0]);
        await publishAll(publisher, numbers, range(100, 150));
        await other.equals([0, ...range(100, 150)]);

        await scene.reported(listener, 'BUFFER_FULL');
        assert.equal(listener.stats().topics[numbers.pattern]!.dropped, 40);
        gate.open();
        await stalled.equals([0, ...kept]);
      },
    );

    suite.when('network').test(`bounds the offline buffer in ${title}`, async (scene) => {
      const [publisher, link] = await scene.linkedBus({ buffer });
      const numbers = scene.numbers();
      const heard = await scene.record(await scene.bus(), numbers);
      link.cut();
      await untilState(publisher, 'reconnecting');
      const calls = range(100, 150).map((n) => watch(publisher.publish(numbers, n)));
      await until(() => publisher.stats().dropped >= 40);
      assert.equal(publisher.stats().buffered, 10);

      link.resume();
      await heard.equals(kept);
      assert.equal(publisher.stats().dropped, 40);
      const outcomes = calls.map(({ outcome }) => outcome);
      assert.deepEqual(new Set(outcomes), new Set(['resolved', 'BUFFER_FULL']));
      assert.ok(kept.every((n) => outcomes[n - 100] === 'resolved'));
      // A publish that resolved when it was buffered, and was dropped later, has no caller left to tell.
      const isUntold = outcomes.filter((outcome) => outcome === 'resolved').length > kept.length;
      if (isUntold) await scene.reported(publisher, 'BUFFER_FULL');
    });
  }

  suite.test('keeps the size of each message that waits in a full queue', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers();
    const gate = scene.gate();
    const buffer = { maxMessages: 3 };
    const stalled = await scene.record(listener, numbers, { buffer, handle: () => gate.opened });
    const other = await scene.record(listener, numbers);
    const sent = [0, 1, 22, 333, 4444, 55, 6];
    await publishAll(publisher, numbers, sent);
    await other.equals(sent);
    await scene.reported(listener, 'BUFFER_FULL');
    gate.open();
    await stalled.equals([0, 4444, 55, 6]);
  });

  suite.test('drops nothing for a publisher that awaits, however small its buffer', async (scene) => {
    const publisher = await scene.bus({ buffer: { maxMessages: 4 } });
    const numbers = scene.numbers();
    const heard = await scene.record(await scene.bus(), numbers);
    for (const n of range(0, 3000)) await publisher.publish(numbers, n);
    await heard.equals(range(0, 3000));
  });

  suite.testIn(
    DURABLE_MODES,
    'drops nothing for a stalled listener with a small queue',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const numbers = scene.numbers(options);
      const gate = scene.gate();
      const heard = await scene.record(listener, numbers, {
        buffer: { maxMessages: 5 },
        handle: () => gate.opened,
      });
      const published = publishAll(publisher, numbers, range(0, 100));
      await heard.equals([0]);
      gate.open();
      await published;
      await heard.equals(range(0, 100));
      assert.equal(listener.stats().dropped, 0);
    },
  );

  suite
    .when('network')
    .testIn(
      DURABLE_MODES,
      'slows the source offline, and refuses what does not wait',
      async (scene, options) => {
        const [publisher, link] = await scene.linkedBus({ buffer: { maxMessages: 10, drop: 'oldest' } });
        const numbers = scene.numbers(options);
        const heard = await scene.record(await scene.bus(), numbers);
        link.cut();
        await untilState(publisher, 'reconnecting');
        const calls = range(0, 10).map((n) => watch(publisher.publish(numbers, n)));
        await until(() => publisher.stats().buffered >= 10);
        await assert.rejects(publisher.publish(numbers, -1), { code: 'BUFFER_FULL' });
        assert.deepEqual(new Set(calls.map(({ outcome }) => outcome)), new Set(['pending']));

        link.resume();
        await heard.equals(range(0, 10));
        await until(() => calls.every(({ outcome }) => outcome === 'resolved'));
      },
    );
}
