import { Parser } from '@asyncapi/parser';
import { expect } from 'chai';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { runCommand } from '../../../test/support/command.js';
import { useScratch } from './scratch.js';

const topics = fileURLToPath(new URL('fixtures/topics.js', import.meta.url));

async function validated(text) {
  const { document, diagnostics } = await new Parser().parse(text);
  expect(diagnostics.filter(({ severity }) => severity === 0).map(({ message }) => message)).to.deep.equal(
    [],
  );
  return document;
}

describe('longeron asyncapi', () => {
  const scratch = useScratch();

  it("describes a module's topics and services as the official parser accepts", async () => {
    const { stdout } = await runCommand([
      'asyncapi',
      topics,
      '--url',
      'mqtt://me:hunter2@broker.test:1883?x=1',
    ]);
    await validated(stdout);
    const { servers, channels, operations, components } = JSON.parse(stdout);
    expect(servers).to.deep.equal({ broker: { host: 'broker.test:1883', protocol: 'mqtt' } });
    expect(Object.values(channels).map(({ address }) => address)).to.have.members([
      'aircraft/{tail}/v1.0',
      'alerts/{path}',
      'radar/self-test',
      null,
    ]);
    expect(operations.alerts.bindings.mqtt.qos).to.equal(1);
    expect(operations.selfTest.reply.channel.$ref).to.equal('#/channels/selfTestReply');
    expect(components.schemas.position.properties['True Heading']).to.include({
      type: 'number',
      'x-unit': 'deg',
    });
    expect(JSON.stringify(components.schemas.alerts)).to.include('"$ref":"#/components/schemas/alerts"');
  });

  it('describes an ICD in YAML, with the subjects of NATS', async () => {
    const icd = await scratch.write(
      'icd.yaml',
      'version: 1\nmessages:\n  NAV 1.0:\n    { rt: 1, direction: transmit, subaddress: 2, fields: { Höhe: { type: int, unit: ft } } }',
    );
    const out = scratch.path('api.yaml');
    const { status, stderr } = await runCommand([
      'asyncapi',
      '--icd',
      icd,
      '--url',
      'nats://broker.test',
      '--out',
      out,
    ]);
    expect(status, stderr).to.equal(0);
    const text = await readFile(out, 'utf8');
    expect(text)
      .to.match(/^asyncapi: .*3\.0\.0/)
      .and.include('x-unit: ft');
    expect(
      (await validated(text))
        .channels()
        .all()
        .map((channel) => channel.address()),
    ).to.have.members([
      '1553.decoded.{channel}.NAV%201%2E0',
      '1553.raw.{channel}.{rt}.{direction}.{subaddress}',
      '1553.health.{channel}',
    ]);
  });
});
