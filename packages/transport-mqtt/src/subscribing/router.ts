import type { LongeronError } from '@longeron/core';
import type { ReceivedFrame, SubscribeOptions } from '@longeron/core/transport';
import type { Links } from '../link/links.js';
import { Routes } from './routes.js';

/**
 * Places at-most-once subscriptions. With subscription identifiers, all are on the main link. Without them, brokers
 * differ on whether overlapping filters give one copy or several, so such filters never share a link.
 */
export class Router {
  readonly #links: Links;
  readonly #onLost: (error: LongeronError) => void;
  readonly #places: Set<Routes>;
  #opening: Promise<void> | undefined;

  constructor(links: Links, main: Routes, onLost: (error: LongeronError) => void) {
    this.#links = links;
    this.#places = new Set([main]);
    this.#onLost = onLost;
  }

  async subscribe(
    options: SubscribeOptions,
    deliver: (frame: ReceivedFrame) => void,
  ): Promise<() => Promise<void>> {
    let place: Routes | undefined;
    while (!(place = [...this.#places].find((routes) => routes.canTake(options)))) {
      await (this.#opening ??= this.#openPlace().finally(() => (this.#opening = undefined)));
    }
    const routes = place;
    try {
      const end = await routes.subscribe(options, deliver);
      return () => end().finally(() => this.#closeIfEmpty(routes));
    } catch (error) {
      this.#closeIfEmpty(routes);
      throw error;
    }
  }

  async #openPlace(): Promise<void> {
    const link = await this.#links.open({ clientId: this.#links.clientId() });
    this.#places.add(new Routes(link, false, this.#onLost));
  }

  #closeIfEmpty(routes: Routes): void {
    if (!routes.isEmpty || routes.link === this.#links.main) return;
    this.#places.delete(routes);
    void routes.link.close();
  }
}
