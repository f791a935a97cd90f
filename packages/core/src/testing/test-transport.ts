import { LongeronError } from '../errors.js';
import { atLeastOnce } from './areas/at-least-once.js';
import { batching } from './areas/batching.js';
import { bounds } from './areas/bounds.js';
import { bridging } from './areas/bridging.js';
import { closing } from './areas/closing.js';
import { delivery } from './areas/delivery.js';
import { discovery } from './areas/discovery.js';
import { groups } from './areas/groups.js';
import { listeners } from './areas/listeners.js';
import { middleware } from './areas/middleware.js';
import { outages } from './areas/outages.js';
import { patterns } from './areas/patterns.js';
import { refusals } from './areas/refusals.js';
import { requests } from './areas/requests.js';
import { retain } from './areas/retain.js';
import { retries } from './areas/retries.js';
import { streams } from './areas/streams.js';
import { wire } from './areas/wire.js';
import { Scene } from './scene.js';
import { createSuite } from './suite.js';
import type { TestBroker, TestRunner, TransportUnderTest } from './target.js';

const AREAS = {
  delivery,
  patterns,
  listeners,
  'subjects and latest values': streams,
  'on the wire': wire,
  bounds,
  'at least once': atLeastOnce,
  retain,
  groups,
  requests,
  'retries and dead letters': retries,
  middleware,
  batching,
  bridge: bridging,
  discovery,
  outages,
  closing,
  refusals,
};

const TEST_TIMEOUT_MS = 90_000;

/**
 * Declares the conformance tests for one transport. Call it at the top of a test file.
 *
 * @example
 * testTransport({
 *   name: 'hub',
 *   capabilities: { headers: true, groups: true, requests: true, retain: false, atLeastOnce: false },
 *   maxMessageBytes: 65_536,
 *   start: () => startHub(),
 * });
 */
export function testTransport<Broker extends TestBroker>(target: TransportUnderTest<Broker>): void {
  const runner = target.runner ?? globalRunner();
  runner.describe(`${target.name} conforms`, function (this: { timeout?(ms: number): void } | void) {
    // Mocha's own limit is two seconds. The suite's waits have limits that say what failed to happen.
    this?.timeout?.(TEST_TIMEOUT_MS);
    let broker: Broker | undefined;
    runner.before(async () => void (broker = await target.start()));
    runner.after(async () => broker?.dispose());

    for (const [title, area] of Object.entries(AREAS)) {
      runner.describe(title, () => {
        area(
          createSuite(target, (name, body) => runner.it(name, () => new Scene(target, broker!).play(body))),
        );
      });
    }
  });
}

function globalRunner(): TestRunner {
  if ('describe' in globalThis) return globalThis as unknown as TestRunner;
  throw new LongeronError(
    'INVALID_OPTION',
    'testTransport found no describe(); run it in mocha, or pass a runner',
  );
}
