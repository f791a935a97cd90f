import { expect } from 'chai';
import { numbers, textOf, useScene } from './support/scene.js';

describe('an at-least-once group on MQTT', () => {
  const scene = useScene();

  async function join(target, options) {
    const side = await scene.connect(target);
    return { ...side, heard: await side.subscribeAtLeastOnce('jobs', { group: 'workers', ...options }) };
  }

  /** What the members have heard between them, once all that was published has reached them. */
  async function heardBy(...members) {
    for (const { connection } of members) await connection.flush();
    return members.flatMap(({ heard }) => heard.texts()).sort((a, b) => a - b);
  }

  const hasAll = (texts) => (frames) => texts.every((text) => frames.some((frame) => textOf(frame) === text));

  /** Resolves once the slots' latest entries in the roster have these states. */
  async function untilRoster(broker, states) {
    const client = await scene.plainClient(broker.url);
    await client.subscribeAsync('_longeron/groups/s1/+');
    await client.packets.until((packets) => {
      const latest = new Map(packets.map((packet) => [packet.topic.at(-1), textOf(packet).split(' ')[0]]));
      const entries = [...latest].filter(([, state]) => state !== '').map((entry) => entry.join(' '));
      return entries.sort().join() === states.join();
    });
  }

  for (const version of ['5', '3.1.1']) {
    const urlOf = ({ url }) => `${url}?version=${version}`;

    it(`gives members that start at once a slot and a share each, on MQTT ${version}`, async () => {
      const broker = await scene.broker();
      const members = await Promise.all(numbers(0, 5).map(() => join(urlOf(broker))));
      await members[0].publishAll('jobs', numbers(0, 50));
      expect(await heardBy(...members)).to.deep.equal(numbers(0, 50));
      expect(members.map(({ heard }) => heard.items.length)).to.deep.equal([10, 10, 10, 10, 10]);
      expect(members.flatMap(({ losses }) => losses.items)).to.deep.equal([]);
    });

    it(`keeps a lone member's messages, in order, over a restart of the broker, on MQTT ${version}`, async () => {
      const broker = await scene.broker({ persistence: true });
      await (await join(urlOf(broker))).heard.end();
      await (await scene.connect(broker.url)).publishAll('jobs', numbers(0, 5));
      await broker.stop();
      await broker.start();
      await (await scene.connect(broker.url)).publishAll('jobs', numbers(5, 10));
      const { heard, connection } = await join(urlOf(broker));
      await connection.flush();
      expect(heard.texts()).to.deep.equal(numbers(0, 10));
    });
  }

  for (const [which, version] of [
    ['first', '5'],
    ['second', '3.1.1'],
  ]) {
    it(`takes over from a ${which} member that dies in its handler, and gives it no more, on MQTT ${version}`, async () => {
      const broker = await scene.broker();
      const proxy = await scene.proxy(broker);
      const joinDoomed = () => join(`${proxy.url}?version=${version}`, { acks: false });
      const earlier = which === 'first' && (await joinDoomed());
      const survivor = await join(`${broker.url}?version=${version}`);
      const doomed = earlier || (await joinDoomed());
      await survivor.publishAll('jobs', numbers(0, 10));
      await doomed.heard.until(5);
      proxy.cut();
      await survivor.publishAll('jobs', numbers(10, 20));
      await survivor.heard.until(20);

      await untilRoster(broker, ['0 held']);
      await survivor.publishAll('jobs', numbers(20, 30));
      expect(await heardBy(survivor)).to.deep.equal(numbers(0, 30));
      expect([...survivor.losses.items, ...survivor.errors.items]).to.deep.equal([]);
    });
  }

  it('gets each message once that was published while all its members were down', async () => {
    const broker = await scene.broker();
    for (const { connection } of [await join(broker.url), await join(broker.url)]) await connection.close();
    await (await scene.connect(broker.url)).publishAll('jobs', numbers(0, 20));
    const members = [await join(broker.url), await join(broker.url)];
    expect(await heardBy(...members)).to.deep.equal(numbers(0, 20));
  });

  it('loses nothing when Mosquitto forgets shared subscriptions, even if the first member back dies', async () => {
    const broker = await scene.broker({ persistence: true });
    for (const { connection } of [await join(broker.url), await join(broker.url)]) await connection.close();
    await broker.stop();
    await broker.start();
    await (await scene.connect(broker.url)).publishAll('jobs', numbers(0, 20));

    const doomed = await join(broker.url, { acks: false });
    await doomed.heard.until(20);
    await doomed.connection.close();
    const members = [await join(broker.url), await join(broker.url)];
    await members[0].heard.until(hasAll(numbers(0, 20)));
    await members[0].publishAll('jobs', numbers(20, 40));
    expect(await heardBy(...members)).to.deep.equal(numbers(0, 40));
  });

  it('returns to its own slot when the broker still believes in its old connection', async () => {
    const broker = await scene.broker();
    const proxy = await scene.proxy(broker);
    const first = await join(proxy.url, { acks: false });
    await first.publishAll('jobs', numbers(0, 3));
    await first.heard.until(3);
    const second = await join(first.transport);
    expect(await heardBy(second)).to.deep.equal(numbers(0, 3));
    await untilRoster(broker, ['0 held']);
  });

  it('gives two members on one connection a share each', async () => {
    const member = await join((await scene.broker()).url);
    const other = await member.subscribeAtLeastOnce('jobs', { group: 'workers' });
    await member.publishAll('jobs', numbers(0, 10));
    expect(await heardBy(member)).to.have.length(5);
    expect(other.items).to.have.length(5);
  });

  it('hears no retained value', async () => {
    const broker = await scene.broker();
    await (await scene.connect(broker.url)).publishAtLeastOnce('jobs', 'old', { retain: true });
    const members = [await join(`${broker.url}?version=3.1.1`), await join(`${broker.url}?version=3.1.1`)];
    expect(await heardBy(...members)).to.deep.equal([]);
  });

  it('loses nothing, and says what to allow, when its members may not keep a roster', async () => {
    const broker = await scene.broker({ config: 'acl_file acl', files: { acl: 'topic readwrite jobs\n' } });
    const first = await join(broker.url, { acks: false });
    await first.publishAll('jobs', numbers(0, 3));
    const second = await join(broker.url);
    expect(await heardBy(second)).to.deep.equal(numbers(0, 3));
    expect((await first.errors.until(1))[0].message).to.include('_longeron/groups/#');
    expect(first.losses.items).to.deep.equal([]);
  });
});
