import { LongeronError } from '@longeron/core';
import { randomBytes } from 'node:crypto';
import type { Endpoint, LinkOptions } from './client-options.js';
import { Link } from './link.js';

const ATTEMPTS = 3;

/** Letters and digits. With the default prefix they make an id of 23 characters, the most that MQTT promises. */
export const randomName = (): string => randomBytes(7).toString('hex');

/** All the links of one connection: the main one, and those that some subscriptions need for themselves. */
export class Links {
  readonly endpoint: Endpoint;
  readonly main: Link;
  readonly #others = new Set<Link>();
  /** Those that carry subscriptions, and whose loss or silence therefore matters. */
  readonly #watched = new Set<Link>();
  #isClosed = false;

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint;
    this.main = new Link(endpoint, { clientId: this.clientId() });
  }

  clientId(name = randomName()): string {
    return this.endpoint.settings.clientIdPrefix + name;
  }

  /** Opens a link for subscriptions. It rejects only if the main link is lost, or the broker will not have it. */
  async open(options: LinkOptions): Promise<Link> {
    for (let attempt = 1; ; attempt++) {
      try {
        const link = await this.openOnce(options);
        this.#watched.add(link);
        void link.ended.then(() => this.#watched.delete(link));
        return link;
      } catch (cause) {
        // Core takes a rejection for final, so an outage has to show as the loss of the main link first.
        await this.main.roundTrip();
        if (attempt < ATTEMPTS) continue;
        const { code, message } = cause as LongeronError;
        const need =
          "this listener needs a connection of its own, so check the broker's limit on connections";
        throw new LongeronError(code === 'CONNECT_FAILED' ? 'BROKER_ERROR' : code, `${need}: ${message}`, {
          cause,
        });
      }
    }
  }

  /** Opens a link for a short errand. */
  async openOnce(options: LinkOptions): Promise<Link> {
    if (this.#isClosed)
      throw new LongeronError('CLOSED', `the connection to ${this.endpoint.settings.name} is closed`);
    const link = new Link(this.endpoint, options);
    this.#others.add(link);
    void link.ended.then(() => link.close()).then(() => this.#others.delete(link));
    await link.opened;
    return link;
  }

  /** Hears from each link that carries subscriptions. One that ends meanwhile has told its own listener. */
  async flushOthers(): Promise<void> {
    await Promise.allSettled([...this.#watched].map((link) => link.showLife()));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([this.main, ...this.#others].map((link) => link.close()));
  }
}
