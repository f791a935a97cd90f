import { setTimeout as sleep } from 'node:timers/promises';
import type { Link } from '../link/link.js';
import { randomName, type Links } from '../link/links.js';

/** Mosquitto names a nameless client by a prefix of the operator's choice, and an upper-case UUID. */
const MOSQUITTO_CLIENT_ID = /[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}$/;

/** Topics on which a link sends messages to itself. */
export const PROBE_PREFIX = '_longeron/probe/';

/** How long after a round trip a broker may still be routing what was published before it. */
export const ROUTING_MS = 500;

/** Whether the broker is Mosquitto, or undefined if that cannot be told. `$SYS` would say, but is often forbidden. */
export async function isMosquitto(links: Links): Promise<boolean | undefined> {
  if (links.endpoint.version !== '5') return undefined;
  return errand(links, '', (link) => MOSQUITTO_CLIENT_ID.test(link.announced.assignedClientIdentifier ?? ''));
}

/**
 * Whether `$share` is proven not to work. A broker for MQTT 3.1.1 that does not know it takes it for an ordinary
 * level, grants the subscription, and delivers nothing.
 */
export async function lacksSharing(links: Links): Promise<boolean> {
  if (links.endpoint.version === '5') return false;
  const name = randomName();
  const [shared, plain] = [`${PROBE_PREFIX}${name}/shared`, `${PROBE_PREFIX}${name}/plain`];
  const verdict = await errand(links, links.clientId(), async (link) => {
    const heard = new Set<string>();
    link.listen(
      ({ topic }) => heard.add(topic),
      () => {},
    );
    await Promise.all([
      link.subscribe(`$share/${name}/${shared}`, { qos: 0 }),
      link.subscribe(plain, { qos: 0 }),
    ]);
    for (const topic of [shared, plain])
      link.publish({ topic, payload: Buffer.alloc(0), qos: 0, retain: false });
    await link.roundTrip();
    if (heard.has(shared)) return false;
    await sleep(ROUTING_MS, undefined, { ref: false });
    await link.roundTrip();
    return heard.has(plain) && !heard.has(shared);
  });
  return verdict === true;
}

/** Asks on a link of its own, since a broker may drop a client for the question. That is no answer. */
async function errand<T>(
  links: Links,
  clientId: string,
  ask: (link: Link) => T | Promise<T>,
): Promise<T | undefined> {
  let link: Link | undefined;
  try {
    link = await links.openOnce({ clientId });
    return await ask(link);
  } catch {
    return undefined;
  } finally {
    await link?.close();
  }
}
