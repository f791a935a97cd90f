import { testTransport } from '@longeron/core/testing';
import { connectAsync } from 'mqtt';
import { findMosquittoPlugin } from '../../../scripts/programs.js';
import { startMosquitto } from '../../../test/support/brokers.js';

const MAX_MESSAGE_BYTES = 100_000;

// An ACL file grants every subscription and then delivers nothing. Only this plugin refuses one.
const RESTRICTIONS = {
  defaultACLAccess: {
    publishClientSend: false,
    publishClientReceive: true,
    subscribe: false,
    unsubscribe: true,
  },
  anonymousGroup: 'everyone',
  clients: [],
  groups: [{ groupname: 'everyone', roles: [{ rolename: 'limited' }] }],
  roles: [
    {
      rolename: 'limited',
      acls: ['publishClientSend', 'subscribePattern'].map((acltype) => ({
        acltype,
        topic: 'allowed/#',
        allow: true,
      })),
    },
  ],
};

async function connectPlainClient(port, protocolVersion) {
  const client = await connectAsync({ host: '127.0.0.1', port, protocolVersion, reconnectPeriod: 0 });
  client.stream.setNoDelay(true);
  return {
    async publish(topic, { payload, headers, replyTo, correlation }) {
      const properties = {
        ...(headers && { userProperties: headers }),
        ...(replyTo && { responseTopic: replyTo }),
        ...(correlation && { correlationData: correlation }),
      };
      // At QoS 1 the broker has it when this resolves.
      await client.publishAsync(topic, Buffer.from(payload), { qos: 1, properties });
    },
    async subscribe(topic, onMessage) {
      client.on('message', (name, payload, { properties = {} }) => {
        const { userProperties: headers, responseTopic: replyTo, correlationData: correlation } = properties;
        if (name === topic) onMessage({ payload, headers, replyTo, correlation });
      });
      await client.subscribeAsync(topic);
    },
    close: () => client.endAsync(true),
  };
}

function testMqtt({ name, protocolVersion, query }) {
  const hasProperties = protocolVersion === 5;
  const withQuery = (broker) => Object.assign(broker, { url: broker.url + query });
  testTransport({
    name,
    capabilities: {
      headers: hasProperties,
      requests: hasProperties,
      atLeastOnce: true,
      retain: true,
      groups: true,
    },
    maxMessageBytes: MAX_MESSAGE_BYTES,
    start: () =>
      startMosquitto({ persistence: true, config: `max_packet_size ${MAX_MESSAGE_BYTES}` }).then(withQuery),
    async restart(broker) {
      await broker.stop('SIGTERM');
      await broker.start();
    },
    startRestricted: () =>
      startMosquitto({
        config: [
          `plugin ${findMosquittoPlugin('dynamic_security')}`,
          'plugin_opt_config_file restrictions.json',
        ],
        files: { 'restrictions.json': JSON.stringify(RESTRICTIONS) },
      }).then(withQuery),
    connectPlainClient: ({ port }) => connectPlainClient(port, protocolVersion),
  });
}

testMqtt({ name: 'MQTT 5', protocolVersion: 5, query: '' });
// A 3.1.1 broker has no way to state its limit.
testMqtt({
  name: 'MQTT 3.1.1',
  protocolVersion: 4,
  query: `?version=3.1.1&maxMessageBytes=${MAX_MESSAGE_BYTES}`,
});
