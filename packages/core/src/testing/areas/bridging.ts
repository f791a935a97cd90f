import assert from 'node:assert/strict';
import { bridge, bytes, encryption, json, type Bus, type ConnectOptions } from '../../index.js';
import { publishAll, range } from '../numbers.js';
import type { Scene } from '../scene.js';
import { ALL_MODES, AT_LEAST_ONCE, DURABLE_MODES, type Suite } from '../suite.js';
import { until, untilState } from '../waiting.js';

/** A bus on the other side of the bridge from the transport under test. */
const farBus = (scene: Scene, options?: ConnectOptions): Promise<Bus> =>
  scene.bus({ ...options, url: `memory://${scene.prefix}` });

export function bridging(suite: Suite): void {
  for (const way of ['from', 'to']) {
    suite.testIn(
      ALL_MODES,
      `copies the chosen patterns ${way} the transport, untouched`,
      async (scene, options) => {
        const near = await scene.pair();
        const far = [await farBus(scene), await farBus(scene)] as const;
        const [[publisher, from], [listener, to]] = way === 'from' ? [near, far] : [far, near];
        const patterns = [scene.name('chosen/{name}'), scene.name('chosen/#')];
        await bridge({ from, to, patterns, delivery: options.delivery });

        const raw = scene.topic('{kind}/{name}', bytes(), options);
        const heard = await scene.record(listener, raw);
        const headers = suite.has('headers') ? { origin: 'tower' } : undefined;
        const payloads = [range(0, 256), [], [7]];
        await publisher.publish(raw.with({ kind: 'other', name: 'a' }), Uint8Array.of(1));
        const chosen = raw.with({ kind: 'chosen', name: 'a/b. c' });
        await Promise.all(
          payloads.map((payload) => publisher.publish(chosen, Uint8Array.from(payload), { headers })),
        );

        assert.deepEqual(
          (await heard.count(3)).map((message) => [
            message.params.name,
            [...message.value],
            { ...message.headers },
          ]),
          payloads.map((payload) => ['a/b. c', payload, { ...headers }]),
        );
      },
    );
  }

  suite
    .when('headers')
    .testIn(ALL_MODES, 'does not loop when set up in both directions', async (scene, options) => {
      const [near, from] = await scene.pair();
      const [far, to] = [await farBus(scene), await farBus(scene)];
      await bridge({ from, to, patterns: [scene.name('#')], direction: 'both', delivery: options.delivery });
      const numbers = scene.numbers(options);
      const recordings = [await scene.record(near, numbers), await scene.record(far, numbers)];
      const expected = [];
      for (const [bus, values] of [
        [near, [1, 1]],
        [far, [1, 2]],
        [near, [3]],
      ] as const) {
        await publishAll(bus, numbers, values);
        expected.push(...values);
        for (const heard of recordings) await heard.equals(expected);
      }
    });

  suite.when('headers').test('does not loop as two bridges that face each other', async (scene) => {
    const [near, far] = [await scene.bus(), await farBus(scene)];
    const patterns = [scene.name('#')];
    await bridge({ from: await scene.bus(), to: await farBus(scene), patterns });
    await bridge({ from: await farBus(scene), to: await scene.bus(), patterns });
    const numbers = scene.numbers();
    const recordings = [await scene.record(near, numbers), await scene.record(far, numbers)];
    await near.publish(numbers, 1);
    for (const heard of recordings) await heard.equals([1]);
    await far.publish(numbers, 2);
    for (const heard of recordings) await heard.equals([1, 2]);
  });

  suite
    .when('headers')
    .testIn(DURABLE_MODES, 'carries ids, and what it cannot decrypt', async (scene, options) => {
      const middleware = [encryption({ keys: { only: Buffer.alloc(32, 1) }, keyId: 'only' })];
      const [near, far] = [await scene.bus({ middleware }), await farBus(scene, { middleware })];
      await bridge({
        from: await scene.bus(),
        to: await farBus(scene),
        patterns: [scene.name('#')],
        ...AT_LEAST_ONCE,
      });
      const numbers = scene.numbers(options);
      const [here, there] = [await scene.record(near, numbers), await scene.record(far, numbers)];
      await publishAll(near, numbers, [1, 2]);
      for (const heard of [here, there]) await heard.equals([1, 2]);
      assert.deepEqual(
        there.messages.map(({ id }) => id),
        here.messages.map(({ id }) => id),
      );
    });

  suite.when('retain').test('carries retained values across, the earlier ones too', async (scene) => {
    const [near, far] = [await scene.bus(), await farBus(scene)];
    const doors = scene.topic('doors/{door}', json<number>(), { retain: true });
    await near.publish(doors.with({ door: 'front' }), 1);
    await near.flush();
    const early = await scene.record(far, doors);
    await bridge({
      from: await scene.bus(),
      to: await farBus(scene),
      patterns: [doors.pattern],
      retain: true,
    });
    await near.publish(doors.with({ door: 'rear' }), 2);
    await early.equalsInAnyOrder([1, 2]);
    await (await scene.record(far, doors)).equalsInAnyOrder([1, 2]);
  });

  suite
    .when('network', 'groups')
    .testIn(DURABLE_MODES, 'acknowledges only after the far side has', async (scene, options) => {
      const [to, link] = await scene.linkedBus();
      const [publisher, from] = [await farBus(scene), await farBus(scene)];
      const numbers = scene.numbers(options);
      const route = { patterns: [numbers.pattern], group: 'bridge', ...AT_LEAST_ONCE };
      const heard = await scene.record(await scene.bus(), numbers);
      await bridge({ from, to, ...route });
      link.cut();
      await untilState(to, 'reconnecting');
      await publishAll(publisher, numbers, [1, 2, 3]);
      await until(() => to.stats().buffered > 0);
      for (const bus of [from, to]) {
        scene.allow(bus, 'CLOSED');
        await bus.close({ timeoutMs: 10 });
      }

      await bridge({ from: await farBus(scene), to: await scene.bus(), ...route });
      await heard.equals([1, 2, 3]);
    });
}
