import { text, topic } from '@longeron/core';
import { expect } from 'chai';
import { MsgHdrsImpl } from 'nats';
import { readFile } from 'node:fs/promises';
import { collect, numbers, until, useScene, valuesOf } from './support/scene.js';

const fixture = JSON.parse(await readFile(new URL('fixtures/v1/jetstream.json', import.meta.url)));

describe('retained values on NATS', () => {
  const scene = useScene();

  it('creates nothing for a listener, however broad its pattern', async () => {
    const server = await scene.server();
    const { bus } = await scene.bus(server.url);
    const everything = topic('{...all}', text(), { retain: true });
    await collect(bus, everything);
    const { manager } = await scene.bare(server);
    expect(await manager.getAccountInfo()).to.include({ streams: 0, consumers: 0 });

    const state = topic('state/{id}', text(), { retain: true });
    for (const id of numbers(500)) await bus.publish(state.with({ id }), id);
    await bus.flush();
    const heard = await collect((await scene.bus(server.url)).bus, everything);
    await until(() => heard.length >= 500);
    expect(valuesOf(heard)).to.have.members(numbers(500));
    expect(await manager.getAccountInfo()).to.include({ streams: 1, consumers: 0 });
  });

  for (const delivery of ['at-most-once', 'at-least-once']) {
    it(`gives a listener that races an ${delivery} publisher a rising series that ends with the newest`, async () => {
      const server = await scene.server();
      const [publisher, listener] = [await scene.bus(server.url), await scene.bus(server.url)];
      for (let round = 0; round < 20; round++) {
        const counter = topic(`counter/${round}`, text(), { retain: true, delivery });
        const listening = collect(listener.bus, counter);
        for (const value of numbers(20)) {
          void publisher.bus.publish(counter, value);
          if (value % (round + 1) === 0) await new Promise(setImmediate);
        }
        const heard = await listening;
        await publisher.bus.flush();
        await until(() => heard.at(-1)?.value === '19');
        await listener.bus.flush();
        expect(valuesOf(heard)).to.deep.equal(numbers(heard.length, 20 - heard.length));
      }
    });
  }

  it('leaves the server alive when listeners and publishers race to its first streams', async () => {
    for (let round = 0; round < 6; round++) {
      const server = await scene.server();
      const buses = await Promise.all(numbers(6).map(() => scene.bus(server.url)));
      const race = async ({ bus }, n) => {
        const options = n % 3 === 2 ? { delivery: 'at-least-once' } : { retain: true };
        const own = topic(`race${n}/{name}`, text(), options);
        const named = own.with({ name: 'a' });
        if (n % 3 === 0) await bus.publish(named, 'first');
        for (let again = 0; again < 5; again++)
          (await bus.listen(n % 2 ? own : named, () => {})).unsubscribe();
        await bus.flush();
      };
      await Promise.race([Promise.all(buses.map(race)), server.waitForLog(/panic/)]);
      expect(server.log).not.to.include('panic');
    }
  });

  it('keeps retained, at-least-once and plain publishes in the order of the calls', async () => {
    const { bus } = await scene.bus((await scene.server()).url);
    const heard = await collect(bus, topic('mixed/{kind}', text()));
    const both = { retain: true, delivery: 'at-least-once' };
    const kinds = [{ retain: true }, {}, { delivery: 'at-least-once' }, {}, both];
    await Promise.all(numbers(50).map((n) => bus.publish(topic(`mixed/${n % 5}`, text(), kinds[n % 5]), n)));
    await until(() => heard.length >= 50);
    expect(valuesOf(heard)).to.deep.equal(numbers(50));
  });
});

describe('a server that version 1 has used', () => {
  const scene = useScene();

  it("still gives its retained values and a group's backlog", async () => {
    const server = await scene.server();
    const { client, manager } = await scene.bare(server);
    for (const stream of fixture.streams) await manager.streams.add(stream);
    await manager.consumers.add('LONGERON', fixture.consumer);
    for (const { subject, headers, payload } of fixture.messages)
      await client.request(subject, payload, { headers: MsgHdrsImpl.fromRecord(headers) });

    const { bus } = await scene.bus(server.url);
    const last = await collect(bus, topic('rooms/{room}', text(), { retain: true }));
    const owed = await collect(bus, topic('rooms/{room}', text(), { delivery: 'at-least-once' }), {
      group: 'crew',
    });
    await until(() => last.length > 0 && owed.length > 0);
    for (const [message] of [last, owed]) {
      expect(message).to.include({ value: 'warm', topic: 'rooms/Living Room 1.2', id: 'first' });
      expect(message.headers).to.deep.equal({ note: ' two\r\nlines ' });
    }
  });

  it('still shares a wildcard group with it', async () => {
    const server = await scene.server({ jetstream: false });
    const [{ bus }, { client }] = [await scene.bus(server.url), await scene.bare(server)];
    const ours = await collect(bus, topic('rooms/{room}', text()), { group: 'crew' });
    const theirs = client.subscribe('rooms.*', { queue: fixture.queueGroup });
    for (const value of numbers(100)) client.publish('rooms.hall', value);
    await client.flush();
    await bus.flush();
    await until(() => ours.length + theirs.getReceived() >= 100);
    expect(ours.length + theirs.getReceived()).to.equal(100);
  });
});
