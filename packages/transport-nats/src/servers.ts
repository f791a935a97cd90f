import { Events, type NatsConnection } from 'nats';
import { isIP } from 'node:net';
import { formatAddress, parseAddress, type Address } from './options.js';

/** A server, and the name that its certificate must bear. */
export interface Server extends Address {
  readonly certifiedName: string;
}

/** The servers that the URL gives, and those that their cluster has announced. */
export class Servers {
  readonly #given: Server[];
  #announced: Server[] = [];
  #lastUsed: string | undefined;

  constructor(addresses: readonly Address[]) {
    this.#given = addresses.map((address) => ({ ...address, certifiedName: address.host }));
  }

  /** Each server once. The one whose connection was just lost is the least likely to answer. */
  candidates(): Server[] {
    const all = new Map([...this.#given, ...this.#announced].map((one) => [formatAddress(one), one]));
    const rank = (server: Server): number => Number(formatAddress(server) === this.#lastUsed);
    return [...all.values()].sort((one, other) => rank(one) - rank(other));
  }

  /** Notes the server in use, and what it announces for as long as the client lives. */
  async follow(client: NatsConnection, server: Server): Promise<void> {
    this.#lastUsed = formatAddress(server);
    this.#note(client, server);
    for await (const { type } of client.status()) if (type === Events.Update) this.#note(client, server);
  }

  // Servers announce each other by IP address, which their certificates seldom bear.
  #note({ info }: NatsConnection, { certifiedName }: Server): void {
    if (!info) return;
    this.#announced = (info.connect_urls ?? [])
      .map(parseAddress)
      .filter((address) => address !== undefined)
      .filter(({ host, port }) => !this.#given.some((known) => known.host === host && known.port === port))
      .map((address) => ({
        ...address,
        certifiedName: isIP(address.host) && !isIP(certifiedName) ? certifiedName : address.host,
      }));
  }
}
