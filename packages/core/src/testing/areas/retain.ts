import assert from 'node:assert/strict';
import { json, protobuf, text, type Message, type TopicOptions } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import { READING, type Reading } from '../reading.js';
import { ALL_MODES, UNBATCHED_MODES, type Suite } from '../suite.js';
import { until, untilState } from '../waiting.js';

const retained = (options: TopicOptions = {}): TopicOptions => ({ ...options, retain: true });

const marked = (messages: Message<number | string, string>[]): string[] =>
  messages.map(({ value, retained }) => `${value} ${retained ? 'retained' : 'live'}`);

export function retain(whole: Suite): void {
  const suite = whole.when('retain');

  suite.testIn(
    ALL_MODES,
    'gives a late listener the last value of each topic, once',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const doors = scene.topic('doors/{door}', text(), retained(options));
      await publishAll(publisher, doors.with({ door: 'front' }), ['front open', 'front shut']);
      await publishAll(publisher, doors.with({ door: 'rear 1.5' }), ['rear open']);
      await publishAll(publisher, scene.topic('windows/left', text(), retained(options)), ['no match']);
      await publisher.flush();

      const heard = await scene.record(listener, doors);
      assert.deepEqual(marked(await heard.count(2)).sort(), ['front shut retained', 'rear open retained']);
      assert.deepEqual(heard.messages.map(({ params }) => params.door).sort(), ['front', 'rear 1.5']);
      await publishAll(publisher, doors.with({ door: 'front' }), ['ajar', 'wide']);
      assert.deepEqual(marked(await heard.count(4)).slice(2), ['ajar live', 'wide live']);
    },
  );

  suite.testIn(
    UNBATCHED_MODES,
    'gives it to a second listener, and not again to the first',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const numbers = scene.numbers(retained(options));
      const first = await scene.record(listener, numbers);
      await publisher.publish(numbers, 1);
      await first.count(1);
      const second = await scene.record(listener, numbers);
      const third = await scene.record(listener, scene.topic('{name}', json<number>(), retained(options)));
      await publisher.publish(numbers, 2);

      assert.deepEqual(marked(await first.count(2)), ['1 live', '2 live']);
      for (const late of [second, third])
        assert.deepEqual(marked(await late.count(2)), ['1 retained', '2 live']);
    },
  );

  suite.testIn(ALL_MODES, 'never gives it after a newer value', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(retained(options));
    let last = 0;
    await publisher.publish(numbers, last);
    await publisher.flush();

    const recordings = [];
    let isJoining = true;
    const publishing = (async () => {
      while (isJoining)
        await Promise.all([publishAll(publisher, numbers, [++last, ++last]), publisher.flush()]);
    })();
    try {
      for (let count = 0; count < 4; count++) recordings.push(await scene.record(listener, numbers));
    } finally {
      isJoining = false;
      await publishing;
    }
    await publisher.publish(numbers, ++last);

    for (const heard of recordings) {
      await until(() => heard.values.includes(last));
      assert.deepEqual(heard.values, range(heard.values[0]!, last + 1));
      assert.ok(heard.messages.slice(1).every((message) => !message.retained));
    }
  });

  suite.testIn(
    ALL_MODES,
    'forgets a cleared value, and listeners hear nothing of it',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const doors = scene.topic('doors/{door}', text(), retained(options));
      const [front, rear] = [doors.with({ door: 'front' }), doors.with({ door: 'rear' })];
      const early = await scene.record(listener, doors);
      await Promise.all([publisher.publish(front, 'front'), publisher.clearRetained(front)]);
      await publisher.publish(rear, 'rear');
      await early.equalsInAnyOrder(['front', 'rear']);

      const late = await scene.record(listener, doors);
      await late.equals(['rear']);
      await publisher.publish(front, 'front again');
      await late.equals(['rear', 'front again']);
    },
  );

  suite.when('headers').testIn(ALL_MODES, 'keeps a value whose payload is empty', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const readings = scene.topic('readings', protobuf<Reading>(READING), retained(options));
    const values = [
      { count: 5, label: 'five' },
      { count: 0, label: '' },
    ];
    const early = await scene.record(listener, readings);
    await publishAll(publisher, readings, values);
    await early.equals(values);
    await (await scene.record(listener, readings)).equals(values.slice(1));
  });

  suite
    .when('headers')
    .testIn(UNBATCHED_MODES, 'keeps the headers with the value', async (scene, options) => {
      const bus = await scene.bus();
      const numbers = scene.numbers(retained(options));
      await bus.publish(numbers, 1, { headers: { origin: 'tower' } });
      await bus.flush();
      const heard = await scene.record(bus, numbers);
      assert.deepEqual({ ...(await heard.count(1))[0]!.headers }, { origin: 'tower' });
    });

  suite.testIn(UNBATCHED_MODES, 'keeps only what a retained topic published', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    await publisher.publish(scene.numbers(retained(options)), 1);
    await publisher.publish(scene.numbers(options), 2);
    await publisher.flush();
    const heard = await scene.record(listener, scene.numbers(retained(options)));
    assert.deepEqual(marked(await heard.count(1)), ['1 retained']);
  });

  suite.test('gives only new values to a listener whose topic is not retained', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(retained());
    await publisher.publish(numbers, 1);
    await publisher.flush();
    const heard = await scene.record(listener, scene.numbers());
    await publisher.publish(numbers, 2);
    assert.deepEqual(marked(await heard.count(1)), ['2 live']);
  });

  suite.when('groups').testIn(UNBATCHED_MODES, 'gives only new values to a group', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(retained(options));
    await publisher.publish(numbers, 1);
    await publisher.flush();
    const heard = await scene.record(listener, numbers, { group: 'workers' });
    await publisher.publish(numbers, 2);
    assert.deepEqual(marked(await heard.count(1)), ['2 live']);
  });

  suite.test('fills a late cell', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(retained());
    await publisher.publish(numbers, 7);
    await publisher.flush();
    const cell = await listener.latest(numbers);
    await until(() => cell.value === 7);
  });

  suite
    .when('network')
    .testIn(UNBATCHED_MODES, 'brings a listener up to date after a cut', async (scene, options) => {
      const [listener, link] = await scene.linkedBus();
      const publisher = await scene.bus();
      const numbers = scene.numbers(retained(options));
      const heard = await scene.record(listener, numbers);
      await publisher.publish(numbers, 1);
      await heard.equals([1]);
      link.cut();
      await untilState(listener, 'reconnecting');
      await publishAll(publisher, numbers, [2, 3]);
      await publisher.flush();
      link.resume();
      await until(() => heard.values.includes(3));
      await scene.settle();
      assert.equal(heard.values.at(-1), 3);
    });
}
