import { testTransport } from '@longeron/core/testing';
import { connect, headers as newHeaders } from 'nats';
import { startNats } from '../../../test/support/brokers.js';

const MAX_MESSAGE_BYTES = 100_000;

const RESTRICTIONS = `
  authorization {
    users: [{ user: limited, password: limited, permissions: { publish: "allowed.>", subscribe: "allowed.>" } }]
  }
  no_auth_user: limited`;

const subjectOf = (topic) => topic.replaceAll('.', '%2E').replaceAll(' ', '%20').replaceAll('/', '.');

async function connectPlainClient({ url }) {
  const client = await connect({ servers: url, reconnect: false });
  return {
    async publish(topic, { payload, headers, replyTo }) {
      const options = { reply: replyTo && subjectOf(replyTo), headers: headers && newHeaders() };
      for (const [name, value] of Object.entries(headers ?? {})) options.headers.set(name, value);
      client.publish(subjectOf(topic), payload, options);
      await client.flush();
    },
    async subscribe(topic, onMessage) {
      client.subscribe(subjectOf(topic), {
        callback(_error, { data, headers, reply }) {
          onMessage({
            payload: data,
            headers: headers && Object.fromEntries(headers.keys().map((name) => [name, headers.get(name)])),
            replyTo: reply?.replaceAll('.', '/'),
          });
        },
      });
      await client.flush();
    },
    close: () => client.drain(),
  };
}

function testNats(name, jetstream, runner) {
  testTransport({
    name,
    runner,
    capabilities: { headers: true, groups: true, requests: true, atLeastOnce: jetstream, retain: jetstream },
    maxMessageBytes: MAX_MESSAGE_BYTES,
    start: () => startNats({ jetstream, config: `max_payload: ${MAX_MESSAGE_BYTES}` }),
    async restart(broker) {
      await broker.stop('SIGTERM');
      await broker.start();
    },
    startRestricted: () => startNats({ jetstream, config: RESTRICTIONS }),
    connectPlainClient,
  });
}

testNats('NATS', true);

// The other areas would run the same code as above a second time.
const AREAS = /conforms$|^(delivery|groups|requests|refusals)$/;
testNats('NATS without JetStream', false, {
  describe: (title, body) => AREAS.test(title) && describe(title, body),
  it,
  before,
  after,
});
