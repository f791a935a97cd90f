import assert from 'node:assert/strict';
import { json, text, topic } from '../../index.js';
import { durable, plain, UNBATCHED_MODES, type Suite } from '../suite.js';

const TOPICS = ['a', 'a/b', 'a/c', 'a/b/c', 'a/x/c', 'a/b/c/d', 'ab', 'A/b', 'a.b'];

const MATCHES: Record<string, string[]> = {
  a: ['a'],
  'a/b': ['a/b'],
  'a.b': ['a.b'],
  '{x}': ['a', 'ab', 'a.b'],
  'a/{x}': ['a/b', 'a/c'],
  '{x}/b': ['a/b', 'A/b'],
  'a/{x}/c': ['a/b/c', 'a/x/c'],
  'a/{...rest}': ['a/b', 'a/c', 'a/b/c', 'a/x/c', 'a/b/c/d'],
  'a/{x}/{...rest}': ['a/b/c', 'a/x/c', 'a/b/c/d'],
  'a/b/c/d/{...rest}': [],
  '{...rest}': TOPICS,
};

const ODD_VALUES = [
  ...['+', '#', '*', '>', '.', '..', '/', '//', '$', '%', '_', '{x}', '\\', '"', ' '],
  ...['a/b', 'a.b', 'a+b', 'a#', 'a*', 'a>', '/lead', 'trail/', 'Living Room', ' padded ', '10.0.0.7'],
  ...['100%', '%25', '%2F', '%2f', '%2E', '%20', '%_', '%252F', '%00', '%zz'],
  ...['tab\t', 'line\nbreak', 'a\r\nPUB b 0', '\0', '\x7f', '\x85', '\u00a0', '\ufeff', '\uffff', '\ud800'],
  ...['Höhe', 'e\u0301', '\u00e9', '高度', '🛩️', '$SYS', '$share', '_INBOX', '_longeron', '__proto__'],
];

export function patterns(suite: Suite): void {
  suite.testIn(UNBATCHED_MODES, 'matches by one table', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const recordings = [];
    for (const [pattern, expected] of Object.entries(MATCHES)) {
      recordings.push({
        expected,
        heard: await scene.record(listener, scene.topic(pattern, text(), options)),
      });
    }
    for (const name of TOPICS) await publisher.publish(scene.topic(name as 'a', text(), options), name);
    for (const { expected, heard } of recordings) await heard.equalsInAnyOrder(expected);
  });

  suite.testIn([plain, durable], 'gives back any value of a parameter unchanged', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const one = scene.topic('one/{value}/end', json<number>(), options);
    const rest = scene.topic('rest/{...value}', json<number>(), options);
    const recordings = [await scene.record(listener, one), await scene.record(listener, rest)];
    await Promise.all(
      ODD_VALUES.flatMap((value, index) => [
        publisher.publish(one.with({ value }), index),
        publisher.publish(rest.with({ value }), index),
      ]),
    );
    for (const heard of recordings) {
      const messages = (await heard.count(ODD_VALUES.length)).toSorted((a, b) => a.value - b.value);
      assert.deepEqual(
        messages.map(({ params }) => params.value),
        ODD_VALUES,
      );
    }
  });

  suite.test('never takes a bound value for a wildcard or for another value', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const odd = scene.topic('odd/{value}', json<number>());
    const recordings = await Promise.all(
      ODD_VALUES.map((value) => scene.record(listener, odd.with({ value }))),
    );
    await Promise.all(ODD_VALUES.map((value, index) => publisher.publish(odd.with({ value }), index)));
    await recordings.at(-1)!.count(1);
    assert.deepEqual(
      recordings.map((heard) => heard.values),
      ODD_VALUES.map((_, index) => [index]),
    );
  });

  suite.test('carries any value in the first level too', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const first = topic(`{value}/${scene.prefix}` as '{value}', text());
    const heard = await scene.record(listener, first);
    const values = ['$SYS', '$share', '$JS', '_INBOX', '_longeron', '+', '>', 'plain'];
    for (const value of values) await publisher.publish(first.with({ value }), value);
    await heard.equalsInAnyOrder(values);
    for (const { value, params } of heard.messages) assert.equal(params.value, value);
  });

  suite.test("keeps the bus's own topics from a pattern that matches everything", async (scene) => {
    const listener = await scene.bus();
    const heard = await scene.record(listener, topic('{...all}', text()));
    const publisher = await scene.bus();
    await publisher.publish(scene.topic('visible', text()), 'visible');
    await heard.equals(['visible']);
  });
}
