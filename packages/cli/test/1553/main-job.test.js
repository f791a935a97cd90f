import { loadIcd } from '@longeron/adapter-1553';
import { connect } from '@longeron/core';
import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { startMosquitto, startNats } from '../../../../test/support/brokers.js';
import { runCommand, startCommand } from '../../../../test/support/command.js';
import { itWithShared, sharedPath } from '../../../../test/support/shared.js';
import { linesOf, longFlight, useFolder } from './flight.js';

for (const [name, startBroker] of Object.entries({ Mosquitto: startMosquitto, NATS: startNats })) {
  describe(`longeron feed on ${name}`, () => {
    const path = useFolder();
    let broker;
    before(async () => (broker = await startBroker()));
    after(() => broker.dispose());

    /** Runs `sub` and `feed` as processes of their own, and gives the lines that `sub` prints. */
    async function subAndFeed(recording, icd, count) {
      const shared = ['--icd', icd, '--url', broker.url];
      const sub = startCommand(['sub', '1553/decoded/{channel}/{message}', ...shared, '--count', `${count}`]);
      await sub.listening();
      const feed = await runCommand(['feed', recording, ...shared]);
      expect(feed.status, feed.stderr).to.equal(0);
      const { status, stdout, stderr } = await sub.exited;
      expect(status, stderr).to.equal(0);
      return linesOf(stdout).map((line) => JSON.parse(line));
    }

    itWithShared('brings the 91 values of kc135.c10 to longeron sub', async () => {
      const lines = await subAndFeed(sharedPath('recordings/kc135.c10'), sharedPath('icd/kc135.yaml'), 91);
      const expected = linesOf(readFileSync(sharedPath('icd/kc135.expected.ndjson'), 'utf8')).map((line) =>
        JSON.parse(line),
      );
      expect(lines).to.deep.equal(
        expected.map((value) => ({ topic: `1553/decoded/${value.channel}/${value.message}`, value })),
      );
    });

    it('brings the values of a recording to longeron sub', async () => {
      const [first, second] = await subAndFeed(path('flight.c10'), path('aircraft.yaml'), 4);
      expect(first.value.values).to.deep.equal({
        mass: -1.5,
        '=pump': '=1+1',
        time: true,
        serial: '18446744073709551615',
      });
      expect(second.value).to.deep.include({ message: '../Höhe', values: { Höhe: 1984 } });
    });

    it('has handed over every message by the time it exits, at full speed, batched and at least once', async () => {
      const bus = await connect(broker.url);
      try {
        const masses = [];
        let done;
        const all = new Promise((resolve) => (done = resolve));
        const fuel = (await loadIcd(path('aircraft.yaml'))).topic('fuel', { delivery: 'at-least-once' });
        await bus.listen(fuel, ({ values }) => masses.push(values.mass) === 20_000 && done());
        const flags = [
          '--icd',
          path('aircraft.yaml'),
          '--url',
          broker.url,
          '--speed',
          'max',
          '--batch',
          '--at-least-once',
        ];
        const { status, stderr } = await runCommand(['feed', '-', ...flags], { input: longFlight(200) });
        expect(stderr).to.equal(
          'fed 20,000 transactions: 20,000 messages decoded, 0 rejected, 0 unmatched\n',
        );
        expect(status).to.equal(0);
        await all;
        expect(masses.every((mass, at) => mass === at / 2)).to.equal(true);
      } finally {
        await bus.close();
      }
    });
  });
}
