import assert from 'node:assert/strict';
import { bytes, json, LongeronError, service, type Service } from '../../index.js';
import { ascending, range } from '../numbers.js';
import type { Scene } from '../scene.js';
import { UNBATCHED_MODES, type Suite } from '../suite.js';
import { until, untilState, watch } from '../waiting.js';

const doubling = (scene: Scene): Service<number, number> =>
  service(scene.name('double') as 'double', json<number>(), json<number>());

const textOf = (payload: Uint8Array): string => Buffer.from(payload).toString();

export function requests(whole: Suite): void {
  const suite = whole.when('requests', 'groups', 'headers');

  suite.test(
    'answers with any member of a union, and shows the server parameters and headers',
    async (scene) => {
      const [caller, server] = await scene.pair();
      type Status = { passed: string } | { busy: string | undefined };
      const selfTest = service(scene.name('{unit}/self-test') as '{unit}', json<string>(), json<Status>());
      await server.serve(selfTest, (level, { params, headers }) =>
        level === 'quick' ? { passed: params.unit } : { busy: headers.operator },
      );
      const radar = selfTest.with({ unit: 'radar 1' });
      assert.deepEqual(await caller.request(radar, 'quick'), { passed: 'radar 1' });
      assert.deepEqual(await caller.request(radar, 'full', { headers: { operator: 'lab' } }), {
        busy: 'lab',
      });
    },
  );

  suite.test('resolves 100 concurrent requests that are answered in reverse', async (scene) => {
    const [caller, server] = await scene.pair();
    const answers: (() => void)[] = [];
    await server.serve(doubling(scene), (n) => new Promise((resolve) => answers.push(() => resolve(2 * n))));
    const replies = Promise.all(range(0, 100).map((n) => caller.request(doubling(scene), n)));
    await until(() => answers.length === 100);
    for (const answer of answers.reverse()) answer();
    assert.deepEqual(
      await replies,
      range(0, 100).map((n) => 2 * n),
    );
  });

  suite.test('shares the requests among servers', async (scene) => {
    const caller = await scene.bus();
    const served: number[][] = [[], []];
    for (const list of served) await (await scene.bus()).serve(doubling(scene), (n) => list.push(n));
    await Promise.all(range(0, 60).map((n) => caller.request(doubling(scene), n)));
    await scene.settle();
    assert.deepEqual(ascending(served.flat()), range(0, 60));
    assert.ok(served.every((list) => list.length > 0));
  });

  suite.test("gives the caller the code and message of a server's error", async (scene) => {
    const [caller, server] = await scene.pair();
    await server.serve(doubling(scene), (n) => {
      throw n === 1 ? new LongeronError('RADAR_BUSY', 'warming up:\n20 °C') : new Error('no code of its own');
    });
    const busy = { name: 'LongeronError', code: 'RADAR_BUSY', message: /warming up:\n20 °C/ };
    await assert.rejects(caller.request(doubling(scene), 1), busy);
    await assert.rejects(caller.request(doubling(scene), 2), {
      code: 'HANDLER_FAILED',
      message: /no code of its own/,
    });
    scene.allow(server, 'RADAR_BUSY', 'HANDLER_FAILED');
  });

  suite.test('tells the caller of a request that does not decode', async (scene) => {
    const [caller, server] = await scene.pair();
    await server.serve(doubling(scene), (n) => 2 * n);
    const raw = service(scene.name('double') as 'double', bytes(), bytes());
    await assert.rejects(caller.request(raw, Buffer.from('{')), { code: 'INVALID_PAYLOAD' });
    scene.allow(server, 'INVALID_PAYLOAD');
  });

  suite.test('tells the caller of an oversized reply, and goes on', async (scene) => {
    const [caller, server] = await scene.pair();
    const zeros = service(scene.name('zeros') as 'zeros', json<number>(), bytes());
    await server.serve(zeros, (size) => new Uint8Array(size));
    await assert.rejects(caller.request(zeros, scene.target.maxMessageBytes + 1), {
      code: 'MESSAGE_TOO_LARGE',
    });
    assert.equal((await caller.request(zeros, 0)).length, 0);
    scene.allow(server, 'MESSAGE_TOO_LARGE');
  });

  suite.test('times out when nobody serves, or no longer does', async (scene) => {
    const bus = await scene.bus();
    await assert.rejects(bus.request(doubling(scene), 1, { timeoutMs: 20 }), { code: 'TIMEOUT' });
    (await bus.serve(doubling(scene), (n) => 2 * n)).unsubscribe();
    await assert.rejects(bus.request(doubling(scene), 1, { timeoutMs: 20 }), { code: 'TIMEOUT' });
  });

  suite.test('gives up at its signal, and takes the late reply for no other', async (scene) => {
    const [caller, server] = await scene.pair();
    const gate = scene.gate();
    let started = 0;
    await server.serve(doubling(scene), (n) => (started++, gate.opened.then(() => 2 * n)));
    const controller = new AbortController();
    const abandoned = caller.request(doubling(scene), 1, { signal: controller.signal });
    await until(() => started === 1);
    controller.abort();
    await assert.rejects(abandoned, { code: 'ABORTED' });
    await assert.rejects(caller.request(doubling(scene), 2, { signal: controller.signal }), {
      code: 'ABORTED',
    });

    const next = caller.request(doubling(scene), 3);
    gate.open();
    assert.equal(await next, 6);
    assert.equal(started, 2);
  });

  suite.testIn(UNBATCHED_MODES, 'lets a handler await a request', async (scene, options) => {
    const bus = await scene.bus();
    const numbers = scene.numbers(options);
    const replies: number[] = [];
    await bus.serve(doubling(scene), (n) => 2 * n);
    await bus.listen(numbers, async (n) => replies.push(await bus.request(doubling(scene), n)));
    await Promise.all([1, 2, 3].map((n) => bus.publish(numbers, n)));
    await until(() => replies.length === 3);
    assert.deepEqual(replies, [2, 4, 6]);
  });

  suite.test("answers a plain client's request", async (scene) => {
    await (await scene.bus()).serve(doubling(scene), (n) => 2 * n);
    const replyTo = scene.name('replies');
    const seen = await scene.tap(replyTo);
    await (await scene.plainClient()).publish(scene.name('double'), { payload: Buffer.from('21'), replyTo });
    await until(() => seen.length > 0);
    assert.deepEqual([textOf(seen[0]!.payload), { ...seen[0]!.headers }], ['42', {}]);
  });

  suite.test("takes a plain client's reply", async (scene) => {
    const client = await scene.plainClient();
    await client.subscribe(scene.name('double'), ({ payload, replyTo, correlation }) => {
      void client.publish(replyTo!, { payload: Buffer.from(`${2 * Number(textOf(payload))}`), correlation });
    });
    assert.equal(await (await scene.bus()).request(doubling(scene), 21), 42);
  });

  suite.when('network').test('sends a request after an outage, unless its time ran out', async (scene) => {
    const [caller, link] = await scene.linkedBus();
    const served: number[] = [];
    await (await scene.bus()).serve(doubling(scene), (n) => (served.push(n), 2 * n));
    await caller.request(doubling(scene), 1);
    link.cut();
    await untilState(caller, 'reconnecting');
    const expired = watch(caller.request(doubling(scene), 2, { timeoutMs: 10 }));
    const patient = caller.request(doubling(scene), 3, { timeoutMs: 15_000 });
    await until(() => expired.outcome === 'TIMEOUT');
    link.resume();
    assert.equal(await patient, 6);
    assert.deepEqual(served, [1, 3]);
  });
}
