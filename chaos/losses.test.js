// What docs/delivery.md says can be lost or repeated, and what cannot, on the real brokers.
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { connect, json, topic } from '@longeron/core';
import { expect } from 'chai';
import { connect as connectMqtt, connectAsync } from 'mqtt';
import { connect as connectNats } from 'nats';
import { startOneWayProxy } from '../packages/transport-mqtt/test/support/one-way-proxy.js';
import { startMosquitto, startNats } from '../test/support/brokers.js';
import { startProxy } from '../test/support/proxy.js';
import { until } from './waiting.js';

const jobs = topic('jobs', json(), { delivery: 'at-least-once' });
const state = topic('state/{name}', json(), { retain: true });
const END = -1;
const WORKERS = { group: 'workers' };

const range = (count) => Array.from({ length: count }, (_, index) => index);
const publishAll = (bus, values) => Promise.all(values.map((value) => bus.publish(jobs, value)));

async function untilStream({ url }, what, holds) {
  const client = await connectNats({ servers: url });
  try {
    const { streams } = await client.jetstreamManager();
    await until(what, async () => holds((await streams.info('LONGERON')).state));
  } finally {
    await client.close();
  }
}

describe('what can be lost', () => {
  const endings = [];
  afterEach(async () => {
    for (const end of endings.splice(0).reverse()) await end();
  });

  async function own(starting) {
    const started = await starting;
    endings.push(() => started.dispose());
    return started;
  }

  /** A bus, with the codes that it has reported and what its listener, if it has one, has heard. */
  async function client(url, options, from = jobs) {
    const bus = await connect(url);
    const party = { bus, codes: [], heard: [], ids: [] };
    endings.push(() => bus.close({ timeoutMs: 100 }));
    bus.errors$.subscribe(({ code }) => party.codes.push(code));
    bus.status$.subscribe(({ state }) => (party.state = state));
    if (options) await bus.listen(from, (n, { id }) => (party.heard.push(n), party.ids.push(id)), options);
    return party;
  }

  async function leaveGroupBehind(url) {
    await (await client(url, WORKERS)).bus.close();
    return (await client(url)).bus;
  }

  /** All that a listener hears before a last message, which is published now. */
  async function heardBy({ bus, heard }, to = jobs) {
    await bus.publish(to, END);
    await until('the last message arrives', () => heard.includes(END));
    return heard.filter((n) => n !== END);
  }

  async function restart(broker, signal, meanwhile) {
    await broker.stop(signal);
    await meanwhile?.();
    await broker.start();
  }

  async function cutOff(party, proxy) {
    proxy.cut();
    await until('the cut is noticed', () => party.state === 'reconnecting');
  }

  async function storeOneOfEach(bus, n) {
    await bus.publish(state.with({ name: `${n}` }), n);
    await bus.flush();
    await bus.publish(jobs, n);
  }

  async function stored(url) {
    const backlog = await heardBy(await client(url, WORKERS));
    return { backlog, retained: await heardBy(await client(url, {}, state), state.with({ name: 'end' })) };
  }

  for (const [name, start, copiesOfResend, untilExpiry] of [
    ['Mosquitto', startMosquitto, 2, (broker) => broker.waitForLog(/Expiring client/)],
    [
      'NATS',
      startNats,
      1,
      (broker) => untilStream(broker, 'it expires', (state) => state.consumer_count === 0),
    ],
  ]) {
    it(`${name} keeps nothing for a group that has never listened`, async () => {
      const { url } = await own(start());
      await publishAll((await client(url)).bus, [1]);
      expect(await heardBy(await client(url, WORKERS))).to.eql([]);
    });

    it(`${name} loses, uncounted, the at-most-once messages of a listener that is cut off`, async () => {
      const broker = await own(start());
      const proxy = await own(startProxy(broker));
      const readings = topic('readings', json());
      const [listener, { bus }] = [await client(proxy.url, {}, readings), await client(broker.url)];
      await cutOff(listener, proxy);
      await bus.publish(readings, 1);
      await bus.flush();
      proxy.resume();
      expect(await heardBy(listener, readings)).to.eql([]);
      expect(listener.bus.stats()).to.include({ dropped: 0, reconnects: 1 });
    });

    it(`${name} forgets a lone listener after sessionExpiryMs, which then reports it`, async () => {
      const broker = await own(start());
      const proxy = await own(startProxy(broker));
      const listener = await client(`${proxy.url}?sessionExpiryMs=1000`, {});
      await cutOff(listener, proxy);
      await publishAll((await client(broker.url)).bus, [1]);
      await untilExpiry(broker);
      proxy.resume();
      expect(await heardBy(listener)).to.eql([]);
      expect(listener.codes).to.include('CONNECTION_LOST');
    });

    it(`${name} gives a member's messages to the others when it never returns`, async () => {
      const broker = await own(start());
      const proxy = await own(startProxy(broker));
      const [gone, staying] = [await client(proxy.url, WORKERS), await client(broker.url, WORKERS)];
      proxy.stall();
      await publishAll(staying.bus, range(50));
      await cutOff(gone, proxy);
      await publishAll(staying.bus, range(100).slice(50));
      await until('all arrive', () => new Set(staying.heard).size === 100);
      expect([...new Set(staying.heard)]).to.have.members(range(100));
    });

    it(`${name} delivers ${copiesOfResend} of a publish whose acknowledgement was lost, with one id`, async () => {
      const broker = await own(start());
      const proxy = await own(startOneWayProxy(broker));
      const [listener, publisher] = [await client(broker.url, {}), await client(proxy.url)];
      await publisher.bus.publish(jobs, 0);
      proxy.deafen();
      const published = publisher.bus.publish(jobs, 1);
      await until('the first copy arrives', () => listener.heard.includes(1));
      proxy.cut();
      await published;
      expect(await heardBy(listener)).to.eql([0, ...Array(copiesOfResend).fill(1)]);
      expect(new Set(listener.ids.slice(1, -1)).size).to.equal(1);
    });
  }

  it('a killed Mosquitto goes back to its last save', async () => {
    const broker = await own(startMosquitto({ persistence: true, config: 'autosave_interval 1800' }));
    const bus = await leaveGroupBehind(broker.url);
    await storeOneOfEach(bus, 1);
    broker.signal('SIGUSR1');
    await broker.waitForLog(/Saving in-memory database/);
    await storeOneOfEach(bus, 2);
    await restart(broker, 'SIGKILL');
    expect(await stored(broker.url)).to.eql({ backlog: [1], retained: [1] });
  });

  it('a Mosquitto without persistence loses all at a restart', async () => {
    const broker = await own(startMosquitto());
    await storeOneOfEach(await leaveGroupBehind(broker.url), 1);
    await restart(broker, 'SIGTERM');
    expect(await stored(broker.url)).to.eql({ backlog: [], retained: [] });
  });

  it('Mosquitto by default acknowledges and drops what is past 1,000 for an absent group, which reports it', async () => {
    const { url } = await own(startMosquitto());
    await publishAll(await leaveGroupBehind(url), range(1500));
    const member = await client(url, WORKERS);
    await until('the backlog arrives', () => member.heard.length >= 1000);
    expect(await heardBy(member)).to.eql(range(1000));
    expect(member.codes).to.eql(['BUFFER_FULL']);
  });

  it('on MQTT 3.1.1, nobody reports what Mosquitto drops', async () => {
    const { url } = await own(startMosquitto({ config: 'max_queued_messages 10' }));
    await publishAll(await leaveGroupBehind(`${url}?version=3.1.1`), range(30));
    const member = await client(`${url}?version=3.1.1`, WORKERS);
    expect(await heardBy(member)).to.eql(range(10));
    expect(member.codes).to.eql([]);
  });

  it("Mosquitto leaves a share with a plain client's absent session", async () => {
    const { url } = await own(startMosquitto());
    const members = [await client(url, WORKERS), await client(url, WORKERS)];
    const options = { clientId: 'absent', clean: false, reconnectPeriod: 0 };
    const absent = await connectAsync(url, options);
    await absent.subscribeAsync('$share/workers/jobs', { qos: 1 });
    await absent.endAsync();
    await publishAll(members[0].bus, range(30));
    const heard = () => members.flatMap((member) => member.heard);
    const held = [];
    const back = connectMqtt(url, options).on('message', (_topic, payload) => held.push(Number(payload)));
    endings.push(() => back.endAsync(true));
    await until('all three shares arrive', () => heard().length >= 20 && held.length >= 10);
    expect([...heard(), ...held]).to.have.members(range(30));
  });

  for (const [version, expected] of [
    ['5', [1, 2]],
    ['3.1.1', []],
  ]) {
    it(`on MQTT ${version}, a group of two gets ${expected.length} of 2 sent after a restart, before it is back`, async () => {
      const broker = await own(startMosquitto({ persistence: true }));
      const proxy = await own(startProxy(broker));
      const url = `${proxy.url}?version=${version}`;
      const members = [await client(url, WORKERS), await client(url, WORKERS)];
      await cutOff(members[0], proxy);
      await restart(broker, 'SIGTERM');
      const { bus } = await client(broker.url);
      await publishAll(bus, [1, 2]);
      proxy.resume();
      await until('both are back', () => members.every(({ bus }) => bus.stats().reconnects > 0));
      await until('each has a later message', async () => {
        await bus.publish(jobs, END);
        return members.every(({ heard }) => heard.includes(END));
      });
      expect([...new Set(members.flatMap(({ heard }) => heard))]).to.have.members([...expected, END]);
    });
  }

  it('a killed NATS server keeps all that it has acknowledged', async () => {
    const broker = await own(startNats());
    await storeOneOfEach(await leaveGroupBehind(broker.url), 1);
    await restart(broker, 'SIGKILL');
    expect(await stored(broker.url)).to.eql({ backlog: [1], retained: [1] });
  });

  it('a NATS server that loses its disk loses all, which a live listener reports', async () => {
    const broker = await own(startNats());
    const listener = await client(broker.url, {});
    await storeOneOfEach(await leaveGroupBehind(broker.url), 1);
    await restart(broker, 'SIGKILL', () => rm(join(broker.directory, 'jetstream'), { recursive: true }));
    expect(await stored(broker.url)).to.eql({ backlog: [], retained: [] });
    await until('the loss is reported', () => listener.codes.includes('CONNECTION_LOST'));
  });

  it('NATS discards at maxAgeMs, and nobody reports it', async () => {
    const { url } = await own(startNats());
    await publishAll(await leaveGroupBehind(`${url}?maxAgeMs=1000`), [1]);
    await untilStream({ url }, 'it is discarded', (state) => state.messages === 0);
    const member = await client(url, WORKERS);
    expect(await heardBy(member)).to.eql([]);
    expect(member.codes).to.eql([]);
  });

  it('NATS lets plain publishes push out a backlog, and nobody reports it', async () => {
    const { url } = await own(startNats());
    const bus = await leaveGroupBehind(`${url}?maxBytes=10000`);
    await bus.publish(jobs, 'first');
    await Promise.all(range(500).map((value) => bus.publish(topic('jobs', json()), value)));
    await untilStream({ url }, 'all are stored', (state) => state.last_seq > 501);
    const member = await client(url, WORKERS);
    await until('the backlog arrives', () => member.heard.includes(499));
    expect(member.heard).not.to.include('first');
    expect(member.codes).to.eql([]);
  });

  it('memory refuses what is past 100,000 for an absent group, and loses none of the rest', async () => {
    const bus = await leaveGroupBehind('memory://losses');
    const publishes = range(100_001).map((n) => bus.publish(jobs, n));
    expect(await publishes.at(-1).catch(({ code }) => code)).to.equal('BUFFER_FULL');
    expect(await heardBy(await client('memory://losses', WORKERS))).to.eql(range(100_000));
  });
});
