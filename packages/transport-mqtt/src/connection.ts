import { LongeronError } from '@longeron/core';
import type {
  Capabilities,
  Connection,
  ConnectionEvents,
  Frame,
  ReceivedFrame,
  SubscribeOptions,
} from '@longeron/core/transport';
import { capabilitiesOf } from './capabilities.js';
import { Member } from './groups/member.js';
import { randomName, type Links } from './link/links.js';
import { Outbox } from './publishing/outbox.js';
import type { Suspects } from './publishing/suspects.js';
import { subscribeAlone } from './subscribing/own-session.js';
import { isMosquitto, lacksSharing } from './subscribing/probes.js';
import { Router } from './subscribing/router.js';
import { Routes } from './subscribing/routes.js';
import type { SessionContext } from './subscribing/session.js';
import { Window } from './subscribing/window.js';
import { filterToBroker, topicToBroker } from './topics.js';

/** What a transport carries from each connection to the next. */
export interface Memory {
  readonly id: string;
  readonly suspects: Suspects;
  readonly expectedSessions: Set<string>;
}

type Deliver = (frame: ReceivedFrame) => void;
type End = () => Promise<void>;

/** The most that a SUBSCRIBE packet adds to its filter. */
const SUBSCRIBE_OVERHEAD_BYTES = 16;

/** One life of a bus on a broker. The loss of any link that carries a subscription ends it. */
export class MqttConnection implements Connection {
  readonly capabilities: Capabilities;
  readonly #id = randomName();
  readonly #links: Links;
  readonly #events: ConnectionEvents;
  readonly #memory: Memory;
  readonly #hasIdentifiers: boolean;
  readonly #outbox: Outbox;
  readonly #router: Router;
  readonly #members = new Set<Member>();
  #isMosquitto: Promise<boolean | undefined> | undefined;
  #lacksSharing: Promise<boolean> | undefined;
  #isOver = false;

  constructor(links: Links, events: ConnectionEvents, memory: Memory) {
    const { main, endpoint } = links;
    this.capabilities = capabilitiesOf(links);
    this.#links = links;
    this.#events = events;
    this.#memory = memory;
    this.#hasIdentifiers =
      endpoint.version === '5' && main.announced.subscriptionIdentifiersAvailable !== false;
    this.#outbox = new Outbox(links, this.capabilities.maxMessageBytes, memory.suspects);
    const routes = new Routes(main, this.#hasIdentifiers, (error) => {
      this.#outbox.lost(error);
      this.#lost(error);
    });
    this.#router = new Router(links, routes, this.#lost);
  }

  publish(frame: Frame): Promise<void> | undefined {
    return this.#outbox.publish(frame);
  }

  async subscribe(options: SubscribeOptions, deliver: Deliver): Promise<End> {
    this.#check(options);
    if (options.group !== undefined && (await (this.#lacksSharing ??= lacksSharing(this.#links)))) {
      throw this.#unsupported(
        options,
        'has no shared subscriptions, which groups need; use a broker with MQTT 5',
      );
    }
    return options.atLeastOnce
      ? this.#subscribeAtLeastOnce(options, deliver)
      : this.#router.subscribe(options, deliver);
  }

  async flush(): Promise<void> {
    await this.#outbox.flush();
    await this.#links.flushOthers();
  }

  async close(): Promise<void> {
    this.#isOver = true;
    await Promise.all([...[...this.#members].map((member) => member.leave()), this.#links.close()]);
  }

  readonly #lost = (error: LongeronError): void => {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#events.lost(error);
  };

  /** For these the broker would drop the connection, and then again each time that core resubscribes. */
  #check(options: SubscribeOptions): void {
    const { filter } = options;
    if (
      Buffer.byteLength(filterToBroker(options)) + SUBSCRIBE_OVERHEAD_BYTES >
      this.capabilities.maxMessageBytes
    ) {
      const problem = `is too long for the broker's limit of ${this.capabilities.maxMessageBytes} bytes a packet`;
      throw new LongeronError('INVALID_TOPIC', `the pattern "${filter.slice(0, 60)}…" ${problem}`, {
        topic: filter,
      });
    }
    if (this.#links.main.announced.wildcardSubscriptionAvailable === false && /[+#]/.test(filter)) {
      throw this.#unsupported(options, 'allows no wildcards; turn them on in it, or bind every parameter');
    }
  }

  #unsupported({ filter }: SubscribeOptions, problem: string): LongeronError {
    const message = `cannot listen to ${filter}: ${this.#links.endpoint.settings.name} ${problem}`;
    return new LongeronError('UNSUPPORTED', message, { topic: filter });
  }

  async #subscribeAtLeastOnce(options: SubscribeOptions, deliver: Deliver): Promise<End> {
    const { filter, retained, group, atLeastOnce } = options;
    const report = (error: LongeronError): void => this.#events.error(error);
    const window = new Window({
      size: atLeastOnce!.window,
      filter,
      wantsRetained: retained,
      deliver,
      report,
    });
    const context: SessionContext = {
      links: this.#links,
      filter,
      window,
      isMosquitto: await (this.#isMosquitto ??= isMosquitto(this.#links)),
      expected: this.#memory.expectedSessions,
      report,
      lost: this.#lost,
    };
    const end =
      group === undefined ? await subscribeAlone(context, options) : await this.#joinGroup(context, options);
    return () => {
      window.shut();
      return end();
    };
  }

  async #joinGroup(context: SessionContext, options: SubscribeOptions): Promise<End> {
    const { session } = options.atLeastOnce!;
    const filters = {
      plain: topicToBroker(options.filter),
      shared: filterToBroker(options),
      sentinel: filterToBroker({ group: session, filter: '_longeron/groups' }),
    };
    const member = new Member(
      { context, session, filters, hasIdentifiers: this.#hasIdentifiers },
      { transport: this.#memory.id, connection: this.#id, member: randomName() },
    );
    const canKeepRoster =
      this.capabilities.retain === true && this.#links.main.announced.wildcardSubscriptionAvailable !== false;
    this.#members.add(member);
    try {
      await member.join(canKeepRoster ? this.#router : undefined);
    } catch (error) {
      this.#members.delete(member);
      throw error;
    }
    return () => {
      this.#members.delete(member);
      return member.leave();
    };
  }
}
