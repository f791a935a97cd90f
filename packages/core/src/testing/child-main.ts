import { once } from 'node:events';
import { filter, firstValueFrom } from 'rxjs';
import { connect, json, topic, type TopicOptions } from '../index.js';
import { gate, watch } from './waiting.js';

const [role, name = '', optionsText = '{}', ...urls] = process.argv.slice(2);
const numbers = topic(name, json<number>(), JSON.parse(optionsText) as TopicOptions);

/** The test ends standard input to say "go on". So does the end of the test's process. */
const toldToGoOn = (): Promise<unknown> => once(process.stdin.resume(), 'end');

const roles = {
  /** A group member whose handler never finishes. */
  async 'stuck-consumer'(): Promise<void> {
    const bus = await connect(urls[0]);
    await bus.listen(
      numbers,
      (_value, message) => {
        console.log(`handling ${message.id}`);
        return gate().opened;
      },
      { group: 'workers' },
    );
    console.log('ready');
    await toldToGoOn();
    process.exit(1);
  },

  /** Closes four buses: one that is healthy, one offline, one in mid-connection and one on a silent link. */
  async closer(): Promise<void> {
    const buses = await Promise.all(urls.map((url) => connect({ url, maxReconnectDelayMs: 10 })));
    for (const bus of buses) {
      bus.errors$.subscribe();
      await bus.listen(numbers, () => {});
    }
    const losses = buses
      .slice(1, 3)
      .map((bus) => firstValueFrom(bus.status$.pipe(filter(({ state }) => state === 'reconnecting'))));
    console.log('ready');
    await Promise.all([toldToGoOn(), ...losses]);

    const calls = buses.flatMap((bus) => [
      bus.publish(numbers, 1),
      bus.flush(),
      bus.listen(numbers, () => {}),
    ]);
    const watched = calls.map(watch);
    await Promise.all(buses.map((bus) => bus.close({ timeoutMs: 50 })));
    await new Promise(setImmediate);
    console.log(`pending ${watched.filter(({ outcome }) => outcome === 'pending').length}`);
  },
};

export type Role = keyof typeof roles;

void roles[role as Role]();
