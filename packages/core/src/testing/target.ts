import type { Capabilities, Headers } from '../transport/frame.js';

/** A transport, and how to start its broker. Each optional hook adds the tests that need it. */
export interface TransportUnderTest<Broker extends TestBroker = TestBroker> {
  /** The title of the suite. */
  readonly name: string;
  /** What must work. What is `false` must be refused as `UNSUPPORTED`. */
  readonly capabilities: { readonly [Name in Exclude<keyof Capabilities, 'maxMessageBytes'>]: boolean };
  /** The started broker's limit on one message, at least 4,096. A small one keeps the tests quick. */
  readonly maxMessageBytes: number;
  /** The broker lives inside this process. That leaves out the tests that break a link or start a process. */
  readonly inProcess?: boolean;
  /** Starts the broker that the tests share. Each test keeps to topics of its own. */
  start(): Promise<Broker>;
  /** Stops the broker and starts it again, with all that it has stored. */
  restart?(broker: Broker): Promise<void>;
  /** Starts a broker that forbids all topics but those under `allowed/`. */
  startRestricted?(): Promise<TestBroker>;
  /** Connects the broker's own client library. Default: a bare connection of the transport itself. */
  connectPlainClient?(broker: Broker): Promise<PlainClient>;
  /** Default: the globals that mocha sets. `node:test` fits too. */
  readonly runner?: TestRunner;
}

/** A running broker. */
export interface TestBroker {
  /** What `connect` takes. Unless `inProcess`, it names one TCP host and port, for the suite to put a proxy before. */
  readonly url: string;
  /** Ends the broker. */
  dispose(): void | Promise<void>;
}

/** A client that knows nothing of Longeron. It is given topics with `/`, and spells them as its broker does. */
export interface PlainClient {
  /** Sends one broker message. */
  publish(topic: string, message: PlainMessage): Promise<void>;
  /** Resolves once the broker has confirmed it. The topic has no wildcards. */
  subscribe(topic: string, onMessage: (message: PlainMessage) => void): Promise<void>;
  /** Disconnects. */
  close(): Promise<void>;
}

/** One broker message, as a plain client sees it. */
export interface PlainMessage {
  /** The whole payload. */
  readonly payload: Uint8Array;
  /** Every header on the wire. */
  readonly headers?: Headers;
  /** The topic for a reply, with `/`. */
  readonly replyTo?: string;
  /** Where the protocol has a place for it. */
  readonly correlation?: Uint8Array;
}

/** The functions with which tests are declared. */
export interface TestRunner {
  /** Groups tests. */
  describe(title: string, body: () => void): unknown;
  /** Declares a test. */
  it(title: string, body: () => Promise<void>): unknown;
  /** Runs before a group. */
  before(body: () => Promise<void>): unknown;
  /** Runs after a group. */
  after(body: () => Promise<void>): unknown;
}
