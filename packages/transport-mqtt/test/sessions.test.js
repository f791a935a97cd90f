import { expect } from 'chai';
import { numbers, textOf, useScene } from './support/scene.js';

describe('an at-least-once subscription on MQTT', () => {
  const scene = useScene();

  for (const version of ['5', '3.1.1']) {
    it(`never has more than its window unacknowledged, on MQTT ${version}`, async () => {
      const broker = await scene.broker();
      const { subscribeAtLeastOnce, publishAll, connection } = await scene.connect(
        `${broker.url}?version=${version}`,
      );
      const heard = await subscribeAtLeastOnce('jobs', { window: 5, acks: false });
      await publishAll('jobs', numbers(0, 30));
      await connection.flush();
      expect(heard.texts()).to.deep.equal(numbers(0, 5));
      heard.items[2].ack();
      heard.items[2].ack();
      await connection.flush();
      expect(heard.texts()).to.deep.equal(numbers(0, 6));
    });

    it(`leaves nothing on the broker once ended, on MQTT ${version}`, async () => {
      const broker = await scene.broker();
      const { subscribeAtLeastOnce } = await scene.connect(`${broker.url}?version=${version}`);
      await (await subscribeAtLeastOnce('jobs', { session: 'abc' })).end();
      const client = await scene.plainClient(broker.url, { clientId: 'longeron-abc', clean: false });
      expect(client.connackPacket.sessionPresent).to.equal(false);
    });
  }

  for (const [broker, config, again] of [
    ['Mosquitto, which takes acknowledgements in any order', '', ['1', '3']],
    ['an unknown broker, which is owed them in order', 'allow_zero_length_clientid false', ['1', '2', '3']],
  ]) {
    it(`resumes with what was not acknowledged to ${broker}`, async () => {
      const first = await scene.connect((await scene.broker({ config })).url);
      const heard = await first.subscribeAtLeastOnce('jobs', { acks: false });
      await first.publishAll('jobs', numbers(0, 4));
      await heard.until(4);
      heard.items[2].ack();
      heard.items[0].ack();
      await first.connection.close();

      const second = await scene.connect(first.transport);
      const resumed = await second.subscribeAtLeastOnce('jobs');
      await second.publishAll('jobs', ['4']);
      await second.connection.flush();
      expect(resumed.texts()).to.deep.equal([...again, '4']);
      expect(resumed.items[0].id).to.equal(heard.items[1].id);
      expect(second.errors.items).to.deep.equal([]);
    });
  }

  it('reports how many messages Mosquitto dropped for a slow listener', async () => {
    // Room for 30 of these on Mosquitto 2.0.11, and for 40 on 2.0.20.
    // A limit in messages would count from 65,535, which a listener lets it have in flight.
    const broker = await scene.broker({ config: ['max_inflight_bytes 30', 'max_queued_bytes 60'] });
    const { subscribeAtLeastOnce, publishAll, connection, errors } = await scene.connect(broker.url);
    const heard = await subscribeAtLeastOnce('jobs', { window: 10, acks: false });
    await publishAll('jobs', numbers(100, 200));
    for (let index = 0; index < 30; index++) (await heard.until(index + 1))[index].ack();
    await connection.flush();
    await publishAll('jobs', ['next']);
    let kept = 30;
    while (textOf((await heard.until(kept + 1))[kept]) !== 'next') heard.items[kept++].ack();
    const [error] = await errors.until(1);
    expect(heard.texts()).to.deep.equal([...numbers(100, 100 + kept), 'next']);
    expect(error).to.include({ code: 'BUFFER_FULL', topic: 'jobs' });
    expect(error.message)
      .to.include(`skipped ${100 - kept} `)
      .and.include('max_queued_messages');
  });

  it('reports what Mosquitto dropped while it was away, though no later message comes', async () => {
    const broker = await scene.broker({ config: 'max_queued_messages 20' });
    const first = await scene.connect(broker.url);
    await first.subscribeAtLeastOnce('jobs');
    await first.connection.close();
    await (await scene.connect(broker.url)).publishAll('jobs', numbers(0, 50));
    const { subscribeAtLeastOnce, errors } = await scene.connect(first.transport);
    const heard = await subscribeAtLeastOnce('jobs');
    expect((await errors.until(1))[0].message).to.include('skipped 30 ');
    expect(heard.texts()).to.deep.equal(numbers(0, 20));
  });

  it("misses nothing when it is slow by more than Mosquitto's queue", async () => {
    const broker = await scene.broker({ config: 'max_queued_messages 20' });
    const { subscribeAtLeastOnce, publishAll, errors } = await scene.connect(broker.url);
    const heard = await subscribeAtLeastOnce('jobs', { window: 10, acks: false });
    await publishAll('jobs', numbers(0, 200));
    for (let index = 0; index < 200; index++) (await heard.until(index + 1))[index].ack();
    expect(heard.texts()).to.deep.equal(numbers(0, 200));
    expect(errors.items).to.deep.equal([]);
  });

  it('reports that the broker has forgotten its session', async () => {
    const broker = await scene.broker();
    const first = await scene.connect(broker.url);
    await first.subscribeAtLeastOnce('jobs');
    await broker.stop();
    await first.losses.until(1);
    await broker.start();
    const second = await scene.connect(first.transport);
    await second.subscribeAtLeastOnce('jobs');
    expect(first.losses.items).to.have.length(1);
    expect(second.errors.items[0].message).to.include('has forgotten the session');
  });

  it('takes the loss of its own connection for the loss of all', async () => {
    const broker = await scene.broker();
    const { subscribeAtLeastOnce, losses } = await scene.connect(broker.url);
    await subscribeAtLeastOnce('jobs', { session: 'abc' });
    await scene.plainClient(broker.url, { clientId: 'longeron-abc' });
    expect((await losses.until(1))[0].code).to.equal('CONNECTION_LOST');
  });

  it('bounds the QoS 0 messages that wait for it, and reports those that it drops', async () => {
    const broker = await scene.broker();
    const { subscribeAtLeastOnce, publish, errors } = await scene.connect(broker.url);
    await subscribeAtLeastOnce('jobs', { window: 1, acks: false });
    const payload = Buffer.alloc(1024 * 1024);
    for (let count = 0; count < 66; count++) publish('jobs', payload);
    expect((await errors.until(1))[0].message).to.include('dropped 1 messages');
  });
});
