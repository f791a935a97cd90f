// Compiled, never run. Each marked line must be refused, and every other line accepted.
import { json, protobuf, service, text, topic, type Bus, type ProtobufType } from '@longeron/core';
import type { Observable, Subject } from 'rxjs';
import { z } from 'zod';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };

declare const bus: Bus;
declare const reflected: ProtobufType;
type Position = { altitude: number };
type Status = { state: 'passed' } | { state: 'failed'; part: string };

const position = topic('aircraft/{tail}/{sensor}', protobuf<Position>(reflected));
const bound = position.with({ tail: 'N123', sensor: 'gps' });
const alerts = topic('alerts/{...path}', json(z.object({ level: z.number() })));
const selfTest = service('radar/{id}/self-test', json<{ level: number }>(), json<Status>());

// Payloads
await bus.publish(bound, { altitude: 1 });
// @ts-expect-error a field of the wrong type
await bus.publish(bound, { altitude: '1' });
// @ts-expect-error a missing field
await bus.publish(bound, {});
// @ts-expect-error a misspelt field
await bus.publish(bound, { altitude: 1, altitde: 2 });
// @ts-expect-error not what the validator describes
await bus.publish(alerts.with({ path: 'a/b' }), { level: 'high' });
// @ts-expect-error a value must not widen its topic's type
await bus.publish(topic('greeting', text()), 1 as string | number);
// @ts-expect-error through a subject too
bus.subject(bound).next({ altitude: null });

// Parameters
await bus.publish(position.with({ tail: 'N123' }).with({ sensor: 'gps' }), { altitude: 1 });
// @ts-expect-error a wildcard
await bus.publish(position, { altitude: 1 });
// @ts-expect-error a missing parameter
await bus.publish(position.with({ tail: 'N123' }), { altitude: 1 });
// @ts-expect-error a wildcard of several levels
await bus.publish(alerts, { level: 1 });
// @ts-expect-error a subject publishes, so it takes no wildcard
bus.subject(position);
// @ts-expect-error a misspelt parameter
position.with({ tail: 'N123', sensr: 'gps' });
// @ts-expect-error a parameter that has a value
bound.with({ tail: 'N456' });
// @ts-expect-error a value that is not a string
position.with({ tail: 123 });
// @ts-expect-error a value that may be missing
position.with({ tail: process.env.TAIL });
// @ts-expect-error a misspelt option
topic('a', text(), { delivery: 'exactly-once' });

// Listeners
await bus.listen(position.with({ tail: 'N123' }), (value, { params }) => {
  typeOf(value).is<Position>(true);
  typeOf(params).is<Readonly<Record<'tail' | 'sensor', string>>>(true);
});
await bus.listen(alerts, (value, { params }) => {
  typeOf(value).is<{ level: number }>(true);
  // @ts-expect-error a misspelt parameter
  return params.paths;
});
// @ts-expect-error a handler for another type
await bus.listen(position, (value: string) => value);
typeOf(bus.subject(bound)).is<Subject<Position>>(true);
bus.observe(position) satisfies Observable<{ value: Position }>;
typeOf((await bus.latest(position)).take()).is<Position | undefined>(true);
typeOf((await bus.snapshot({ position, alerts })).read().position).is<Position | undefined>(true);

// Services
await bus.serve(selfTest, ({ level }, { params }) =>
  level > 1 ? { state: 'failed', part: params.id } : { state: 'passed' },
);
typeOf(await bus.request(selfTest.with({ id: 'nose' }), { level: 1 })).is<Status>(true);
await bus.serve(selfTest, async () => ({ state: 'passed' }));
await bus.serve(selfTest, async ({ level }) => {
  if (level > 1) return { state: 'failed', part: 'dish' };
  return { state: 'passed' };
});
// @ts-expect-error a reply must not widen its service's type
await bus.serve(selfTest, () => (process.env.BROKEN ? undefined : { state: 'passed' }));
// @ts-expect-error a reply that is none of the statuses
await bus.serve(selfTest, () => ({ state: 'failed' }));
// @ts-expect-error a request of the wrong type
await bus.request(selfTest.with({ id: 'nose' }), { level: '1' });
// @ts-expect-error a request to a wildcard
await bus.request(selfTest, { level: 1 });
