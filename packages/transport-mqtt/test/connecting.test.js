import { connect, text, topic } from '@longeron/core';
import { mqtt } from '@longeron/transport-mqtt';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { connect as dial } from 'node:net';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { startMosquitto, startNats } from '../../../test/support/brokers.js';
import { freePort } from '../../../test/support/free-port.js';
import { certificates, passwordFile } from './support/access.js';
import { collector, failureOf, useScene } from './support/scene.js';

describe('connecting to an MQTT broker', () => {
  const scene = useScene();

  async function expectToCarry(url) {
    const bus = await connect(url);
    scene.keep(bus, () => bus.close());
    const greeting = topic('greeting', text(), { delivery: 'at-least-once' });
    const heard = collector();
    await bus.listen(greeting, heard.push);
    await bus.publish(greeting, 'hello');
    expect(await heard.until(1)).to.deep.equal(['hello']);
  }

  describe('with credentials', () => {
    let broker;
    before(async () => {
      broker = await startMosquitto({
        config: ['allow_anonymous false', 'password_file passwords'],
        files: { passwords: passwordFile({ ann: 'p@ss:w/rd', token: 'to+ken==', device: 'to+ken==' }) },
      });
    });
    after(() => broker.dispose());
    const at = (login, query = '') => `${broker.url.replace('//', `//${login}`)}?${query}`;

    it('logs in with a user and a password', () => expectToCarry(at('ann:p%40ss%3Aw%2Frd@')));
    it('logs in with a token', () => expectToCarry(at('', 'token=to+ken==')));
    it('logs in with a user and a token', () => expectToCarry(at('device@', 'token=to+ken==&version=3.1.1')));

    for (const version of ['5', '3.1.1']) {
      it(`says that wrong credentials are refused, and does not show them, on MQTT ${version}`, async () => {
        const error = await failureOf(() => connect(at('ann:hunter2@', `version=${version}`)));
        expect(error.code).to.equal('NOT_AUTHORIZED');
        expect(error.message).to.include(`${broker.url} refused the connection`);
        expect(inspect(error, { depth: null, showHidden: true })).not.to.include('hunter2');
      });
    }
  });

  describe('with TLS or websockets', () => {
    const ports = {};
    let broker;
    before(async () => {
      for (const name of ['tls', 'misnamed', 'mutual', 'ws', 'wss']) ports[name] = await freePort();
      const tls = ['cafile ca.pem', 'certfile server.pem', 'keyfile server.key'];
      const listener = (name) => `listener ${ports[name]} 127.0.0.1`;
      const websockets = ['protocol websockets', 'socket_domain ipv4'];
      broker = await startMosquitto({
        files: certificates(),
        config: [
          [listener('tls'), tls],
          [listener('misnamed'), 'certfile client.pem', 'keyfile client.key'],
          [listener('mutual'), tls, 'require_certificate true'],
          [listener('ws'), websockets],
          [listener('wss'), websockets, tls],
        ].flat(2),
      });
    });
    after(() => broker.dispose());
    const file = (name) => join(broker.directory, name);
    const at = (scheme, listener, files = {}) => {
      const query = Object.entries(files).map(([key, name]) => `${key}=${encodeURIComponent(file(name))}`);
      return `${scheme}://127.0.0.1:${ports[listener]}?${query.join('&')}`;
    };
    const ca = 'ca.pem';

    it('trusts its own authority', () => expectToCarry(at('mqtts', 'tls', { ca })));
    it('shows a client certificate', () =>
      expectToCarry(at('mqtts', 'mutual', { ca, cert: 'client.pem', key: 'client.key' })));
    it('speaks over a websocket', () => expectToCarry(at('mqtt+ws', 'ws')));
    it('speaks over a secure websocket', () => expectToCarry(at('mqtt+wss', 'wss', { ca })));

    for (const [mistake, url, advice] of [
      ['an unknown authority', () => at('mqtts', 'tls'), 'set ca'],
      [
        'an unknown authority behind a websocket',
        () => at('mqtt+wss', 'wss', { ca: 'stranger.pem' }),
        'set ca',
      ],
      ['a host that the certificate lacks', () => at('mqtts', 'misnamed', { ca }), 'use a host'],
      ['no client certificate', () => at('mqtts', 'mutual', { ca }), 'cert and key'],
      [
        'a foreign client certificate',
        () => at('mqtts', 'mutual', { ca, cert: 'stranger.pem', key: 'stranger.key' }),
        'cert and key',
      ],
      [
        "another certificate's key",
        () => at('mqtts', 'mutual', { ca, cert: 'client.pem', key: 'server.key' }),
        'its own private key',
      ],
      ['a missing file', () => at('mqtts', 'tls', { ca: 'absent.pem' }), 'absent.pem cannot be read'],
      ['a file that is no PEM', () => at('mqtts', 'tls', { ca: 'broker.conf' }), 'broker.conf is not one'],
      ['no TLS on a TLS port', () => at('mqtt', 'tls'), 'mqtts://'],
    ]) {
      it(`says how to mend ${mistake}`, async () => {
        expect((await failureOf(() => scene.connect(url()))).message).to.include(advice);
      });
    }

    it('does not show a key that is given in place of its path', async () => {
      const key = readFileSync(file('client.key'), 'utf8');
      const error = await failureOf(() =>
        scene.connect({ url: at('mqtts', 'mutual'), cert: file('client.pem'), key }),
      );
      expect(error.code).to.equal('INVALID_OPTION');
      expect(inspect(error)).not.to.include(key.split('\n')[1]);
    });
  });

  describe('that does not answer', () => {
    it('says that the connection is refused', async () => {
      const url = `mqtt://127.0.0.1:${await freePort()}`;
      const error = await failureOf(() => connect(url));
      expect(error.code).to.equal('CONNECT_FAILED');
      expect(error.message).to.include(`cannot reach ${url} (connection refused)`);
    });

    it('gives up on a silent port', async () => {
      const url = await scene.server(() => {});
      const error = await failureOf(() => connect(`${url}?connectTimeoutMs=100`));
      expect(error.code).to.equal('CONNECT_FAILED');
      expect(error.message).to.include('no answer within 100 ms');
    });

    it('gives up, and hangs up, as soon as the bus closes', async () => {
      const closing = new AbortController();
      const hangUps = collector();
      const url = await scene.server((socket) => {
        socket.on('close', hangUps.push).resume();
        closing.abort();
      });
      const transport = mqtt(`${url}?connectTimeoutMs=600000`);
      expect((await failureOf(() => transport.connect({ signal: closing.signal }))).code).to.equal('ABORTED');
      await hangUps.until(1);
    });
  });

  describe('that speaks only MQTT 3.1.1', () => {
    /** Passes connections on to a broker, but hangs up on those whose CONNECT the function picks by its level. */
    const gate = (broker, hangsUp) =>
      scene.server((socket) => {
        socket.once('data', (packet) => {
          if (hangsUp(packet[packet.indexOf('MQTT') + 4])) return socket.destroy();
          const upstream = dial(broker.port, '127.0.0.1').on('error', () => socket.destroy());
          upstream.write(packet);
          socket.pipe(upstream).pipe(socket);
        });
      });

    it('falls back, says what is missing, and refuses a group that would hear nothing', async () => {
      // The MQTT listener of nats-server is a real broker without MQTT 5 and without $share.
      const port = await freePort();
      scene.keep(await startNats({ config: `server_name: old\nmqtt { listen: "127.0.0.1:${port}" }` }));
      const url = `mqtt://127.0.0.1:${port}`;
      await expectToCarry(url);

      const { connection, subscribe } = await scene.connect(url);
      expect(connection.capabilities).to.include({ atLeastOnce: true, retain: true });
      expect(connection.capabilities.headers).to.include('turn on MQTT 5');
      expect(connection.capabilities.requests).to.include('turn on MQTT 5');
      expect((await failureOf(() => subscribe('jobs', { group: 'g' }))).code).to.equal('UNSUPPORTED');
      expect((await failureOf(() => connect(`${url}?version=5`))).message).to.include('leave out version');
    });

    it('falls back when the broker just hangs up on MQTT 5', async () => {
      const { connection } = await scene.connect(await gate(await scene.broker(), (level) => level === 5));
      expect(connection.capabilities.headers).to.include('turn on MQTT 5');
    });

    it('does not take one hang-up for that', async () => {
      let attempts = 0;
      const { connection } = await scene.connect(await gate(await scene.broker(), () => ++attempts === 1));
      expect(connection.capabilities.headers).to.equal(true);
    });

    it('never falls back once it has had MQTT 5', async () => {
      let isOld = false;
      const { transport } = await scene.connect(
        await gate(await scene.broker(), (level) => isOld && level === 5),
      );
      isOld = true;
      expect((await failureOf(() => scene.connect(transport))).code).to.equal('CONNECT_FAILED');
    });
  });
});
