import { bytes, json, service, text, topic } from '@longeron/core';
import { nats } from '@longeron/transport-nats';
import { expect } from 'chai';
import { collect, failureOf, until, useScene, valuesOf } from './support/scene.js';

const AT_LEAST_ONCE = { delivery: 'at-least-once' };
const open = topic('open', text());

describe("a NATS server's permissions and limits", () => {
  const scene = useScene();

  async function restricted(permissions) {
    const server = await scene.server({
      config: `authorization { users: [{ user: ann, password: p, permissions: ${JSON.stringify(permissions)} }] }`,
    });
    return { server, ...(await scene.bus(server.url.replace('//', '//ann:p@'))) };
  }

  async function expectToWork(bus) {
    const heard = await collect(bus, open);
    await bus.publish(open, 'works');
    await until(() => heard.length > 0);
    expect(bus.stats().reconnects).to.equal(0);
  }

  it('rejects each kind of listener on a forbidden topic', async () => {
    const { bus } = await restricted({ subscribe: { deny: ['secret.>'] } });
    for (const [options, group] of [
      [{}],
      [{}, 'crew'],
      [{ retain: true }],
      [AT_LEAST_ONCE],
      [AT_LEAST_ONCE, 'crew'],
    ]) {
      const error = await failureOf(() =>
        bus.listen(topic('secret/{x}', text(), options), () => {}, { group }),
      );
      expect(error.code).to.equal('NOT_AUTHORIZED');
      expect(error.message).to.include('subscribe to secret.*');
    }
    await expectToWork(bus);
  });

  it('reports a forbidden publish with its topic, and rejects it if it is at-least-once', async () => {
    const { bus, errors } = await restricted({ publish: { deny: ['secret.>'] } });
    await bus.publish(topic('secret/{x}', text()).with({ x: 'a "b".\u00A0' }), 'x');
    await until(() => errors.length > 0);
    expect(errors[0]).to.include({ code: 'NOT_AUTHORIZED', topic: 'secret/a "b".\u00A0' });
    const error = await failureOf(() => bus.publish(topic('secret/order', text(), AT_LEAST_ONCE), 'x'));
    expect(error).to.include({ code: 'NOT_AUTHORIZED', topic: 'secret/order' });
    await expectToWork(bus);
  });

  it('runs a plain bus for a user who may use one subject alone', async () => {
    const { bus, errors } = await restricted({ publish: ['open'], subscribe: ['open'] });
    await expectToWork(bus);
    const error = await failureOf(() => bus.publish(topic('open', text(), AT_LEAST_ONCE), 'x'));
    expect(error.code).to.equal('UNSUPPORTED');
    expect(error.message).to.include('$JS.API.>');
    expect(errors).to.deep.equal([]);
  });

  it('delivers at least once, and live, where only _longeron.> is forbidden', async () => {
    const { bus, errors } = await restricted({ publish: { deny: ['_longeron.>'] } });
    const [orders, state] = [
      topic('orders', text(), AT_LEAST_ONCE),
      topic('state', text(), { retain: true }),
    ];
    const heard = [await collect(bus, orders), await collect(bus, state)];
    await bus.publish(orders, 'order');
    await bus.publish(state, 'on');
    await until(() => heard.every(({ length }) => length > 0));
    expect(errors.map(({ code, topic }) => [code, topic])).to.deep.equal([['NOT_AUTHORIZED', 'state']]);
  });

  it('says what to turn on where the account has no JetStream', async () => {
    const server = await scene.server({
      config: 'accounts { lab: { users: [{ user: ann, password: p }] } }',
    });
    const { bus } = await scene.bus(server.url.replace('//', '//ann:p@'));
    const error = await failureOf(() => bus.publish(topic('state', text(), { retain: true }), 'x'));
    expect(error.code).to.equal('UNSUPPORTED');
    expect(error.message).to.include("enable JetStream for this user's account");
    await expectToWork(bus);
  });

  it('rejects a listener past max_subscriptions', async () => {
    const server = await scene.server({ jetstream: false, config: 'max_subscriptions: 1' });
    const { bus } = await scene.bus(server.url, { discovery: false });
    await collect(bus, topic('first', text()));
    const error = await failureOf(() => collect(bus, topic('second', text())));
    expect(error.message).to.include('max_subscriptions');
  });

  it('takes a message of exactly max_payload with its headers, and refuses one byte more', async () => {
    const { bus } = await scene.bus((await scene.server({ config: 'max_payload: 2000' })).url);
    const blob = topic('blob', bytes());
    const heard = await collect(bus, blob);
    const fitting = 2000 - Buffer.byteLength('NATS/1.0\r\nk: é\r\n\r\n');
    const publish = (size) => bus.publish(blob, new Uint8Array(size), { headers: { k: 'é' } });
    expect((await failureOf(() => publish(fitting + 1))).code).to.equal('MESSAGE_TOO_LARGE');
    await publish(fitting);
    await until(() => heard.length > 0);
    expect(heard[0].value).to.have.length(fitting);
  });

  it('takes a topic that just fills the control line, and refuses one byte more', async () => {
    const server = await scene.server({ jetstream: false, config: 'max_control_line: 1000' });
    const { bus } = await scene.bus(`${server.url}?maxControlLineBytes=1000`);
    const long = topic('t/{name}', text());
    const heard = await collect(bus, long);
    const name = 'é'.repeat((1000 - 't. 1'.length) / 2);
    expect((await failureOf(() => bus.publish(long.with({ name: `${name}x` }), 'x'))).code).to.equal(
      'INVALID_TOPIC',
    );
    await bus.publish(long.with({ name }), 'x');
    await until(() => heard.length > 0);
    expect(bus.stats().reconnects).to.equal(0);
  });

  it('says that it may have been dropped as a slow consumer', async () => {
    const server = await scene.server({
      jetstream: false,
      config: 'max_pending: 1MB, write_deadline: "100ms"',
    });
    const proxy = await scene.proxy(server);
    const events = { signal: new AbortController().signal, error: () => {} };
    const lost = new Promise((resolve) => (events.lost = resolve));
    const connection = await nats(proxy.url).connect(events);
    await connection.subscribe({ filter: 'flood', retained: false }, () => {});
    proxy.stall();
    const { client } = await scene.bare(server);
    for (let sent = 0; sent < 200 && !server.log.includes('Slow Consumer'); sent++) {
      client.publish('flood', new Uint8Array(500_000));
      await client.flush();
    }
    await server.waitForLog(/Slow Consumer/);
    proxy.resume();
    expect((await lost).message).to.include('slow consumer');
    await connection.close();
  });

  it("never takes a stream's acknowledgement for a service's reply", async () => {
    const server = await scene.server();
    const { manager } = await scene.bare(server);
    await manager.streams.add({ name: 'AUDIT', subjects: ['camera.>'] });
    const { bus } = await scene.bus(server.url);
    const camera = service('camera/next', json(), json());
    expect((await failureOf(() => bus.request(camera, 1, { timeoutMs: 200 }))).code).to.equal('TIMEOUT');
    await bus.serve(camera, (seq) => ({ stream: 'video', seq }));
    expect(await bus.request(camera, 7)).to.deep.equal({ stream: 'video', seq: 7 });
  });

  it('shares a group with the plain clients of that queue group', async () => {
    const server = await scene.server({ jetstream: false });
    const [{ bus }, { client }] = [await scene.bus(server.url), await scene.bare(server)];
    const ours = await collect(bus, open, { group: 'crew' });
    const theirs = [];
    client.subscribe('open', { queue: 'crew', callback: (_error, message) => theirs.push(message.string()) });
    const sent = Array.from({ length: 100 }, (_, index) => String(index));
    for (const value of sent) client.publish('open', value);
    await client.flush();
    await bus.flush();
    await until(() => ours.length + theirs.length >= 100);
    expect([...valuesOf(ours), ...theirs]).to.have.members(sent);
  });
});
