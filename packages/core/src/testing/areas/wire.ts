import assert from 'node:assert/strict';
import { bytes, json, protobuf, text } from '../../index.js';
import { range } from '../numbers.js';
import { READING, type Reading } from '../reading.js';
import { ALL_MODES, UNBATCHED_MODES, type Suite } from '../suite.js';
import { until } from '../waiting.js';

const ALL_BYTES = range(0, 256);

const ODD_HEADERS = {
  'Content-Type': 'text/plain; charset=utf-8',
  lower: 'a',
  Lower: 'b',
  empty: '',
  padded: '  both ends\t',
  lines: 'one\r\nInjected: two',
  percent: '100% %20 %0A %25',
  unicode: 'Höhe 高度 🛩️',
  control: '\0\x7f',
  colon: ': :',
  constructor: 'inherited by every object',
};

export function wire(suite: Suite): void {
  suite.test("sends exactly the codec's bytes on the topic as written, with no header", async (scene) => {
    const bus = await scene.bus();
    const seen = await scene.tap(scene.name('aircraft/N123/reading'));
    const readings = scene.topic('aircraft/{tail}/reading', protobuf<Reading>(READING));
    await bus.publish(readings.with({ tail: 'N123' }), { count: 300, label: 'hi' });
    await until(() => seen.length > 0);
    assert.deepEqual([...seen[0]!.payload], [0x08, 0xac, 0x02, 0x12, 0x02, 0x68, 0x69]);
    assert.deepEqual({ ...seen[0]!.headers }, {});
  });

  suite.testIn(
    UNBATCHED_MODES,
    'carries all 256 byte values, and none, both ways',
    async (scene, options) => {
      const bus = await scene.bus();
      const [inward, outward] = [scene.topic('in', bytes(), options), scene.topic('out', bytes(), options)];
      const heard = await scene.record(bus, inward);
      const seen = await scene.tap(scene.name('out'));
      const client = await scene.plainClient();
      for (const payload of [Uint8Array.from(ALL_BYTES), new Uint8Array()]) {
        await client.publish(scene.name('in'), { payload });
        await bus.publish(outward, payload);
      }
      await heard.count(2);
      await until(() => seen.length >= 2);
      for (const payloads of [heard.values, seen.map(({ payload }) => payload)]) {
        assert.deepEqual(
          payloads.map((payload) => [...payload]),
          [ALL_BYTES, []],
        );
      }
    },
  );

  suite.test('sends the bytes as they were at the call', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const raw = scene.topic('raw', bytes());
    const heard = await scene.record(listener, raw);
    const reused = new Uint8Array(1);
    await Promise.all([1, 2, 3].map((n) => publisher.publish(raw, reused.fill(n))));
    await heard.count(3);
    assert.deepEqual(
      heard.values.map(([first]) => first),
      [1, 2, 3],
    );
  });

  suite.test('reaches a foreign topic with spaces and dots, both ways', async (scene) => {
    const bus = await scene.bus();
    const name = scene.name('rooms/Living Room/10.0.0.7');
    const rooms = scene.topic('rooms/{room}/{address}', text());
    const heard = await scene.record(bus, rooms);
    await (await scene.plainClient()).publish(name, { payload: Buffer.from('21.5') });
    const { topic, params } = (await heard.count(1))[0]!;
    assert.deepEqual([topic, params.room, params.address], [name, 'Living Room', '10.0.0.7']);

    const seen = await scene.tap(name);
    await bus.publish(rooms.with({ room: 'Living Room', address: '10.0.0.7' }), '22');
    await until(() => seen.length > 0);
    assert.equal(Buffer.from(seen[0]!.payload).toString(), '22');
  });

  suite.test("reports a plain client's bad payload, and goes on", async (scene) => {
    const bus = await scene.bus();
    const heard = await scene.record(bus, scene.numbers());
    const client = await scene.plainClient();
    for (const payload of ['1', 'not JSON', '3']) {
      await client.publish(scene.name('numbers'), { payload: Buffer.from(payload) });
    }
    await heard.equals([1, 3]);
    assert.equal((await scene.reported(bus, 'INVALID_PAYLOAD')).topic, scene.name('numbers'));
    assert.equal(bus.stats().failed, 1);
  });

  suite.when('headers').testIn(ALL_MODES, 'gives back any header value unchanged', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(options);
    const heard = await scene.record(listener, numbers);
    await publisher.publish(numbers, 1, { headers: ODD_HEADERS });
    const { headers } = (await heard.count(1))[0]!;
    assert.deepEqual(Object.entries(headers).sort(), Object.entries(ODD_HEADERS).sort());
  });

  suite.when('headers').test("carries headers as the broker's own, both ways", async (scene) => {
    const bus = await scene.bus();
    const heard = await scene.record(bus, scene.topic('in', json<number>()));
    const seen = await scene.tap(scene.name('out'));
    const client = await scene.plainClient();
    await client.publish(scene.name('in'), {
      payload: Buffer.from('1'),
      headers: { origin: 'plain client' },
    });
    await bus.publish(scene.topic('out', json<number>()), 2, { headers: { origin: 'the bus' } });
    assert.deepEqual({ ...(await heard.count(1))[0]!.headers }, { origin: 'plain client' });
    await until(() => seen.length > 0);
    assert.deepEqual({ ...seen[0]!.headers }, { origin: 'the bus' });
  });

  suite.testIn(
    UNBATCHED_MODES,
    "refuses one byte over the broker's limit, and goes on",
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const raw = scene.topic('raw', bytes(), options);
      const heard = await scene.record(listener, raw);
      const limit = scene.target.maxMessageBytes;

      // Brokers differ in whether the topic and the headers count, so the largest payload is found by halving.
      const accepted: number[] = [];
      let [fits, tooLarge] = [limit - 513, limit + 2];
      while (tooLarge - fits > 1) {
        const size = Math.floor((fits + tooLarge) / 2);
        try {
          await publisher.publish(raw, new Uint8Array(size));
          accepted.push((fits = size));
        } catch (error) {
          assert.equal((error as { code?: string }).code, 'MESSAGE_TOO_LARGE');
          tooLarge = size;
        }
      }
      assert.ok(
        accepted.length > 0 && fits <= limit,
        `the largest payload was ${fits}, for a limit of ${limit}`,
      );

      await publisher.publish(raw, new Uint8Array(1));
      await heard.count(accepted.length + 1);
      assert.deepEqual(
        heard.values.map(({ length }) => length),
        [...accepted, 1],
      );
      assert.equal(publisher.stats().reconnects + listener.stats().reconnects, 0);
    },
  );
}
