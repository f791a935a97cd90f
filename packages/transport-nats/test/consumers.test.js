import { bytes, text, topic } from '@longeron/core';
import { expect } from 'chai';
import { collect, numbers, until, useScene, valuesOf } from './support/scene.js';

const jobs = topic('jobs', text(), { delivery: 'at-least-once' });
/** A redelivery that waited for the server's timer would never come within a test. */
const NO_TIMER = '?ackWaitMs=600000';

describe('JetStream consumers', () => {
  const scene = useScene();
  let server, client, manager;
  beforeEach(async () => {
    server = await scene.server();
    ({ client, manager } = await scene.bare(server));
  });
  const consumers = () => manager.consumers.list('LONGERON').next();
  const publishAll = (bus, values) => Promise.all(values.map((value) => bus.publish(jobs, value)));

  it("removes a lone listener's consumer with it, and keeps a group's", async () => {
    const { bus } = await scene.bus(server.url);
    const first = await bus.listen(jobs, () => {});
    await collect(bus, jobs);
    await collect(bus, jobs, { group: 'night crew' });
    first.unsubscribe();
    await until(async () => (await consumers()).length === 2);
    await bus.close();
    expect((await consumers()).map(({ name }) => name.split('-')[0])).to.deep.equal(['night_crew']);
  });

  for (const group of [undefined, 'crew']) {
    it(`resumes ${group ? 'a group' : 'a lone listener'} at once and in order after a cut`, async () => {
      const proxy = await scene.proxy(server);
      const heard = await collect((await scene.bus(proxy.url + NO_TIMER)).bus, jobs, { group });
      const { bus } = await scene.bus(server.url);
      proxy.stall();
      await publishAll(bus, numbers(20));
      // The stalled listener's own request may have expired, so this one makes sure that messages go astray.
      const [{ name }] = await consumers();
      client.subscribe('astray');
      client.publish(`$JS.API.CONSUMER.MSG.NEXT.LONGERON.${name}`, '{"batch":5,"no_wait":true}', {
        reply: 'astray',
      });
      await until(async () => (await consumers())[0].num_ack_pending >= 5);
      proxy.cut();
      await publishAll(bus, numbers(20, 20));
      proxy.resume();
      await until(() => heard.length >= 40);
      expect(valuesOf(heard)).to.deep.equal(numbers(40));
    });
  }

  it('leaves a message with a slow handler past ack_wait, even when another member joins', async () => {
    const url = `${server.url}?ackWaitMs=1000`;
    const { bus } = await scene.bus(url);
    let finish;
    await bus.listen(jobs, () => new Promise((resolve) => (finish = resolve)), { group: 'crew' });
    const extensions = client.subscribe('$JS.ACK.>', { max: 4 });
    await client.flush();
    await bus.publish(jobs, 'slow');
    await until(() => finish);
    const other = await collect((await scene.bus(url)).bus, jobs, { group: 'crew' });
    for await (const extension of extensions) expect(extension.string()).to.equal('+WPI');
    expect((await consumers())[0].delivered.consumer_seq).to.equal(1);
    expect(other).to.deep.equal([]);
    finish();
  });

  it('gives a member that joins late all the jobs that a busy one has not started', async () => {
    const [busy, free] = [await scene.bus(server.url), await scene.bus(server.url)];
    await busy.bus.listen(jobs, () => new Promise(() => {}), { group: 'crew' });
    await publishAll(busy.bus, numbers(4));
    await until(async () => (await consumers())[0].num_ack_pending > 0);
    const heard = await collect(free.bus, jobs, { group: 'crew' });
    await until(() => heard.length === 3);
    expect(valuesOf(heard)).to.deep.equal(numbers(3, 1));
  });

  it('keeps the backlog of a group that has had no message yet when the server is killed', async () => {
    const away = await scene.bus(server.url);
    await collect(away.bus, jobs, { group: 'crew' });
    await away.bus.close();
    const { bus } = await scene.bus(server.url);
    await publishAll(bus, numbers(10));
    await server.stop('SIGKILL');
    await server.start();
    const heard = await collect(bus, jobs, { group: 'crew' });
    await until(() => heard.length >= 10);
    expect(valuesOf(heard)).to.deep.equal(numbers(10));
  });

  it('takes a backlog of large messages without being dropped as a slow consumer', async () => {
    const tight = await scene.server({ config: 'max_pending: 20MB' });
    const blobs = topic('blobs', bytes(), { delivery: 'at-least-once' });
    const away = await scene.bus(tight.url);
    await collect(away.bus, blobs, { group: 'crew' });
    await away.bus.close();
    const { bus } = await scene.bus(tight.url);
    for (let sent = 0; sent < 50; sent++) await bus.publish(blobs, new Uint8Array(900_000));
    let count = 0;
    await bus.listen(blobs, () => void count++, { group: 'crew' });
    await until(() => count === 50);
    expect(bus.stats().reconnects).to.equal(0);
  });
});
