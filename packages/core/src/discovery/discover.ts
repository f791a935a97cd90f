import { setTimeout as sleep } from 'node:timers/promises';
import { Subject, type Observable } from 'rxjs';
import type { Bus } from '../bus/bus.js';
import { wiringOf } from '../bus/wiring.js';
import type { Codec } from '../codec/codec.js';
import { Catalogue } from './catalogue.js';
import { ANNOUNCEMENTS, hear, QUESTIONS, say, VERSION, type Entry, type Role } from './protocol.js';
import { Roster } from './roster.js';

const POLL_MS = 2000;
/** Nobody knows how many buses there are, so the first answers are taken as complete after this much silence. */
const SETTLE_MS = 250;
const MAX_SETTLE_ROUNDS = 8;

/** What the buses on a broker say of themselves. */
export interface Directory {
  /** The other buses that are there now. */
  buses(): { id: string; name: string; entries: Entry[] }[];
  /** The best description of a concrete topic, even from a bus that has since gone. */
  entryFor(topic: string, role?: Role): Entry | undefined;
  codecFor(topic: string): Codec<unknown> | undefined;
  readonly changes$: Observable<void>;
  close(): void;
}

/** Starts watching, and resolves when the buses that are there have had time to answer. */
export async function discover(bus: Bus): Promise<Directory> {
  const wiring = wiringOf(bus);
  const changes = new Subject<void>();
  const catalogue = new Catalogue();
  const ask = (list?: string): void => say(wiring, QUESTIONS, { version: VERSION, list });
  const roster = new Roster(catalogue, ask);
  let isSettled = false;

  const announcements = hear(wiring, ANNOUNCEMENTS, (announcement) => {
    if (announcement.part !== undefined) isSettled = false;
    if (roster.take(announcement)) changes.next();
  });
  const poll = setInterval(() => {
    if (!wiring.link.connected) return;
    if (roster.forgetSilent()) changes.next();
    ask();
  }, POLL_MS).unref();
  const close = (): void => {
    clearInterval(poll);
    void announcements.leave();
    changes.complete();
  };
  wiring.link.status$.subscribe({ complete: close });

  // Where the broker forbids discovery, the directory just stays empty.
  if (
    await announcements.ready.then(
      () => true,
      () => false,
    )
  ) {
    ask('*');
    await bus.flush();
    for (let round = 0; !isSettled && round < MAX_SETTLE_ROUNDS; round++) {
      isSettled = true;
      await sleep(SETTLE_MS);
    }
  } else clearInterval(poll);

  return {
    buses: () => roster.list().filter(({ id }) => id !== wiring.id),
    entryFor: (topic, role) => catalogue.find(topic, role)?.entry,
    codecFor: (topic) => catalogue.find(topic)?.codec,
    changes$: changes.asObservable(),
    close,
  };
}
