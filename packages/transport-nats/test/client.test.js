import { text, topic } from '@longeron/core';
import { expect } from 'chai';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { createRequire } from 'node:module';
import { collect, numbers, until, useScene, valuesOf } from './support/scene.js';

const require = createRequire(import.meta.url);

describe('the nats client', () => {
  const scene = useScene();

  it('is required in the one version whose unexported parts are tested here', () => {
    expect(require('../package.json').dependencies.nats).to.equal(require('nats/package.json').version);
  });

  it('gets a burst of awaited publishes to the socket in few writes', async () => {
    const server = await scene.server({ jetstream: false });
    let socket;
    const capture = (event) => (socket ??= event.socket);
    subscribe('net.client.socket', capture);
    const { bus } = await scene.bus(server.url);
    unsubscribe('net.client.socket', capture);
    const counts = topic('counts', text());
    const heard = await collect(bus, counts);

    let writes = 0;
    const write = socket.write.bind(socket);
    socket.write = (...given) => (writes++, write(...given));
    for (const value of numbers(2000)) await bus.publish(counts, value);
    await until(() => heard.length === 2000);
    expect(valuesOf(heard)).to.deep.equal(numbers(2000));
    expect(writes).to.be.within(1, 1000);
  });
});
