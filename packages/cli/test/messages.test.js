import { bytes, connect, json, LongeronError, protobuf, service, topic } from '@longeron/core';
import { expect } from 'chai';
import { fileURLToPath } from 'node:url';
import { firstValueFrom, take, toArray } from 'rxjs';
import { startMosquitto, startNats } from '../../../test/support/brokers.js';
import { runCommand, startCommand, stopCommands } from '../../../test/support/command.js';

const proto = fileURLToPath(new URL('fixtures/sample.proto', import.meta.url));
const fix = protobuf({
  encoding: 'protobuf',
  type: 'Fix',
  messages: {
    Fix: [
      { name: 'altitude', number: 1, type: 'sint32', unit: 'ft' },
      { name: 'id', number: 2, type: 'uint64' },
    ],
  },
});
const linesOf = ({ stdout }) =>
  stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

for (const [name, startBroker] of Object.entries({ MQTT: startMosquitto, NATS: startNats })) {
  describe(`sub, pub, request and topics on ${name}`, () => {
    let broker, bus;
    before(async () => (broker = await startBroker()));
    after(() => broker.dispose());
    beforeEach(async () => (bus = await connect({ url: broker.url, name: 'test' })));
    afterEach(() => Promise.all([stopCommands(), bus.close()]));

    const run = (args, options) => runCommand([...args, '--url', broker.url], options);
    async function startSub(...args) {
      const command = startCommand(['sub', ...args, '--url', broker.url]);
      await command.listening();
      return command;
    }

    it('prints exactly --count messages, by the schema of a publisher that starts later', async () => {
      const sub = await startSub('aircraft/+/{kind}', '--count', '3');
      const position = topic('aircraft/{tail}/position', fix, { batch: true }).with({ tail: 'N 1.2' });
      for (let n = 0; n < 50; n++) void bus.publish(position, { altitude: -n, id: 2n ** 63n });
      const result = await sub.exited;
      expect(result.status, result.stderr).to.equal(0);
      expect(linesOf(result)).to.deep.equal(
        [0, -1, -2].map((altitude) => ({
          topic: 'aircraft/N 1.2/position',
          value: { altitude, id: '9223372036854775808' },
        })),
      );
    });

    it("encodes lines by a listener's schema, and stops at the first that does not fit", async () => {
      const heard = firstValueFrom(bus.observe(topic('fix/{n}', fix)).pipe(take(2), toArray()));
      await bus.flush();
      const input = '\ufeff{"altitude":1}\r\n\r\n{"id":"18446744073709551615"}\r\n{"altitude":"high"}\r\n';
      const { status, stderr } = await run(['pub', 'fix/1', '--header', 'by=a=b'], { input });
      expect(status).to.equal(1);
      expect(stderr).to.match(/^error: line 4: .*altitude/);
      expect((await heard).map(({ value, headers }) => [value, { ...headers }])).to.deep.equal([
        [{ altitude: 1, id: 0n }, { by: 'a=b' }],
        [{ altitude: 0, id: 2n ** 64n - 1n }, { by: 'a=b' }],
      ]);
    });

    it('retains a value until it is cleared, and leaves out a payload that is not of the named type', async () => {
      const typed = ['--proto', proto, '--type', 'Sample'];
      await bus.publish(topic('kept/old', json(), { retain: true }), 'old');
      await bus.flush();
      await Promise.all([
        run(['pub', 'kept/a', '{"label":"x"}', '--retain', ...typed]),
        run(['pub', 'kept/old', '--clear']),
      ]);
      const sub = await startSub('kept/#', '--count', '3', ...typed);
      await sub.waitFor(/\n/, 'stdout');
      await bus.publish(topic('kept/b', bytes()), Buffer.from([0x0a, 0xff]));
      await bus.publish(topic('kept/b', bytes()), Buffer.from([0x08, 7]));
      // A clearing is no message, but a message whose fields are all zero is one, and as empty.
      await bus.clearRetained(topic('kept/a', json(), { retain: true }));
      await bus.flush();
      await bus.publish(topic('kept/c', bytes()), Buffer.alloc(0));
      const result = await sub.exited;
      const [first, second, third] = linesOf(result);
      expect(third).to.nested.include({ topic: 'kept/c', 'value.serial_number': 0 });
      expect(first).to.nested.include({ topic: 'kept/a', retained: true, 'value.label': 'x' });
      expect(second).to.nested.include({ topic: 'kept/b', 'value.serial_number': 7 });
      expect(result.stderr.match(/^warning.*/gm))
        .to.have.length(1)
        .and.match(/kept\/b does not fit/);
    });

    it('leaves with its group the at-least-once messages that it has not printed', async () => {
      const args = ['orders/new', '--group', 'g', '--at-least-once', '--count', '2'];
      const first = await startSub(...args);
      const orders = topic('orders/new', json(), { delivery: 'at-least-once' });
      await Promise.all([1, 2, 3, 4].map((n) => bus.publish(orders, n)));
      const results = [await first.exited, await run(['sub', ...args])];
      expect(results.flatMap(linesOf).map(({ value }) => value)).to.have.members([1, 2, 3, 4]);
      expect(results.map(({ status }) => status)).to.deep.equal([0, 0]);
    });

    it("calls a service by its announced types, and shows the server's error", async () => {
      await bus.serve(service('radar/{unit}/test', fix, json()), ({ altitude }, { params }) => {
        if (altitude < 0) throw new LongeronError('TOO_LOW', 'below ground');
        return { unit: params.unit, altitude };
      });
      const result = await run(['request', 'radar/7/test'], { input: '{"altitude":5}\n{"altitude":-1}\n' });
      expect(result.stdout).to.equal('{"unit":"7","altitude":5}\n');
      expect(result).to.include({ status: 1, stderr: 'error: line 2: TOO_LOW: below ground\n' });
    });

    it('lists topics with their buses, schemas and units', async () => {
      await bus.listen(topic('fix/{n}', fix), () => {});
      const [row, ...others] = linesOf(await run(['topics']));
      expect(row).to.nested.include({
        pattern: 'fix/{n}',
        role: 'listens',
        bus: 'test',
        'schema.messages.Fix[0].unit': 'ft',
      });
      expect(others).to.deep.equal([]);
    });

    it('ends quietly when its reader leaves', async () => {
      const sub = await startSub('ticks');
      sub.child.stdout.destroy();
      await bus.publish(topic('ticks', json()), 1);
      const { status, stderr } = await sub.exited;
      expect(status).to.equal(0);
      expect(stderr).to.match(/^listening.*\n$/);
    });
  });
}
