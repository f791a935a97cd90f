// What release 1 put on the wire and in brokers. Every later release must still pass this.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { encryption, service, text, topic } from '@longeron/core';
import { discover, loadTransport } from '@longeron/core/internal';
import { expect } from 'chai';
import { closingBuses, record, until, valuesOf } from './buses.js';

const v1 = JSON.parse(readFileSync(new URL('fixtures/v1/wire.json', import.meta.url), 'utf8'));
const hex = (bytes) => Buffer.from(bytes).toString('hex');

describe('the wire format of version 1', () => {
  const open = closingBuses();
  let url;
  let peer;

  beforeEach(async () => {
    url = `memory://${randomUUID()}`;
    peer = await (await loadTransport(url)).connect({});
  });
  afterEach(() => peer.close());

  const send = (name, { payload, headers }, retain = false) =>
    peer.publish({ topic: name, payload: Buffer.from(payload, 'hex'), headers, retain });

  async function tap(filter, group) {
    const frames = [];
    await peer.subscribe({ filter, group, retained: false }, (frame) => frames.push(frame));
    return frames;
  }

  const onWire = ({ payload, headers }) => ({ headers, payload: hex(payload) });

  it('reads and writes a batch', async () => {
    const bus = await open({ url });
    const { values, ...frame } = v1.batch;
    const heard = await record(bus, topic('v1/in', text()));
    const frames = await tap('v1/out');
    send('v1/in', frame);
    const batched = topic('v1/out', text(), { batch: true });
    await Promise.all(values.map((value) => bus.publish(batched, value)));
    await until(() => heard.length === values.length && frames.length > 0);
    expect(valuesOf(heard)).to.deep.equal(values);
    expect(frames.map(onWire)).to.deep.equal([frame]);
  });

  it('reads and writes an empty retained value, and writes a clearing', async () => {
    const bus = await open({ url });
    send('v1/in', v1.emptyRetained, true);
    expect(valuesOf(await record(bus, topic('v1/in', text(), { retain: true })))).to.deep.equal(['']);

    const frames = await tap('v1/out');
    const retained = topic('v1/out', text(), { retain: true });
    await bus.publish(retained, '');
    await bus.clearRetained(retained);
    await until(() => frames.length === 2);
    expect(frames.map(onWire)).to.deep.equal([v1.emptyRetained, v1.clearing]);
  });

  it('opens an encrypted message', async () => {
    const { keyId, key, value } = v1.encrypted;
    const middleware = [encryption({ keys: { [keyId]: Buffer.from(key, 'hex') }, keyId })];
    const heard = await record(await open({ url, middleware }), topic('v1/greeting', text()));
    send('v1/greeting', v1.encrypted);
    await until(() => heard.length > 0);
    expect(valuesOf(heard)).to.deep.equal([value]);
  });

  it("reads a server's error", async () => {
    const bus = await open({ url });
    await peer.subscribe({ filter: 'v1/gear', retained: false }, ({ replyTo }) =>
      send(replyTo, v1.errorReply),
    );
    await assert.rejects(bus.request(service('v1/gear', text(), text()), 'down'), {
      code: 'JAMMED',
      message: 'the gear is stuck',
    });
  });

  it("spells a parameter's value the same", async () => {
    const named = topic('{name}/v1', text());
    const heard = await record(await open({ url }), named);
    send(v1.escaped.topic, { payload: '' });
    await until(() => heard.length > 0);
    expect(heard[0].params.name).to.equal(v1.escaped.value);
    expect(String(named.with({ name: v1.escaped.value }))).to.equal(v1.escaped.topic);
  });

  it("asks the broker for a group's backlog, and joins the servers, under the same names", async () => {
    const asked = [];
    const memory = await loadTransport(url);
    async function connect(events) {
      const connection = await memory.connect(events);
      const subscribe = (options, deliver) => (asked.push(options), connection.subscribe(options, deliver));
      return { ...connection, subscribe };
    }
    const bus = await open({ url: undefined, transport: { name: url, connect }, discovery: false });
    await record(bus, topic('v1/{id}', text(), { delivery: 'at-least-once' }), { group: v1.group.name });
    await bus.serve(service('v1/gear', text(), text()), () => '');
    expect(asked[0].filter).to.equal(v1.group.filter);
    expect(asked[0].atLeastOnce.session).to.equal(v1.group.session);
    expect(asked[1].group).to.equal(v1.serverGroup);
  });

  it('reads an announcement, and decodes by its schema', async () => {
    const directory = await discover(await open({ url }));
    send('_longeron/announce', { payload: hex(JSON.stringify(v1.announcement)) });
    await until(() => directory.codecFor('v1/N123'));
    expect(directory.codecFor('v1/N123').decode(Uint8Array.of(8, 3))).to.deep.equal({ altitude: -2 });
  });
});
