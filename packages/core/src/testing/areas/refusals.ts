import assert from 'node:assert/strict';
import { bytes, json, service, topic, type Bus } from '../../index.js';
import { capabilitiesOf, transportNameOf } from '../../internal.js';
import type { Scene } from '../scene.js';
import { AT_LEAST_ONCE, type Suite } from '../suite.js';
import type { TransportUnderTest } from '../target.js';

type Call = (bus: Bus, scene: Scene) => Promise<unknown>;

const ignore = (): number => 0;
const unserved = service('unserved', json<number>(), json<number>());

/** The calls that need each capability. */
const CALLS: Record<keyof TransportUnderTest['capabilities'], Record<string, Call>> = {
  headers: {
    'a header': (bus, scene) => bus.publish(scene.numbers(), 1, { headers: { origin: 'tower' } }),
    'a batched publish': (bus, scene) => bus.publish(scene.numbers({ batch: true }), 1),
  },
  atLeastOnce: {
    'an at-least-once publish': (bus, scene) => bus.publish(scene.numbers(AT_LEAST_ONCE), 1),
    'an at-least-once listener': (bus, scene) => bus.listen(scene.numbers(AT_LEAST_ONCE), ignore),
  },
  retain: {
    'a retained publish': (bus, scene) => bus.publish(scene.numbers({ retain: true }), 1),
    'a retained listener': (bus, scene) => bus.listen(scene.numbers({ retain: true }), ignore),
    'clearing a retained value': (bus, scene) => bus.clearRetained(scene.numbers({ retain: true })),
  },
  groups: { 'a group': (bus, scene) => bus.listen(scene.numbers(), ignore, { group: 'workers' }) },
  requests: {
    'a request': (bus) => bus.request(unserved, 1),
    'a server': (bus) => bus.serve(unserved, ignore),
  },
};

export function refusals(suite: Suite): void {
  suite.test('declares the capabilities that it is tested for', async (scene) => {
    const declared = capabilitiesOf(await scene.bus());
    for (const name of Object.keys(CALLS) as (keyof typeof CALLS)[]) {
      assert.equal(declared[name] === true, suite.has(name), name);
    }
  });

  function testRefusal(where: Suite, capability: keyof typeof CALLS, title: string, call: Call): void {
    where.unless(capability).test(`refuses ${title}, and says what to turn on`, async (scene) => {
      const bus = await scene.bus();
      const heard = await scene.record(bus, scene.numbers());
      await assert.rejects(call(bus, scene), (error: Error & { code?: string }) => {
        assert.equal(error.code, 'UNSUPPORTED');
        for (const part of [transportNameOf(bus), capabilitiesOf(bus)[capability] as string]) {
          assert.ok(part && error.message.includes(part), `"${error.message}" lacks "${part}"`);
        }
        return true;
      });
      await bus.publish(scene.numbers(), 2);
      await heard.equals([2]);
    });
  }

  for (const [capability, calls] of Object.entries(CALLS)) {
    for (const [title, call] of Object.entries(calls))
      testRefusal(suite, capability as keyof typeof CALLS, title, call);
  }

  // Unmarked, an empty payload would clear the retained value that it was meant to be.
  testRefusal(suite.when('retain'), 'headers', 'an empty retained value', (bus, scene) =>
    bus.publish(scene.topic('numbers', bytes(), { retain: true }), new Uint8Array()),
  );

  suite
    .when('restrictions')
    .test('rejects a subscription that the broker refuses, and goes on', async (scene) => {
      const bus = await scene.bus({ url: await scene.restrictedUrl() });
      const allowed = topic('allowed/numbers', json<number>());
      const [refused, heard] = [
        bus.listen(topic('forbidden/{name}', bytes()), ignore),
        scene.record(bus, allowed),
      ];
      await assert.rejects(refused, { code: 'NOT_AUTHORIZED', message: /forbidden/ });
      await heard;
      await bus.publish(allowed, 1);
      await (await heard).equals([1]);
    });
}
