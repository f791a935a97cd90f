import { bytes, connect, text, topic } from '@longeron/core';
import { expect } from 'chai';
import { collector, failureOf, numbers, useScene } from './support/scene.js';

describe("an MQTT broker's limits", () => {
  const scene = useScene();

  async function busAt(url) {
    const bus = await connect(url);
    const errors = collector();
    bus.errors$.subscribe(errors.push);
    return { bus: scene.keep(bus, () => bus.close()), errors };
  }

  // Each overhead is counted from the specification: 3 bytes of fixed header, and 2 + 3 of topic.
  for (const [what, query, overhead, rest] of [
    ['on MQTT 5', '', 9, {}],
    ['on MQTT 3.1.1', '?version=3.1.1&maxMessageBytes=1000', 8, {}],
    ['with a header', '', 9 + 5 + 1 + 2, { headers: { h: 'é' } }],
    ['with a reply topic', '', 9 + 4 + 5, { replyTo: 'r', correlation: Uint8Array.of(1, 2) }],
    ['at least once', '', 9 + 2 + 5 + 11 + 1, { atLeastOnce: { id: '7', filter: 'big' } }],
  ]) {
    it(`sends a packet of exactly the largest size, and refuses one byte more, ${what}`, async () => {
      const broker = await scene.broker({ config: 'max_packet_size 1000' });
      const { publish, subscribe } = await scene.connect(broker.url + query);
      const heard = await subscribe('big');
      const error = await failureOf(() => publish('big', Buffer.alloc(1001 - overhead), rest));
      expect(error).to.include({ code: 'MESSAGE_TOO_LARGE', topic: 'big' });
      await publish('big', Buffer.alloc(1000 - overhead), rest);
      expect((await heard.until(1))[0].payload).to.have.length(1000 - overhead);
    });
  }

  for (const [config, query] of [
    ['max_packet_size 1000', '?version=3.1.1'],
    ['message_size_limit 1000', ''],
  ]) {
    it(`gives up the one message that breaks each connection, under ${config}${query}`, async () => {
      const broker = await scene.broker({ config });
      const { bus } = await busAt(broker.url + query);
      const blob = topic('blob', bytes(), { delivery: 'at-least-once' });
      const results = await Promise.allSettled(
        [1, 2, 5000, 3].map((size) => bus.publish(blob, Buffer.alloc(size))),
      );
      expect(results.map(({ status }) => status)).to.deep.equal([
        'fulfilled',
        'fulfilled',
        'rejected',
        'fulfilled',
      ]);
      expect(results[2].reason.message).to.include('5000 bytes on blob').and.include('maxMessageBytes');
    });
  }

  it('refuses what would make the broker hang up, and carries on', async () => {
    const broker = await scene.broker({ config: 'max_packet_size 2000' });
    const { publish, subscribe, connection, losses } = await scene.connect(broker.url);
    const levels = (count) => Array(count).fill('a').join('/');
    for (const [action, code] of [
      [() => publish(levels(300), ''), 'INVALID_TOPIC'],
      [() => publish('é'.repeat(40_000), ''), 'INVALID_TOPIC'],
      [() => subscribe(levels(300)), 'INVALID_TOPIC'],
      [() => subscribe('a'.repeat(2000)), 'INVALID_TOPIC'],
      [() => publish('a', '', { headers: { h: 'x'.repeat(70_000) } }), 'MESSAGE_TOO_LARGE'],
    ]) {
      expect((await failureOf(action)).code).to.equal(code);
    }
    const heard = await subscribe(levels(200));
    publish(levels(200), 'deep');
    await connection.flush();
    expect(heard.texts()).to.deep.equal(['deep']);
    expect(losses.items).to.deep.equal([]);
  });

  it('keeps to Receive Maximum, and keeps the order of all that waits behind it', async () => {
    const broker = await scene.broker({ config: ['max_inflight_messages 3', 'log_type all'] });
    const { publish, publishAtLeastOnce, subscribe, connection } = await scene.connect(broker.url);
    const heard = await subscribe('n');
    const sent = numbers(0, 40).map((n) => (n % 4 === 3 ? publish : publishAtLeastOnce)('n', n));
    await connection.flush();
    expect(heard.texts()).to.deep.equal(numbers(0, 40));
    await Promise.all(sent);
  });

  it('sends no more than Receive Maximum before an answer', async () => {
    const broker = await scene.broker({ config: 'max_inflight_messages 3' });
    const proxy = await scene.proxy(broker);
    const watcher = await scene.connect(broker.url);
    const heard = await watcher.subscribe('n');
    const { publishAtLeastOnce, connection } = await scene.connect(proxy.url);
    proxy.stall();
    for (const n of numbers(0, 10)) void publishAtLeastOnce('n', n);
    await connection.close();
    proxy.resume();
    await heard.until(3);
    await watcher.connection.flush();
    expect(heard.texts()).to.deep.equal(numbers(0, 3));
  });

  it('says what to turn on when the broker lacks retain or QoS 1', async () => {
    const broker = await scene.broker({ config: ['retain_available false', 'max_qos 0'] });
    const { capabilities } = (await scene.connect(broker.url)).connection;
    expect(capabilities.retain).to.include('retain_available');
    expect(capabilities.atLeastOnce).to.include('max_qos');
  });

  it('refuses an at-least-once listener that is granted only QoS 0', async () => {
    const broker = await scene.broker({ config: 'max_qos 0' });
    const { subscribeAtLeastOnce } = await scene.connect(`${broker.url}?version=3.1.1`);
    expect((await failureOf(() => subscribeAtLeastOnce('jobs'))).code).to.equal('UNSUPPORTED');
  });

  it('refuses a listener for which the broker has no connection left, and carries on', async () => {
    const broker = await scene.broker({ config: 'max_connections 1' });
    const { subscribeAtLeastOnce, connection, losses } = await scene.connect(broker.url);
    expect((await failureOf(() => subscribeAtLeastOnce('jobs'))).message).to.include('limit on connections');
    await connection.flush();
    expect(losses.items).to.deep.equal([]);
  });

  it('fetches more retained values than the queue for one client holds', async () => {
    const broker = await scene.broker();
    const { publish, subscribe, connection } = await scene.connect(broker.url);
    for (const n of numbers(0, 3000)) publish(`state/${n}`, n, { retain: true });
    const heard = await subscribe('state/+', { retained: true });
    await connection.flush();
    expect(heard.items).to.have.length(3000);
  });

  describe('by access rules', () => {
    const guarded = () =>
      scene.broker({ config: 'acl_file acl', files: { acl: 'topic readwrite open/#\n' } });

    it('rejects a forbidden at-least-once publish, and only that', async () => {
      const { publishAtLeastOnce } = await scene.connect((await guarded()).url);
      const [before, refused, after] = await Promise.allSettled(
        ['open/a', 'closed/a', 'open/b'].map((name) => publishAtLeastOnce(name, 'x')),
      );
      expect([before.status, after.status]).to.deep.equal(['fulfilled', 'fulfilled']);
      expect(refused.reason).to.include({ code: 'NOT_AUTHORIZED', topic: 'closed/a' });
    });

    it('works, groups included, where _longeron/# is forbidden', async () => {
      const { bus, errors } = await busAt((await guarded()).url);
      const jobs = topic('open/jobs', text(), { delivery: 'at-least-once' });
      const heard = collector();
      await bus.listen(jobs, heard.push, { group: 'workers' });
      await bus.publish(jobs, 'one');
      expect(await heard.until(1)).to.deep.equal(['one']);
      expect(errors.items).to.deep.equal([]);
    });
  });
});
