import { text, topic } from '@longeron/core';
import { expect } from 'chai';
import { startNatsCluster } from '../../../test/support/brokers.js';
import { collect, numbers, until, useScene, valuesOf } from './support/scene.js';

const durable = (name) => topic(name, text(), { delivery: 'at-least-once' });
const CREW = { group: 'crew' };

describe('at-least-once on a cluster of three', () => {
  const scene = useScene();
  let cluster;
  let manager;
  before(async () => (cluster = await startNatsCluster()));
  after(() => cluster.dispose());
  beforeEach(async () => {
    ({ manager } = await scene.bare(cluster.nodes[0]));
    scene.own(manager, () => manager.streams.delete('LONGERON'));
  });

  const busWith = async (query = '') => (await scene.bus(`${cluster.url}?replicas=3${query}`)).bus;

  async function leaveGroupBehind(name, query) {
    const bus = await busWith(query);
    await collect(bus, durable(name), CREW);
    await bus.close();
  }

  it('keeps for an absent group every message that another listener has acknowledged', async () => {
    await leaveGroupBehind('t');
    const bus = await busWith();
    const heard = await collect(bus, durable('t'));
    for (let from = 0; from < 3000; from += 20)
      await Promise.all(numbers(20, from).map((value) => bus.publish(durable('t'), value)));
    await until(() => heard.length >= 3000);

    const backlog = await collect(bus, durable('t'), CREW);
    await until(() => backlog.at(-1)?.value === '2999');
    expect(valuesOf(backlog)).to.deep.equal(numbers(3000));
  });

  it('reuses the room of consumed messages of any size, past a group that nothing waits for', async () => {
    await leaveGroupBehind('rare', '&maxBytes=100000');
    const bus = await busWith('&maxBytes=100000');
    const heard = await collect(bus, durable('t'));
    const values = numbers(1500).map((value) => value.padEnd(value % 500 === 499 ? 50_000 : 100));
    await Promise.all(values.map((value) => bus.publish(durable('t'), value)));
    await until(() => heard.length >= values.length);
    expect(valuesOf(heard)).to.deep.equal(values);

    await bus.publish(durable('rare'), 'waits');
    await Promise.all(numbers(100).map((value) => bus.publish(durable('t'), value)));
    const backlog = await collect(bus, durable('rare'), CREW);
    await until(() => backlog.length > 0);
    expect(valuesOf(backlog)).to.deep.equal(['waits']);
  });

  it('refuses publishes before they would overwrite a backlog', async () => {
    const bus = await busWith('&maxBytes=20000');
    await Promise.all(numbers(400).map((value) => bus.publish(durable('t'), value)));
    await leaveGroupBehind('t', '&maxBytes=20000');
    const outcomes = await Promise.allSettled(numbers(400).map((value) => bus.publish(durable('t'), value)));
    const accepted = numbers(400).filter((index) => outcomes[index].status === 'fulfilled');
    expect(accepted.length).to.be.within(100, 300);
    expect(outcomes.at(-1).reason).to.include({ code: 'BUFFER_FULL', topic: 't' });

    const backlog = await collect(bus, durable('t'), CREW);
    await until(() => backlog.at(-1)?.value === accepted.at(-1));
    expect(valuesOf(backlog)).to.deep.equal(accepted);
  });
});
