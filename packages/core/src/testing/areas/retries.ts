import assert from 'node:assert/strict';
import { text, topic, type Topic, type TopicOptions } from '../../index.js';
import { publishAll } from '../numbers.js';
import type { Scene } from '../scene.js';
import { ALL_MODES, AT_LEAST_ONCE, DURABLE_MODES, type Suite } from '../suite.js';
import { until } from '../waiting.js';

function deadLetters(scene: Scene, { delivery }: TopicOptions, prefix = 'dead-letter'): Topic<string> {
  return topic(`${prefix}/${scene.name('numbers')}`, text(), { delivery });
}

function failOn(bad: number): (n: number) => void {
  return (n) => {
    if (n === bad) throw new Error(`cannot handle ${n}`);
  };
}

export function retries(suite: Suite): void {
  suite.testIn(
    ALL_MODES,
    'runs a failing handler N times with backoff, then gives one dead letter',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const numbers = scene.numbers(options);
      const letters = await scene.record(publisher, deadLetters(scene, options));
      const times: number[] = [];
      const heard = await scene.record(listener, numbers, {
        retry: { attempts: 3, delayMs: 10 },
        handle: (n) => (times.push(performance.now()), failOn(2)(n)),
      });
      await publishAll(publisher, numbers, [1, 2, 3]);

      await heard.equals([1, 2, 2, 2, 3]);
      // Timers count whole milliseconds from the start of a turn, so a wait can look a little short.
      assert.ok(times[3]! - times[1]! >= 20, `three attempts took ${times[3]! - times[1]!} ms, not 10 + 20`);
      assert.equal(new Set(heard.messages.slice(1, 4).map(({ id }) => id)).size, 1);
      await letters.equals(['2']);
      await scene.reported(listener, 'HANDLER_FAILED');
      const { retried, deadLettered } = listener.stats();
      assert.deepEqual({ retried, deadLettered }, { retried: 2, deadLettered: 1 });
    },
  );

  suite
    .when('headers')
    .testIn(
      ALL_MODES,
      "keeps the cause and the message's headers in a dead letter",
      async (scene, options) => {
        const bus = await scene.bus();
        const numbers = scene.numbers(options);
        const letters = await scene.record(bus, deadLetters(scene, options, 'failed'));
        await bus.listen(numbers, failOn(1), {
          retry: { attempts: 2, delayMs: 1, deadLetterPrefix: 'failed' },
        });
        await bus.publish(numbers, 1, { headers: { origin: 'tower' } });

        const { headers } = (await letters.count(1))[0]!;
        assert.match(headers['dead-letter-cause']!, /cannot handle 1/);
        assert.deepEqual(
          [headers['dead-letter-code'], headers['dead-letter-attempts'], headers.origin],
          ['HANDLER_FAILED', '2', 'tower'],
        );
        await scene.reported(bus, 'HANDLER_FAILED');
      },
    );

  suite
    .when('atLeastOnce')
    .test('retries at-least-once by default, until the handler succeeds', async (scene) => {
      const bus = await scene.bus();
      const numbers = scene.numbers(AT_LEAST_ONCE);
      const letters = await scene.record(bus, deadLetters(scene, AT_LEAST_ONCE));
      let runs = 0;
      const heard = await scene.record(bus, numbers, { handle: () => failOn(1)(++runs) });
      await publishAll(bus, numbers, [1, 2]);
      await heard.equals([1, 1, 2]);
      await letters.equals([]);
    });

  suite.testIn(
    DURABLE_MODES,
    'makes a dead letter of a payload that does not decode',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const letters = await scene.record(publisher, deadLetters(scene, options));
      const heard = await scene.record(listener, scene.numbers(options));
      await publishAll(publisher, scene.topic('numbers', text(), options), ['1', 'not JSON', '3']);
      await heard.equals([1, 3]);
      await letters.equals(['not JSON']);
      if (suite.has('headers'))
        assert.equal(letters.messages[0]!.headers['dead-letter-code'], 'INVALID_PAYLOAD');
      await scene.reported(listener, 'INVALID_PAYLOAD');
      assert.equal(listener.stats().retried, 0);
    },
  );

  suite
    .when('atLeastOnce', 'groups')
    .test('acknowledges the original once its dead letter is safe', async (scene) => {
      const [publisher, before] = await scene.pair();
      const numbers = scene.numbers(AT_LEAST_ONCE);
      const letters = await scene.record(publisher, deadLetters(scene, AT_LEAST_ONCE));
      await before.listen(numbers, failOn(1), { group: 'workers', retry: { attempts: 1 } });
      await publisher.publish(numbers, 1);
      await letters.equals(['1']);
      await scene.reported(before, 'HANDLER_FAILED');
      await before.close();

      const after = await scene.record(await scene.bus(), numbers, { group: 'workers' });
      await publisher.publish(numbers, 2);
      await after.equals([2]);
    });

  suite
    .when('atLeastOnce', 'groups', 'network')
    .test('keeps the original while its dead letter is not safe', async (scene) => {
      const [before, link] = await scene.linkedBus();
      const publisher = await scene.bus();
      const numbers = scene.numbers(AT_LEAST_ONCE);
      const failed = await scene.record(before, numbers, {
        group: 'workers',
        retry: { attempts: 1 },
        handle: (n) => (link.cut(), failOn(1)(n)),
      });
      await publisher.publish(numbers, 1);
      await until(() => failed.messages.length > 0);
      scene.allow(before, 'HANDLER_FAILED', 'CLOSED');
      await before.close({ timeoutMs: 10 });
      await (await scene.record(await scene.bus(), numbers, { group: 'workers' })).equals([1]);
    });
}
