import assert from 'node:assert/strict';
import { bytes, text } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import { BATCHED_MODES, type Suite } from '../suite.js';
import { until } from '../waiting.js';

/** The other areas run their tests on batched topics too. These concern the packing itself. */
export function batching(whole: Suite): void {
  const suite = whole.when('headers');

  suite.testIn(
    BATCHED_MODES,
    "packs one tick's messages into one, which any listener unpacks",
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const seen = await scene.tap(scene.name('words'));
      const heard = await scene.record(listener, scene.topic('words', text()));
      const long = 'x'.repeat(300);
      await publishAll(publisher, scene.topic('words', text(), options), ['ab', '', long]);
      await heard.equals(['ab', '', long]);

      await until(() => seen.length > 0);
      assert.deepEqual([...seen[0]!.payload], [2, 0x61, 0x62, 0, 0xac, 0x02, ...Buffer.from(long)]);
      assert.ok('longeron-batch' in seen[0]!.headers!);
    },
  );

  suite.test("reports a plain client's batch that is cut short, and goes on", async (scene) => {
    const bus = await scene.bus();
    const words = scene.topic('words', text(), { batch: true });
    const seen = await scene.tap(scene.name('words'));
    await publishAll(bus, words, ['a', 'b']);
    await until(() => seen.length > 0);

    const heard = await scene.record(bus, words);
    const client = await scene.plainClient();
    const { headers } = seen[0]!;
    await client.publish(scene.name('words'), { headers, payload: Uint8Array.of(9, 0x63) });
    await client.publish(scene.name('words'), { headers, payload: Uint8Array.of(1, 0x64, 1, 0x65) });
    await heard.equals(['d', 'e']);
    await scene.reported(bus, 'INVALID_PAYLOAD');
  });

  for (const batch of [{ maxMessages: 4 }, { maxBytes: 4 * 3 }]) {
    suite.test(`starts a new batch at ${Object.keys(batch)[0]}`, async (scene) => {
      const bus = await scene.bus();
      const seen = await scene.tap(scene.name('numbers'));
      await publishAll(bus, scene.numbers({ batch }), range(10, 20));
      await until(() => seen.length >= 3);
      assert.deepEqual(
        seen.map(({ payload }) => payload.length / 3),
        [4, 4, 2],
      );
    });
  }

  suite.test('gathers across ticks until its delay is over', async (scene) => {
    const bus = await scene.bus();
    const numbers = scene.numbers({ batch: { delayMs: 30 } });
    const heard = await scene.record(bus, numbers);
    const seen = await scene.tap(scene.name('numbers'));
    const first = bus.publish(numbers, 1);
    await new Promise(process.nextTick.bind(process));
    await Promise.all([first, bus.publish(numbers, 2)]);
    await heard.equals([1, 2]);
    await until(() => seen.length > 0);
    assert.deepEqual([...seen[0]!.payload], [1, 0x31, 1, 0x32]);
  });

  suite.testIn(BATCHED_MODES, 'sends a waiting batch at flush and at close', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers({ ...options, batch: { delayMs: 3_600_000 } });
    const heard = await scene.record(listener, numbers);
    await Promise.all([publishAll(publisher, numbers, [1, 2]), publisher.flush()]);
    await heard.equals([1, 2]);
    await Promise.all([publishAll(publisher, numbers, [3, 4]), publisher.close()]);
    await heard.equals([1, 2, 3, 4]);
  });

  suite.testIn(
    BATCHED_MODES,
    "keeps under the broker's limit, whatever it is asked",
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const limit = scene.target.maxMessageBytes;
      const raw = scene.topic('raw', bytes(), { ...options, batch: { maxBytes: 100 * limit } });
      const heard = await scene.record(listener, raw);
      const sizes = [1, limit >> 2, limit >> 2, limit >> 2, limit >> 2, 2, limit - 512, 3];
      await Promise.all(sizes.map((size) => publisher.publish(raw, new Uint8Array(size))));
      await heard.count(sizes.length);
      assert.deepEqual(
        heard.values.map(({ length }) => length),
        sizes,
      );
    },
  );

  suite.testIn(BATCHED_MODES, 'fails an oversized message alone', async (scene, options) => {
    const bus = await scene.bus();
    const words = scene.topic('words', text(), options);
    const heard = await scene.record(bus, words);
    await Promise.all([
      bus.publish(words, 'before'),
      assert.rejects(bus.publish(words, 'x'.repeat(scene.target.maxMessageBytes + 1)), {
        code: 'MESSAGE_TOO_LARGE',
      }),
      bus.publish(words, 'after'),
    ]);
    await heard.equals(['before', 'after']);
  });

  suite.testIn(BATCHED_MODES, "keeps each message's own headers, and the order", async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(options);
    const heard = await scene.record(listener, numbers);
    const origins = [undefined, 'tower', 'tower', 'ground', undefined, undefined];
    await Promise.all(
      origins.map((origin, n) => publisher.publish(numbers, n, origin ? { headers: { origin } } : {})),
    );
    await heard.equals(range(0, origins.length));
    assert.deepEqual(
      heard.messages.map(({ headers }) => headers.origin),
      origins,
    );
  });

  suite.testIn(BATCHED_MODES, 'keeps the order among batched and single messages', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const [packed, single] = [scene.numbers(options), scene.numbers({ ...options, batch: false })];
    const heard = await scene.record(listener, single);
    await Promise.all(range(0, 10).map((n) => publisher.publish(n % 3 === 2 ? single : packed, n)));
    await heard.equals(range(0, 10));
  });
}
