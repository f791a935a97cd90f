import assert from 'node:assert/strict';
import { filter, Subject } from 'rxjs';
import { json, text } from '../../index.js';
import { publishAll } from '../numbers.js';
import { ALL_MODES, type Suite } from '../suite.js';
import { until } from '../waiting.js';

export function streams(suite: Suite): void {
  suite.testIn(ALL_MODES, 'joins the Subjects of two buses', async (scene, options) => {
    const [here, there] = await scene.pair();
    const numbers = scene.numbers(options);
    const subject = here.subject(numbers);
    assert.ok(subject instanceof Subject);
    const own: number[] = [];
    const odd: number[] = [];
    subject.subscribe((n) => own.push(n));
    there
      .subject(numbers)
      .pipe(filter((n) => n % 2 === 1))
      .subscribe((n) => odd.push(n));
    await scene.settle();

    for (const n of [1, 2, 3]) subject.next(n);
    assert.equal(own.length, 0);
    await until(() => own.length >= 3 && odd.length >= 2);
    assert.deepEqual({ own, odd }, { own: [1, 2, 3], odd: [1, 3] });
  });

  suite.test("ends nobody's stream by a publisher's complete or error", async (scene) => {
    const bus = await scene.bus();
    const numbers = scene.numbers();
    const events: unknown[] = [];
    bus.subject(numbers).subscribe({
      next: (n) => events.push(n),
      error: () => events.push('error'),
      complete: () => events.push('complete'),
    });
    await bus.flush();
    const cause = new Error('the source failed');
    bus.errors$.subscribe((error) => error.cause === cause && scene.allow(bus, error.code));
    bus.subject(numbers).complete();
    bus.subject(numbers).error(cause);
    bus.subject(numbers).next(1);
    await until(() => events.length > 0);
    assert.deepEqual(events, [1]);
  });

  suite.test('observes messages only while it has observers', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const lanes = scene.topic('lanes/{lane}', json<number>());
    const left = lanes.with({ lane: 'left' });
    const messages$ = listener.observe(lanes);
    const seen: string[] = [];
    for (const n of [1, 2]) {
      await publisher.publish(left, -n);
      await scene.settle();
      const subscription = messages$.subscribe(({ params, value }) => seen.push(`${params.lane} ${value}`));
      await listener.flush();
      await publisher.publish(left, n);
      await until(() => seen.length >= n);
      subscription.unsubscribe();
    }
    assert.deepEqual(seen, ['left 1', 'left 2']);
    assert.equal(listener.stats().received, 2);
  });

  suite.test('reports a payload that does not decode, and ends no stream', async (scene) => {
    const bus = await scene.bus();
    const seen: number[] = [];
    bus.subject(scene.numbers()).subscribe((n) => seen.push(n));
    const asText = await scene.record(bus, scene.topic('numbers', text()));
    await bus.flush();
    await publishAll(bus, scene.topic('numbers', text()), ['{', '2']);
    await asText.equals(['{', '2']);
    assert.deepEqual(seen, [2]);
    await scene.reported(bus, 'INVALID_PAYLOAD');
  });

  suite.testIn(ALL_MODES, 'holds the latest value for a loop to read', async (scene, options) => {
    const [publisher, listener] = await scene.pair();
    const numbers = scene.numbers(options);
    const cell = await listener.latest(numbers);
    const read = (): unknown[] => [cell.value, cell.previous, cell.count, cell.take()];
    assert.deepEqual(read(), [undefined, undefined, 0, undefined]);
    assert.equal(cell.ageMs, Infinity);

    const start = performance.now();
    await publishAll(publisher, numbers, [10, 20, 30]);
    await until(() => cell.count >= 3);
    assert.deepEqual(read(), [30, 20, 3, 30]);
    assert.deepEqual(read(), [30, 20, 3, undefined]);
    const { ageMs } = cell;
    assert.ok(ageMs >= 0 && ageMs <= performance.now() - start + 1);
  });

  suite.test('reads a snapshot that later messages do not change', async (scene) => {
    const [publisher, listener] = await scene.pair();
    const [height, mode] = [scene.numbers(), scene.topic('mode', text())];
    const snapshot = await listener.snapshot({ height, mode });
    await publisher.publish(height, 1);
    await until(() => snapshot.read().height === 1);
    const before = snapshot.read();

    await publisher.publish(height, 2);
    await publisher.publish(mode, 'climb');
    await until(() => snapshot.read().mode === 'climb' && snapshot.read().height === 2);
    assert.deepEqual({ ...before }, { height: 1, mode: undefined });
  });
}
