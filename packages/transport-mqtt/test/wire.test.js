import { expect } from 'chai';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { startMosquitto } from '../../../test/support/brokers.js';
import { overlap } from '../dist/topics.js';
import { textOf, useScene } from './support/scene.js';

const { message, group } = JSON.parse(
  readFileSync(new URL('fixtures/v1/wire.json', import.meta.url), 'utf8'),
);

describe('MQTT on the wire', () => {
  const scene = useScene();
  let broker;
  before(async () => (broker = await startMosquitto()));
  after(() => broker.dispose());

  it('writes a message as version 1 did', async () => {
    const client = await scene.plainClient(broker.url);
    await client.subscribeAsync('rooms/#', { qos: 1 });
    const { topic, ...rest } = message.frame;
    await (await scene.connect(broker.url)).publishAtLeastOnce(topic, 'body', rest);
    const [packet] = await client.packets.until(1);
    expect({ topic: packet.topic, ...packet.properties }).to.deep.equal(message.packet);
    expect([textOf(packet), packet.qos]).to.deep.equal(['body', 1]);
  });

  it('reads a message of version 1', async () => {
    const heard = await (await scene.connect(broker.url)).subscribe('rooms/#');
    const { topic, ...properties } = message.packet;
    await (await scene.plainClient(broker.url)).publishAsync(topic, 'body', { properties });
    expect((await heard.until(1))[0]).to.deep.include(message.frame);
  });

  it('drains a slot that a member of version 1 left', async () => {
    const session = { clientId: group.clientId, clean: false, properties: { sessionExpiryInterval: 60 } };
    const former = await scene.plainClient(broker.url, session);
    await former.subscribeAsync(group.sharedFilter, { qos: 1 });
    await former.publishAsync(group.entry.topic, group.entry.payload, { qos: 1, retain: true });
    await former.endAsync();

    const { publishAtLeastOnce, subscribeAtLeastOnce } = await scene.connect(broker.url);
    await publishAtLeastOnce('jobs/1', 'stranded');
    const heard = await subscribeAtLeastOnce(group.filter, { group: group.name, session: group.session });
    expect((await heard.until(1)).map(textOf)).to.deep.equal(['stranded']);
  });

  it('adds no property to a plain message, nor for an empty set of headers', async () => {
    const client = await scene.plainClient(broker.url);
    await client.subscribeAsync('plain');
    const { publish } = await scene.connect(broker.url);
    publish('plain', 'a');
    publish('plain', 'b', { headers: {} });
    expect((await client.packets.until(2)).map(({ properties }) => properties)).to.deep.equal([
      undefined,
      undefined,
    ]);
  });

  it("joins a plain client's repeated user properties", async () => {
    const heard = await (await scene.connect(broker.url)).subscribe('repeated');
    const client = await scene.plainClient(broker.url);
    await client.publishAsync('repeated', '', { properties: { userProperties: { via: ['a', 'b'] } } });
    expect((await heard.until(1))[0].headers).to.deep.equal({ via: 'a, b' });
  });

  it('gives back any header and any payload unchanged', async () => {
    const { publish, subscribe } = await scene.connect(broker.url);
    const heard = await subscribe('any');
    const awkward = fc.constantFrom(
      '%',
      '25',
      '00',
      '0A',
      '\0',
      '\n',
      '\x7f',
      '\x9f',
      '\ud800',
      '\udfff',
      '\ufdd0',
      '\ufeff',
      '\u{10ffff}',
    );
    const value = fc.string({
      unit: fc.oneof(awkward, fc.string({ unit: 'binary', minLength: 1, maxLength: 1 })),
    });
    const name = fc.constantFrom('a', 'A', 'length', 'constructor', '__proto__');
    // Sizes on both sides of each change in how writes are gathered.
    const size = fc.oneof(fc.nat(8), fc.integer({ min: 16_380, max: 16_388 }), fc.nat(70_000));
    const samples = fc.sample(fc.tuple(name, value, size), { seed: 1, numRuns: 300 });
    const sent = samples.map(([name, value, size], index) => ({
      headers: [[name, value]],
      payload: Buffer.alloc(size, `${index},`),
    }));
    for (const { headers, payload } of sent)
      publish('any', payload, { headers: Object.fromEntries(headers) });
    for (const [index, frame] of (await heard.until(sent.length)).entries()) {
      expect(Object.entries(frame.headers)).to.deep.equal(sent[index].headers);
      expect(sent[index].payload.equals(frame.payload)).to.equal(true);
    }
  });

  it('gives each of overlapping filters one copy on a 3.1.1 broker that sends one for each', async () => {
    const { url } = await scene.broker({ config: 'allow_duplicate_messages true' });
    const { publish, subscribe, connection } = await scene.connect(`${url}?version=3.1.1`);
    const filters = ['a/b', 'a/+', 'a/#', '+/b', 'a/+'].map((filter) => subscribe(filter));
    const listeners = await Promise.all([
      ...filters,
      subscribe('a/b', { group: 'g' }),
      subscribe('a/b', { group: 'h' }),
    ]);
    publish('a/b', 'once');
    await connection.flush();
    for (const heard of listeners) expect(heard.texts()).to.deep.equal(['once']);
  });

  it('finds that two filters overlap exactly when some topic matches both', () => {
    const levels = fc.array(fc.constantFrom('a', 'b', '+'), { maxLength: 3 });
    const filter = fc
      .tuple(levels, fc.constantFrom('a', 'b', '+', '#'))
      .map(([start, last]) => [...start, last]);
    const topicsOf = (depth) =>
      depth === 0 ? [''] : topicsOf(depth - 1).flatMap((rest) => [`${rest}/a`, `${rest}/b`]);
    const topics = [1, 2, 3, 4].flatMap(topicsOf);
    const matcher = (levels) =>
      new RegExp(`^/${levels.join('/').replaceAll('+', '.')}$`.replace('/#', '(/.*)?'));
    const property = fc.property(filter, filter, (first, second) => {
      const isShared = topics.some((topic) => matcher(first).test(topic) && matcher(second).test(topic));
      expect(overlap(first, second)).to.equal(isShared);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
