import type { TopicOptions } from '../topic/topic.js';
import type { Scene } from './scene.js';
import type { TransportUnderTest } from './target.js';

/** What a test asks of the transport or of its hooks. */
export type Need = keyof TransportUnderTest['capabilities'] | 'network' | 'restart' | 'restrictions';

/** One of the ways in which a topic can travel. */
export interface Mode {
  readonly name: string;
  readonly needs: readonly Need[];
  readonly options: TopicOptions;
}

/** What an area declares its tests with. */
export interface Suite {
  has(need: Need): boolean;
  /** Declares tests only where all of these are met. The refusals area tests the rest. */
  when(...needs: Need[]): Suite;
  unless(need: Need): Suite;
  test(title: string, body: (scene: Scene) => Promise<void>): void;
  /** One test for each mode that the transport has. */
  testIn(
    modes: readonly Mode[],
    title: string,
    body: (scene: Scene, options: TopicOptions) => Promise<void>,
  ): void;
}

export const AT_LEAST_ONCE = { delivery: 'at-least-once' } as const;

export const plain: Mode = { name: 'at most once', needs: [], options: {} };
export const batched: Mode = { name: 'batched', needs: ['headers'], options: { batch: true } };
export const durable: Mode = { name: 'at least once', needs: ['atLeastOnce'], options: AT_LEAST_ONCE };
export const durableBatched: Mode = {
  name: 'at least once, batched',
  needs: ['atLeastOnce', 'headers'],
  options: { ...AT_LEAST_ONCE, batch: true },
};

export const ALL_MODES = [plain, batched, durable, durableBatched];
export const UNBATCHED_MODES = [plain, durable];
export const BATCHED_MODES = [batched, durableBatched];
export const DURABLE_MODES = [durable, durableBatched];

export function createSuite(target: TransportUnderTest, declare: Suite['test']): Suite {
  const met: Record<Need, boolean> = {
    ...target.capabilities,
    network: !target.inProcess,
    restart: target.restart !== undefined,
    restrictions: target.startRestricted !== undefined,
  };
  const onlyIf = (condition: boolean): Suite => (condition ? suite : createSuite(target, () => {}));
  const suite: Suite = {
    has: (need) => met[need],
    when: (...needs) => onlyIf(needs.every((need) => met[need])),
    unless: (need) => onlyIf(!met[need]),
    test: declare,
    testIn(modes, title, body) {
      for (const { name, needs, options } of modes) {
        suite.when(...needs).test(`${title} (${name})`, (scene) => body(scene, options));
      }
    },
  };
  return suite;
}
