export type { PlainClient, PlainMessage, TestBroker, TestRunner, TransportUnderTest } from './target.js';
export { testTransport } from './test-transport.js';
