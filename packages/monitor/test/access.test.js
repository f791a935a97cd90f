import { json, topic } from '@longeron/core';
import { startMonitor } from '@longeron/monitor';
import { expect } from 'chai';
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { endScene, endWithScene, openBus, startScene, TOKEN } from './scene.js';

/** Unlike fetch, it sends any Host and any path. */
async function send({ url }, path, headers = {}, method = 'GET') {
  const [response] = await once(request(url, { path, headers, method, agent: false }).end(), 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const statusOf = async (...args) => (await send(...args)).status;
const failureOf = (promise) =>
  promise.then(
    () => expect.fail('it started'),
    (error) => error,
  );

describe('access to the monitor', () => {
  afterEach(endScene);

  it('serves on loopback a page whose policy allows nothing from elsewhere', async () => {
    const { monitor } = await startScene();
    const { headers, body } = await send(monitor, '/');
    expect(monitor.url).to.match(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(headers['content-security-policy'])
      .to.include("default-src 'none'")
      .and.not.match(/unsafe|\*|http/);

    const files = [...body.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, file]) => file);
    expect(files).to.include.members(['uplot.js', 'main.js']);
    for (const file of files) expect(await statusOf(monitor, `/${file}`), file).to.equal(200);
  });

  it('serves no other file, and takes no writes', async () => {
    const { monitor } = await startScene();
    for (const path of ['/../package.json', '/%2e%2e/index.js', '/main.d.ts', '/__proto__', '//', '/%']) {
      expect(await statusOf(monitor, path), path).to.equal(404);
    }
    for (const method of ['POST', 'PUT', 'DELETE', 'OPTIONS']) {
      expect(await statusOf(monitor, '/api/topics', {}, method)).to.equal(405);
    }
    expect(await statusOf(monitor, '/api/plots?plot=a:b&fromMs=x&toMs=0&width=1')).to.equal(400);
  });

  it('answers to loopback names alone, on any port', async () => {
    const { monitor } = await startScene();
    for (const host of ['localhost:9000', 'LOCALHOST', '[::1]:8553', '127.0.0.1']) {
      expect(await statusOf(monitor, '/api/topics', { host }), host).to.equal(200);
    }
    for (const host of [
      'other.test',
      'localhost.other.test',
      '127.0.0.1.other.test',
      'localhost:1@other.test',
    ]) {
      for (const path of ['/', '/api/topics'])
        expect(await statusOf(monitor, path, { host }), host).to.equal(403);
    }
  });

  it('refuses requests that another site makes', async () => {
    const { monitor } = await startScene();
    expect(await statusOf(monitor, '/api/topics', { origin: new URL(monitor.url).origin })).to.equal(200);
    for (const origin of ['http://other.test', 'http://127.0.0.1:1', 'null']) {
      expect(await statusOf(monitor, '/api/topics', { origin }), origin).to.equal(403);
    }
    expect(await statusOf(monitor, '/api/topics', { 'sec-fetch-site': 'cross-site' })).to.equal(403);
  });

  it('gives no data without its token, once it has one', async () => {
    const { monitor } = await startScene({ token: TOKEN, allowedHosts: ['Rig.test'] });
    for (const path of ['status', 'topics', 'topic', 'plots', 'buses', '1553', '1553/words']) {
      expect(await statusOf(monitor, `/api/${path}`), path).to.equal(401);
    }
    expect(await statusOf(monitor, '/api/topics', { authorization: `Bearer ${TOKEN}x` })).to.equal(401);
    expect(
      await statusOf(monitor, '/api/topics', { authorization: `Bearer ${TOKEN}`, host: 'rig.test' }),
    ).to.equal(200);
    expect(monitor.url).not.to.include(TOKEN);
  });

  it('does not start where others can reach it without a token, or with a short one', async () => {
    const bus = await openBus('memory://', 'watcher');
    for (const options of [
      { host: '0.0.0.0' },
      { host: '::' },
      { allowedHosts: ['rig.test'] },
      { token: 'hunter2' },
    ]) {
      const error = await failureOf(startMonitor(bus, { port: 0, ...options }));
      expect(error.code).to.equal('INVALID_OPTION');
      expect(error.message).to.include('token').and.not.include('hunter2');
    }
  });

  it('says so when its port is in use', async () => {
    const { bus, monitor } = await startScene();
    const port = Number(new URL(monitor.url).port);
    expect((await failureOf(startMonitor(bus, { port }))).message).to.include(`port ${port}: it is in use`);
  });

  it('holds one answer for a client that asks on and on without reading', async () => {
    const { publisher, monitor, ask } = await startScene();
    await publisher.publish(topic('wide', json()), Array(2000).fill(0));
    await ask('topic', { name: 'wide' });

    const socket = connect(new URL(monitor.url).port, '127.0.0.1');
    endWithScene(() => socket.destroy());
    const line = 'GET /api/topic?name=wide HTTP/1.1\r\nHost: localhost\r\n';
    socket.write(`${line}\r\n`.repeat(49) + `${line}Connection: close\r\n\r\n`);
    const statuses = [...(await text(socket)).matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => status);
    expect(statuses).to.deep.equal(['200', ...Array(49).fill('429')]);
  });
});
