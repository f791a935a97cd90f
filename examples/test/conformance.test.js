import { testTransport } from '@longeron/core/testing';
import { startHub } from 'longeron-transport-hub/hub';

testTransport({
  name: 'the example hub',
  capabilities: { headers: true, groups: true, requests: true, retain: false, atLeastOnce: false },
  maxMessageBytes: 65_536,
  start: () => startHub(),
});
