import { connect, text, topic } from '@longeron/core';
import { nats } from '@longeron/transport-nats';
import { expect } from 'chai';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { freePort } from '../../../test/support/free-port.js';
import { makeCertificates, makeOperator } from './support/identities.js';
import { collect, failureOf, until, useScene, valuesOf } from './support/scene.js';

const greeting = topic('greeting', text());

describe('connecting to NATS', () => {
  const scene = useScene();
  const serverWith = (config, files) => scene.server({ jetstream: false, config, files });
  const login = (server, user) => server.url.replace('//', `//${user}@`);

  async function expectToWork(url) {
    const { bus } = await scene.bus(url);
    const heard = await collect(bus, greeting);
    await bus.publish(greeting, 'hello');
    await until(() => heard.length > 0);
    expect(valuesOf(heard)).to.deep.equal(['hello']);
  }

  async function expectRefusal(url, code, problem, secret = 's3cret') {
    const error = await failureOf(() => connect(url));
    expect(error.code, error.message).to.equal(code);
    expect(error.message).to.match(problem);
    expect(inspect(error, { depth: 10, showHidden: true })).not.to.include(secret);
  }

  it('logs in by user and password, and keeps a wrong one out of the error', async () => {
    const server = await serverWith('authorization { user: ann, password: "p@ss/w:rd" }');
    await expectToWork(login(server, `ann:${encodeURIComponent('p@ss/w:rd')}`));
    await expectToWork({ transport: nats({ url: server.url, user: 'ann', password: 'p@ss/w:rd' }) });
    await expectRefusal(login(server, 'ann:s3cret'), 'NOT_AUTHORIZED', /refused the login/);
    await expectRefusal(server.url, 'NOT_AUTHORIZED', /check the user and password/);
  });

  it('logs in by token', async () => {
    const server = await serverWith('authorization { token: "to+ken" }');
    await expectToWork(`${server.url}?token=to+ken`);
    await expectToWork(login(server, 'to+ken'));
    await expectRefusal(`${server.url}?token=s3cret`, 'NOT_AUTHORIZED', /refused the login/);
  });

  it('logs in by a credentials file, also as Windows saves it', async () => {
    const [trusted, stranger] = [makeOperator(), makeOperator()];
    const server = await serverWith(trusted.config, {
      'user.creds': trusted.creds,
      'windows.creds': `\uFEFF${trusted.creds.trim().replaceAll('\n', '\r\n')}`,
      'stranger.creds': stranger.creds,
      'seed.creds': stranger.seed,
    });
    const using = (file) => `${server.url}?credentials=${join(server.directory, file)}`;
    await expectToWork(using('user.creds'));
    await expectToWork(using('windows.creds'));
    await expectRefusal(using('stranger.creds'), 'NOT_AUTHORIZED', /refused the login/, stranger.seed);
    await expectRefusal(using('seed.creds'), 'INVALID_OPTION', /is not a .creds file/, stranger.seed);
    await expectRefusal(using('absent.creds'), 'INVALID_OPTION', /cannot read the credentials file .*ENOENT/);
  });

  describe('with TLS', () => {
    let directory, path;
    before(async () => {
      directory = await mkdtemp(join(tmpdir(), 'longeron-tls-'));
      path = makeCertificates(directory, {
        byIp: 'IP:127.0.0.1',
        byName: 'DNS:localhost',
        client: 'DNS:client',
      });
    });
    after(() => rm(directory, { recursive: true }));

    const secured = (name, more = '') =>
      serverWith(`tls { cert_file: "${path(`${name}.pem`)}", key_file: "${path(`${name}.key`)}", ${more} }`);
    const urlOf = ({ port }, host, query = '') => `nats+tls://${host}:${port}?ca=${path('ca.pem')}${query}`;

    it('trusts its own authority and shows a client certificate', async () => {
      const server = await secured('byIp', `ca_file: "${path('ca.pem')}", verify: true`);
      const as = (cert, key) => urlOf(server, '127.0.0.1', `&cert=${path(cert)}&key=${path(key)}`);
      await expectToWork(as('client.pem', 'client.key'));
      await expectRefusal(urlOf(server, '127.0.0.1'), 'CONNECT_FAILED', /check ca, cert and key/);
      await expectRefusal(as('client.pem', 'byIp.key'), 'INVALID_OPTION', /its unencrypted key/, 'PRIVATE');
    });

    it('refuses a server that is unknown, or has the certificate of another host', async () => {
      const server = await secured('byName');
      await expectToWork(urlOf(server, 'localhost'));
      await expectRefusal(urlOf(server, '127.0.0.1'), 'CONNECT_FAILED', /does not match/);
      await expectRefusal(`nats+tls://localhost:${server.port}`, 'CONNECT_FAILED', /cannot secure/);
    });

    it('never falls back to a plain connection', async () => {
      await expectRefusal(urlOf(await serverWith(''), '127.0.0.1'), 'CONNECT_FAILED', /does not offer TLS/);
    });
  });

  it('says that nothing listens', async () => {
    const port = await freePort();
    await expectRefusal(
      `nats://ann:s3cret@127.0.0.1:${port}`,
      'CONNECT_FAILED',
      /\(connection refused\); start a/,
    );
  });

  async function silentServer() {
    const server = createServer((socket) => socket.resume());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    scene.own(server, () => server.close());
    const accepted = once(server, 'connection');
    const hungUp = accepted.then(([socket]) => once(socket, 'close'));
    return { url: `nats://127.0.0.1:${server.address().port}`, accepted, hungUp };
  }

  it('gives up on a silent server, and leaves no socket open', async () => {
    const { url, hungUp } = await silentServer();
    await expectRefusal(`${url}?connectTimeoutMs=200`, 'CONNECT_FAILED', /no answer in time/);
    await hungUp;
  });

  it('gives up at once when the bus closes meanwhile', async () => {
    const { url, accepted, hungUp } = await silentServer();
    const closing = new AbortController();
    const failure = failureOf(() =>
      nats(`${url}?connectTimeoutMs=600000`).connect({ signal: closing.signal }),
    );
    await accepted;
    closing.abort();
    expect((await failure).name).to.equal('AbortError');
    await hungUp;
  });

  it('passes over a server that is down', async () => {
    const server = await serverWith('');
    await expectToWork(`nats://127.0.0.1:${await freePort()},127.0.0.1:${server.port}`);
  });

  it('moves to a server that it only heard of from the cluster', async () => {
    const cluster = (more) => `cluster { name: pair, listen: "127.0.0.1:-1", ${more} }`;
    const first = await serverWith(cluster(''));
    const [, route] = await first.waitForLog(/route connections on (\S+)/);
    const second = await serverWith(cluster(`routes: ["nats://${route}"]`));
    const { client } = await scene.bare(first, { reconnect: false });
    await until(() => client.info.connect_urls?.length === 2);

    const { bus } = await scene.bus(first.url);
    const heard = await collect(bus, greeting);
    await first.stop('SIGKILL');
    await until(() => bus.stats().reconnects === 1);
    await bus.flush();
    (await scene.bare(second)).client.publish('greeting', 'still there');
    await until(() => heard.length > 0);
    expect(valuesOf(heard)).to.deep.equal(['still there']);
  });
});
