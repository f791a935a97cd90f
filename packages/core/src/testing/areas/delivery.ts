import assert from 'node:assert/strict';
import { json, protobuf, text } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import { ALL_MODES, AT_LEAST_ONCE, UNBATCHED_MODES, type Suite } from '../suite.js';
import { until } from '../waiting.js';
import { READING, type Reading } from '../reading.js';

export function delivery(suite: Suite): void {
  suite.testIn(
    ALL_MODES,
    'gives a listener the value, the topic and its parameters',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const position = scene.topic('aircraft/{tail}/position', json<{ altitude: number }>(), options);
      const heard = await scene.record(listener, position);
      await publisher.publish(position.with({ tail: 'N123' }), { altitude: 1984 });

      const { value, topic, params, headers, retained } = (await heard.count(1))[0]!;
      assert.deepEqual(
        { value, topic, params: { ...params }, headers: { ...headers }, retained },
        {
          value: { altitude: 1984 },
          topic: scene.name('aircraft/N123/position'),
          params: { tail: 'N123' },
          headers: {},
          retained: false,
        },
      );
    },
  );

  suite.testIn(ALL_MODES, 'delivers later than the call, and through the codec', async (scene, options) => {
    const bus = await scene.bus();
    const events = scene.topic('events', json<{ at: Date | string }>(), options);
    const heard = await scene.record(bus, events);
    const value: { at: Date | string } = { at: new Date(0) };
    const published = bus.publish(events, value);
    value.at = 'changed after the call';
    assert.deepEqual(heard.values, []);
    await published;
    await heard.equals([{ at: '1970-01-01T00:00:00.000Z' }]);
  });

  suite.testIn(ALL_MODES, "keeps one publisher's order on each topic", async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const lanes = scene.topic('lanes/{lane}', json<number>(), options);
    const heard = await scene.record(listener, lanes);
    const names = ['left', 'right'];
    await Promise.all(
      range(0, 300).flatMap((n) => names.map((lane) => publisher.publish(lanes.with({ lane }), n))),
    );

    const messages = await heard.count(600);
    for (const lane of names) {
      const values = messages.filter(({ params }) => params.lane === lane).map(({ value }) => value);
      assert.deepEqual(values, range(0, 300));
    }
  });

  suite.testIn(ALL_MODES, 'delivers once to each listener when patterns overlap', async (scene, options) => {
    const [publisher, other] = await scene.pair();
    const patterns = ['a/b/c', 'a/b/c', 'a/{x}/c', 'a/b/{x}', '{x}/b/{y}', 'a/{...rest}', '{...rest}'];
    const recordings = [];
    for (const pattern of patterns) {
      for (const bus of [publisher, other]) {
        recordings.push(await scene.record(bus, scene.topic(pattern, text(), options)));
      }
    }
    await publishAll(publisher, scene.topic('a/b/c', text(), options), ['same', 'same', 'last']);
    for (const heard of recordings) await heard.equals(['same', 'same', 'last']);
  });

  suite.testIn(
    UNBATCHED_MODES,
    'gives a new listener nothing from before it began',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const numbers = scene.numbers(options);
      await publisher.publish(numbers, 1);
      await publisher.flush();
      const heard = await scene.record(listener, numbers);
      await publisher.publish(numbers, 2);
      await heard.equals([2]);
    },
  );

  suite
    .when('atLeastOnce')
    .test('delivers between publishers and listeners whose delivery differs', async (scene) => {
      const [publisher, listener] = await scene.pair();
      const [loose, firm] = [scene.numbers(), scene.numbers(AT_LEAST_ONCE)];
      const recordings = [await scene.record(listener, loose), await scene.record(listener, firm)];
      await publisher.publish(loose, 1);
      await publisher.publish(firm, 2);
      for (const heard of recordings) await heard.equals([1, 2]);
    });

  suite.test('refuses a value that does not fit its type, and sends nothing', async (scene) => {
    const bus = await scene.bus();
    const readings = scene.topic('readings', protobuf<Reading>(READING));
    const heard = await scene.record(bus, readings);
    await assert.rejects(bus.publish(readings, { count: 1.5, label: '' }), { code: 'INVALID_VALUE' });
    await bus.publish(readings, { count: 2, label: 'fits' });
    await heard.equals([{ count: 2, label: 'fits' }]);
  });

  suite.testIn(ALL_MODES, 'counts what it publishes and receives, by pattern', async (scene, options) => {
    const bus = await scene.bus();
    const lanes = scene.topic('lanes/{lane}', json<number>(), options);
    const heard = await scene.record(bus, lanes);
    await scene.record(bus, lanes.with({ lane: 'left' }));
    await publishAll(bus, lanes.with({ lane: 'left' }), [1, 2]);
    await publishAll(bus, lanes.with({ lane: 'right' }), [3]);
    await heard.count(3);
    await until(() => bus.stats().received >= 5);

    const stats = bus.stats();
    for (const { published, received, dropped, failed } of [stats, stats.topics[lanes.pattern]!]) {
      assert.deepEqual(
        { published, received, dropped, failed },
        { published: 3, received: 5, dropped: 0, failed: 0 },
      );
    }
  });
}
