import { testTransport } from '@longeron/core/testing';

testTransport({
  name: 'memory',
  capabilities: { headers: true, groups: true, requests: true, retain: true, atLeastOnce: true },
  maxMessageBytes: 16 * 2 ** 20,
  inProcess: true,
  start: () => Promise.resolve({ url: 'memory://conformance', dispose() {} }),
});
