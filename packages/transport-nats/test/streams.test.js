import { text, topic } from '@longeron/core';
import { expect } from 'chai';
import { collect, failureOf, numbers, until, useScene, valuesOf } from './support/scene.js';

const durable = (pattern) => topic(pattern, text(), { delivery: 'at-least-once' });

describe('JetStream streams', () => {
  const scene = useScene();
  let server, client, manager;
  beforeEach(async () => {
    server = await scene.server();
    ({ client, manager } = await scene.bare(server));
  });
  const streamNames = () => manager.streams.names().next();
  const subjectsOf = async (name) => (await manager.streams.info(name)).config.subjects;

  it('widens for partly overlapping patterns, and keeps what an absent group is owed', async () => {
    const [left, right] = [durable('a/{x}/c'), durable('a/b/{y}')];
    const away = await scene.bus(server.url);
    await collect(away.bus, left, { group: 'crew' });
    await away.bus.close();

    const { bus } = await scene.bus(server.url);
    await bus.publish(left.with({ x: 'z' }), 'left');
    const heardRight = await collect(bus, right);
    await bus.publish(right.with({ y: 'z' }), 'right');
    await bus.publish(right.with({ y: 'c' }), 'both');
    const heardLeft = await collect(bus, left, { group: 'crew' });
    await until(() => heardLeft.length + heardRight.length >= 4);
    expect(valuesOf(heardLeft)).to.deep.equal(['left', 'both']);
    expect(valuesOf(heardRight)).to.deep.equal(['right', 'both']);
    expect(await subjectsOf('LONGERON')).to.have.members(['_longeron.lock', 'a.*.*']);
  });

  it('loses no pattern when many connections add theirs at once', async () => {
    const buses = await Promise.all(numbers(8).map(() => scene.bus(server.url)));
    await Promise.all(buses.map(({ bus }, index) => collect(bus, durable(`t${index}/{x}`))));
    expect(await subjectsOf('LONGERON')).to.include.members(numbers(8).map((index) => `t${index}.*`));
  });

  it('serves patterns that start with a wildcard, and captures neither replies nor the API', async () => {
    const { bus } = await scene.bus(server.url);
    const events = durable('{site}/events');
    const heard = [await collect(bus, events), await collect(bus, durable('{...all}'), { group: 'crew' })];
    const plain = await collect(bus, topic('{...all}', text()));
    await Promise.all(numbers(50).map((site) => bus.publish(events.with({ site }), site)));
    client.publish('7.events', 'captured');
    client.publish('elsewhere.events', 'uncaptured');
    await until(() => [...heard, plain].every(({ length }) => length >= 52));
    await bus.publish(events.with({ site: '0' }), 'last');
    for (const messages of [...heard, plain]) {
      await until(() => messages.at(-1).value === 'last');
      expect(valuesOf(messages)).to.have.members([...numbers(50), 'captured', 'uncaptured', 'last']);
    }
    expect((await subjectsOf('LONGERON')).filter((subject) => /^[*>]/.test(subject))).to.deep.equal([]);
  });

  it("uses the user's stream and consumer where they fit, and changes neither", async () => {
    const { config } = await manager.streams.add({ name: 'ORDERS', subjects: ['orders.>'] });
    const billing = {
      durable_name: 'billing',
      ack_policy: 'explicit',
      filter_subject: 'orders.*',
      max_batch: 2,
    };
    await manager.consumers.add('ORDERS', billing);
    for (const value of numbers(5)) await client.jetstream().publish('orders.old', value);

    const { bus } = await scene.bus(server.url);
    const heard = await collect(bus, durable('orders/{id}'), { group: 'billing' });
    await bus.publish(durable('orders/new'), '5');
    await until(() => heard.length >= 6);
    expect(valuesOf(heard)).to.deep.equal(numbers(6));
    expect(heard[0].id).to.match(/^ORDERS-1-\d{19}$/);
    expect(await streamNames()).to.deep.equal(['ORDERS']);
    expect(await manager.streams.info('ORDERS')).to.deep.nested.include({
      config,
      'state.consumer_count': 1,
    });
  });

  it("refuses a listener of whose pattern the user's stream has only a part", async () => {
    await manager.streams.add({ name: 'EU', subjects: ['orders.eu'] });
    const { bus } = await scene.bus(server.url);
    const orders = durable('orders/{region}');
    expect((await failureOf(() => collect(bus, orders))).message).to.match(
      /the stream EU captures a part of/,
    );
    const heard = await collect(bus, orders.with({ region: 'us' }));
    await bus.publish(orders.with({ region: 'eu' }), 'theirs');
    await bus.publish(orders.with({ region: 'us' }), 'ours');
    await until(() => heard.length > 0);
    expect((await manager.streams.getMessage('EU', { seq: 1 })).string()).to.equal('theirs');
  });

  it('keeps to the streams that the URL names', async () => {
    const { bus } = await scene.bus(`${server.url}?stream=ORDERS&retainedStream=LAST`);
    const orders = topic('orders/new', text(), { delivery: 'at-least-once', retain: true });
    expect((await failureOf(() => collect(bus, orders))).message).to.include('has no stream ORDERS');
    await manager.streams.add({ name: 'ORDERS', subjects: ['orders.*'] });
    await manager.streams.add({ name: 'LAST', subjects: ['_longeron.retained.>'], max_msgs_per_subject: 1 });
    expect((await failureOf(() => bus.publish(durable('other'), 'x'))).message).to.include(
      'does not capture other',
    );
    await bus.publish(orders, 'kept');
    const heard = await collect(bus, orders);
    await until(() => heard.length > 0);
    expect(heard[0]).to.include({ value: 'kept', retained: true });
    expect(await streamNames()).to.have.members(['ORDERS', 'LAST']);
  });

  it('raises the size of its own stream when asked, and never lowers it', async () => {
    const sizes = [];
    for (const maxBytes of [20_000, 50_000, 30_000]) {
      await (
        await scene.bus(`${server.url}?maxBytes=${maxBytes}&maxAgeMs=60000`)
      ).bus.publish(durable('t'), 'x');
      sizes.push((await manager.streams.info('LONGERON')).config.max_bytes);
    }
    expect(sizes).to.deep.equal([20_000, 50_000, 50_000]);
    expect((await manager.streams.info('LONGERON')).config.max_age).to.equal(60e9);
  });

  it('makes its streams smaller on a server that has little storage', async () => {
    const config = ({ directory }) => `jetstream { store_dir: "${directory}", max_file_store: 100MB }`;
    const small = await scene.server({ jetstream: false, config });
    const { bus } = await scene.bus(small.url);
    await bus.publish(topic('t', text(), { delivery: 'at-least-once', retain: true }), 'x');
    const streams = await (await scene.bare(small)).manager.streams.list().next();
    expect(streams.map(({ config }) => config.max_bytes)).to.deep.equal([32 * 2 ** 20, 32 * 2 ** 20]);
  });

  it('slows a publisher down to its consumers when the stream is small', async () => {
    const { bus } = await scene.bus(`${server.url}?maxBytes=20000`);
    const heard = await collect(bus, durable('t'));
    await Promise.all(numbers(1_000).map((value) => bus.publish(durable('t'), value)));
    await until(() => heard.length >= 1_000);
    expect(valuesOf(heard)).to.deep.equal(numbers(1_000));
  });

  it('refuses publishes when full, and discards nothing that it has accepted', async () => {
    const url = `${server.url}?maxBytes=10000`;
    const away = await scene.bus(url);
    await collect(away.bus, durable('t'), { group: 'crew' });
    await away.bus.close();

    const { bus } = await scene.bus(url);
    const outcomes = await Promise.allSettled(numbers(300).map((value) => bus.publish(durable('t'), value)));
    const accepted = numbers(300).filter((index) => outcomes[index].status === 'fulfilled');
    expect(accepted.length).to.be.within(50, 200);
    expect(outcomes.at(-1).reason).to.include({ code: 'BUFFER_FULL', topic: 't' });

    const heard = await collect(bus, durable('t'), { group: 'crew' });
    await until(() => heard.length >= accepted.length);
    expect(valuesOf(heard)).to.deep.equal(accepted);
    await until(() =>
      bus.publish(durable('t'), 'room again').then(
        () => true,
        () => false,
      ),
    );
  });

  it('makes a deleted stream again, and tells the listener that it may have missed messages', async () => {
    const { bus, errors } = await scene.bus(server.url);
    const heard = await collect(bus, durable('t'));
    await bus.publish(durable('t'), 'before');
    await until(() => heard.length === 1);
    await manager.streams.delete('LONGERON');
    await until(() => errors.length > 0);
    expect(errors[0].message).to.include('messages may have been missed');
    await bus.publish(durable('t'), 'after');
    await until(() => heard.length === 2);
    expect(valuesOf(heard)).to.deep.equal(['before', 'after']);
  });

  it('tells a message of a stream made anew from the one in hand that had its sequence', async () => {
    const { bus, errors } = await scene.bus(server.url);
    const { client } = await scene.bare(server);
    const heard = [];
    const stall = (_value, { id }) => new Promise((finish) => heard.push({ id, finish }));
    await bus.listen(durable('t'), stall, { concurrency: 2 });
    const first = await client.jetstream().publish('t', 'before');
    await until(() => heard.length === 1);
    await manager.streams.delete('LONGERON');
    await until(() => errors.length > 0);
    const second = await client.jetstream().publish('t', 'after');
    expect(second.seq).to.equal(first.seq);
    await until(() => heard.length === 2);
    expect(heard[1].id).not.to.equal(heard[0].id);

    const acks = [];
    client.subscribe('$JS.ACK.>', {
      callback: (_error, { subject, data }) => data.length || acks.push(subject),
    });
    await client.flush();
    for (const { finish } of heard) finish();
    await until(() => acks.length > 0);
    expect(acks[0]).to.include(heard[1].id.split('-').at(-1));
  });

  it('sends again, in order, what no stream was there to take', async () => {
    const { bus } = await scene.bus(server.url);
    const heard = await collect(bus, durable('t'));
    await bus.publish(durable('t'), '0');
    await manager.streams.update('LONGERON', { subjects: ['_longeron.lock', 'other'] });
    await Promise.all(numbers(200, 1).map((value) => bus.publish(durable('t'), value)));
    await until(() => heard.length >= 201);
    expect(valuesOf(heard)).to.deep.equal(numbers(201));
  });
});
