import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { bytes, deduplication, encryption, json, service, text, type Middleware } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import { ALL_MODES, DURABLE_MODES, type Suite } from '../suite.js';
import { until, untilState } from '../waiting.js';

const KEYS = { old: Buffer.alloc(32, 1), new: Buffer.alloc(32, 2) };
const encrypted = (keyId: keyof typeof KEYS): { middleware: Middleware[] } => ({
  middleware: [encryption({ keys: KEYS, keyId })],
});

/** Appends its mark to each payload that passes, on the way out and on the way in. */
function stamp(mark: string): Middleware {
  const stamped = (payload: Uint8Array, way: string): Buffer =>
    Buffer.concat([payload, Buffer.from(` ${mark}-${way}`)]);
  return {
    publish: (message, next) => next({ ...message, payload: stamped(message.payload, 'out') }),
    deliver: (message, next) => next({ ...message, payload: stamped(message.payload, 'in') }),
  };
}

export function middleware(suite: Suite): void {
  const withHeaders = suite.when('headers');

  suite.testIn(
    ALL_MODES,
    'runs around each message, the first nearest the application',
    async (scene, options) => {
      const bus = await scene.bus({ middleware: [stamp('near'), stamp('far')] });
      const words = scene.topic('words', text(), options);
      const heard = await scene.record(bus, words);
      await publishAll(bus, words, ['a', 'b']);
      await heard.equals(['a near-out far-out far-in near-in', 'b near-out far-out far-in near-in']);
    },
  );

  suite.testIn(ALL_MODES, 'keeps the order though middleware takes its time', async (scene, options) => {
    let calls = 0;
    const uneven = async <E>(message: E, next: (message: E) => void | Promise<void>): Promise<void> => {
      if (calls++ % 3 === 0) await nextTurn();
      return next(message);
    };
    const bus = await scene.bus({ middleware: [{ publish: uneven, deliver: uneven }] });
    const numbers = scene.numbers(options);
    const heard = await scene.record(bus, numbers);
    await publishAll(bus, numbers, range(0, 20));
    await heard.equals(range(0, 20));
  });

  withHeaders.testIn(
    ALL_MODES,
    'encrypts on the wire, and reads both keys of a rotation',
    async (scene, options) => {
      const [before, after] = [await scene.bus(encrypted('old')), await scene.bus(encrypted('new'))];
      const words = scene.topic('words', text(), options);
      const heard = await scene.record(after, words);
      const seen = await scene.tap(scene.name('words'));
      await publishAll(before, words, ['secret one', 'secret two']);
      await heard.count(2);
      await publishAll(after, words, ['secret three']);
      await heard.equals(['secret one', 'secret two', 'secret three']);
      await until(() => seen.length >= 2);
      assert.ok(seen.every(({ payload }) => !Buffer.from(payload).includes('secret')));
    },
  );

  withHeaders.test('refuses and counts what is altered, moved or not encrypted', async (scene) => {
    const bus = await scene.bus(encrypted('new'));
    const lanes = scene.topic('lanes/{lane}', text());
    const heard = await scene.record(bus, lanes);
    const seen = await scene.tap(scene.name('lanes/left'));
    await bus.publish(lanes.with({ lane: 'left' }), 'genuine');
    await until(() => seen.length > 0);

    const { payload, headers } = seen[0]!;
    const altered = Uint8Array.from(payload, (byte, index) =>
      index === payload.length - 1 ? byte ^ 1 : byte,
    );
    const client = await scene.plainClient();
    await client.publish(scene.name('lanes/left'), { payload: altered, headers });
    await client.publish(scene.name('lanes/right'), { payload, headers });
    await client.publish(scene.name('lanes/left'), { payload: Buffer.from('in the clear') });
    await until(() => bus.stats().refused === 3);
    await scene.reported(bus, 'MESSAGE_REFUSED');
    await bus.publish(lanes.with({ lane: 'left' }), 'still works');
    await heard.equals(['genuine', 'still works']);
  });

  withHeaders.when('retain').testIn(ALL_MODES, 'decrypts a retained value', async (scene, options) => {
    const [publisher, listener] = await scene.pair(encrypted('new'));
    const numbers = scene.numbers({ ...options, retain: true });
    await publishAll(publisher, numbers, [1, 2]);
    await publisher.flush();
    await (await scene.record(listener, numbers)).equals([2]);
  });

  withHeaders.when('requests', 'groups').test('encrypts requests and their replies', async (scene) => {
    const [caller, server] = await scene.pair(encrypted('new'));
    const echo = service(scene.name('echo') as 'echo', json<string>(), json<string>());
    await server.serve(echo, (word) => `${word} back`);
    const seen = await scene.tap(scene.name('echo'));
    assert.equal(await caller.request(echo, 'secret'), 'secret back');
    await until(() => seen.length > 0);
    assert.ok(!Buffer.from(seen[0]!.payload).includes('secret'));
  });

  withHeaders.test('never sends a dead letter in the clear', async (scene) => {
    const bus = await scene.bus(encrypted('new'));
    const secrets = scene.topic('secrets', bytes());
    const seen = await scene.tap(`dead-letter/${scene.name('secrets')}`);
    await bus.listen(secrets, () => Promise.reject(new Error('failed')), { retry: { attempts: 1 } });
    await bus.publish(secrets, Buffer.from('classified'));
    await until(() => seen.length > 0);
    assert.ok(!Buffer.from(seen[0]!.payload).includes('classified'));
    await scene.reported(bus, 'HANDLER_FAILED');
  });

  withHeaders
    .when('network')
    .testIn(DURABLE_MODES, 'removes the duplicates of a redelivery', async (scene, options) => {
      const [listener, link] = await scene.linkedBus({ middleware: [deduplication()] });
      const publisher = await scene.bus();
      const numbers = scene.numbers(options);
      // The stall swallows the acknowledgement, so the broker delivers the message again.
      const heard = await scene.record(listener, numbers, { handle: (n) => n === 1 && link.stall() });
      await publisher.publish(numbers, 1);
      await until(() => heard.messages.length > 0);
      link.cut();
      await untilState(listener, 'reconnecting');
      link.resume();
      await until(() => listener.stats().skipped > 0);
      await publishAll(publisher, numbers, [2, 2]);
      await heard.equals([1, 2, 2]);
    });

  withHeaders.testIn(
    DURABLE_MODES,
    "takes neither a retry nor another listener's copy for a duplicate",
    async (scene, options) => {
      const bus = await scene.bus({ middleware: [deduplication()] });
      const numbers = scene.numbers(options);
      let runs = 0;
      const retrying = await scene.record(bus, numbers, {
        retry: { delayMs: 1 },
        handle: () => (++runs === 1 ? Promise.reject(new Error('once')) : undefined),
      });
      const other = await scene.record(bus, numbers);
      await publishAll(bus, numbers, [1, 2]);
      await retrying.equals([1, 1, 2]);
      await other.equals([1, 2]);
    },
  );
}
