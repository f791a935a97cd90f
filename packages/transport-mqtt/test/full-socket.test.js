import { bytes, connect, topic } from '@longeron/core';
import { expect } from 'chai';
import { startOneWayProxy } from './support/one-way-proxy.js';
import { collector, textOf, useScene } from './support/scene.js';

const jobs = topic('jobs', bytes(), { delivery: 'at-least-once' });

// Older builds of Mosquitto keep such packets. There these tests pass with nothing to recover.
describe('when Mosquitto drops the packets that wait for a full socket', () => {
  const scene = useScene();

  async function setUp() {
    const broker = await scene.broker({ config: ['max_queued_messages 20', 'log_type all'] });
    const proxy = scene.keep(await startOneWayProxy(broker));
    const { publishAtLeastOnce } = await scene.connect(broker.url);
    const bus = await connect(proxy.url);
    scene.keep(bus, () => bus.close());
    bus.errors$.subscribe(() => {});

    /** Resolves to the sizes of the messages that it took, which all differ. */
    async function fillSocket(name) {
      proxy.deafen();
      const sizes = [];
      while (!broker.log.includes('being dropped') && sizes.length < 400) {
        sizes.push(100_000 + sizes.length);
        await publishAtLeastOnce(name, Buffer.alloc(sizes.at(-1)));
      }
      return sizes;
    }
    return { broker, proxy, bus, publishAtLeastOnce, fillSocket };
  }

  it('a listener still gets every at-least-once message', async () => {
    const { proxy, bus, publishAtLeastOnce, fillSocket } = await setUp();
    const heard = collector();
    await bus.listen(jobs, (job) => heard.push(job.length));
    const sizes = await fillSocket('jobs');
    proxy.resume();
    await heard.until(sizes.length - 2);
    await publishAtLeastOnce('jobs', 'next');
    await heard.until(sizes.length + 1);
    expect(heard.items).to.have.members([...sizes, 'next'.length]);
  });

  it('a subscription is still confirmed, and a publish still acknowledged', async () => {
    const { broker, proxy, bus, fillSocket } = await setUp();
    await bus.listen(topic('flood', bytes()), () => {});
    await fillSocket('flood');
    const heard = collector();
    const listening = bus.listen(topic('other', bytes()), (payload) => heard.push(textOf({ payload })));
    const publishing = bus.publish(jobs, Buffer.from('job'));
    await broker.waitForLog(/other \(QoS 0\)/);
    await broker.waitForLog(/'jobs'/);
    proxy.resume();
    await listening;
    await Promise.all([publishing, bus.flush()]);
    await bus.publish(topic('other', bytes()), Buffer.from('x'));
    expect(await heard.until(1)).to.deep.equal(['x']);
  });
});
