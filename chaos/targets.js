import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'nats';
import { startMosquitto, startNats, startNatsCluster } from '../test/support/brokers.js';

/** Each starts a broker, and says how to reach its nodes, and which of them to stop by what signal. */
export const TARGETS = {
  async mosquitto() {
    const broker = await startMosquitto({ persistence: true, config: 'max_queued_messages 0' });
    return { nodes: [broker], urlOf: ([host]) => `mqtt://${host}`, victim: () => broker, signal: 'SIGTERM' };
  },

  async nats() {
    const broker = await startNats();
    return { nodes: [broker], urlOf: ([host]) => `nats://${host}`, victim: () => broker, signal: 'SIGKILL' };
  },

  async 'nats-cluster'() {
    const { nodes } = await startNatsCluster();
    return {
      nodes,
      urlOf: (hosts) => `nats://${hosts.join(',')}?replicas=3`,
      victim: () => streamLeader(nodes),
      signal: 'SIGKILL',
    };
  },
};

/** The leader of the stream that holds the messages, once its other two replicas have caught up. */
async function streamLeader(nodes) {
  const client = await connect({ servers: nodes.map(({ url }) => url) });
  let obstacle = 'it has no leader with two current replicas';
  try {
    for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(100)) {
      try {
        const { streams } = await client.jetstreamManager({ checkAPI: false, timeout: 1000 });
        const { leader, replicas } = (await streams.info(await streams.find('chaos.numbers'))).cluster;
        const isWhole = replicas?.filter(({ current }) => current).length === 2;
        if (leader && isWhole) return nodes.find(({ name }) => name === leader);
      } catch (error) {
        obstacle = error.message;
      }
    }
    throw new Error(`the stream did not recover within a minute: ${obstacle}`);
  } finally {
    await client.close();
  }
}
