import assert from 'node:assert/strict';
import { json } from '../../index.js';
import { ascending, publishAll, range } from '../numbers.js';
import { ALL_MODES, UNBATCHED_MODES, type Suite } from '../suite.js';
import { until } from '../waiting.js';

export function groups(whole: Suite): void {
  const suite = whole.when('groups');

  for (const where of ['two buses', 'one bus']) {
    suite.testIn(ALL_MODES, `shares the messages among members on ${where}`, async (scene, options) => {
      const [publisher, first] = await scene.pair();
      const second = where === 'one bus' ? first : await scene.bus();
      const numbers = scene.numbers(options);
      const members = [
        await scene.record(first, numbers, { group: 'workers' }),
        await scene.record(second, numbers, { group: 'workers' }),
      ];
      const all = (): number[] => members.flatMap(({ values }) => values);

      // A broker may choose at random, or fill one member's window first.
      let sent = 0;
      while (sent < 20 || (sent < 5000 && members.some(({ messages }) => messages.length === 0))) {
        await publishAll(publisher, numbers, range(sent, (sent += 10)));
        await publisher.flush();
      }
      await until(() => all().length >= sent);
      await scene.settle();
      assert.deepEqual(ascending(all()), range(0, sent));
      for (const { values } of members) assert.ok(values.length > 0, 'a member was given nothing');
    });
  }

  for (const pattern of ['jobs/print', 'jobs/{kind}', '{...all}']) {
    suite.testIn(
      UNBATCHED_MODES,
      `gives two groups and a plain listener one copy each of ${pattern}`,
      async (scene, options) => {
        const bus = await scene.bus();
        const jobs = scene.topic(pattern, json<number>(), options);
        const recordings = [];
        for (const group of ['first', 'second', undefined])
          recordings.push(await scene.record(bus, jobs, { group }));
        await publishAll(bus, scene.topic('jobs/print', json<number>(), options), [1, 1, 2]);
        for (const heard of recordings) await heard.equals([1, 1, 2]);
      },
    );
  }

  suite.testIn(
    UNBATCHED_MODES,
    'keeps apart groups that have one name and two patterns',
    async (scene, options) => {
      const [publisher, listener] = await scene.pair();
      const jobs = scene.topic('jobs/{kind}', json<number>(), options);
      const print = jobs.with({ kind: 'print' });
      const wide = await scene.record(listener, jobs, { group: 'workers' });
      const narrow = await scene.record(listener, print, { group: 'workers' });
      await publishAll(publisher, print, range(0, 10));
      for (const heard of [wide, narrow]) await heard.equals(range(0, 10));
    },
  );

  suite.test('gives everything to the member that remains', async (scene) => {
    const [leaving, staying] = await scene.pair();
    const numbers = scene.numbers();
    const subscription = await leaving.listen(numbers, () => {}, { group: 'workers' });
    const heard = await scene.record(staying, numbers, { group: 'workers' });
    subscription.unsubscribe();
    await scene.settle();
    await publishAll(leaving, numbers, range(0, 20));
    await heard.equals(range(0, 20));
  });
}
