import { LongeronError } from '@longeron/core';
import type { Connection, ConnectionEvents, Transport } from '@longeron/core/transport';
import { MqttConnection, type Memory } from './connection.js';
import { isTimeout, isVersionRefusal } from './link/failures.js';
import { Links, randomName } from './link/links.js';
import { Reason, reasonOf, type Version } from './link/protocol.js';
import { readTlsFiles } from './link/tls-files.js';
import { Suspects } from './publishing/suspects.js';
import type { Settings } from './settings.js';

/** The codes of a connection that was accepted, and then closed with no readable answer. */
const HANG_UPS = new Set<unknown>([undefined, 'ECONNRESET', 'EPIPE', Reason.malformedPacket]);

/** Opens connections to one broker, all with the protocol version that the first one settled on. */
export class MqttTransport implements Transport {
  readonly name: string;
  readonly #settings: Settings;
  readonly #memory: Memory = { id: randomName(), suspects: new Suspects(), expectedSessions: new Set() };
  #version: Version | undefined;

  constructor(settings: Settings) {
    this.name = settings.name;
    this.#settings = settings;
    this.#version = settings.version;
  }

  async connect(events: ConnectionEvents): Promise<Connection> {
    const tls = await readTlsFiles(this.#settings);
    const dial = (version: Version): Promise<Links> =>
      this.#opened({ settings: this.#settings, tls, version }, events.signal);
    const links = await (this.#version ? dial(this.#version) : negotiate(dial));
    this.#version = links.endpoint.version;
    return new MqttConnection(links, events, this.#memory);
  }

  async #opened(endpoint: Links['endpoint'], signal: AbortSignal): Promise<Links> {
    const aborted = (): LongeronError => new LongeronError('ABORTED', `gave up connecting to ${this.name}`);
    if (signal.aborted) throw aborted();
    const links = new Links(endpoint);
    const giveUp = (): void => void links.close();
    signal.addEventListener('abort', giveUp);
    try {
      await links.main.opened;
      return links;
    } catch (error) {
      throw signal.aborted ? aborted() : error;
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  }
}

async function negotiate(dial: (version: Version) => Promise<Links>): Promise<Links> {
  try {
    return await dial('5');
  } catch (error) {
    if (isVersionRefusal(reasonOf(error))) return dial('3.1.1');
    if (!isHangUp(error as LongeronError)) throw error;
  }
  // Some old brokers just hang up on MQTT 5. But so does any broker that is restarting, and to take that for a
  // refusal would quietly cost the bus its headers and requests. So ask again, once the broker is known to be up.
  const older = await dial('3.1.1');
  await older.close();
  return dial('5').catch(() => dial('3.1.1'));
}

function isHangUp({ code, cause }: LongeronError): boolean {
  if (code !== 'CONNECT_FAILED' || isTimeout(cause)) return false;
  return HANG_UPS.has((cause as { code?: unknown }).code);
}
